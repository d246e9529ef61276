"""LoRaWAN's firmware update: set-up in class A, then one multicast with parity in class C."""

from protocols.lorawan.network import LoRaWan, LoRaWanNetwork
from protocols.lorawan.settings import LoRaWanSettings

__all__ = ["LoRaWan", "LoRaWanNetwork", "LoRaWanSettings"]
