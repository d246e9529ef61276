"""Zigbee's and Thread's updates: each node pulls its own copy from a station, over routed hops."""

from protocols.ota.protocol import Thread, Zigbee
from protocols.ota.settings import ThreadSettings, ZigbeeSettings

__all__ = ["Thread", "ThreadSettings", "Zigbee", "ZigbeeSettings"]
