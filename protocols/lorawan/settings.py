"""The parameters of LoRaWAN's firmware update."""

import math
from dataclasses import dataclass
from typing import Any

from protocols.lorawan.messages import Fragment
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.phy.framing import Phy
from simulator.settings import Settings, parameter

_MOST_PAYLOAD_BYTES = {7: 242, 8: 242, 9: 115, 10: 51, 11: 51, 12: 51}  # in EU868


@dataclass(frozen=True)
class LoRaWanSettings(Settings):
    fragment_bytes: int = parameter(112, "Image bytes in a fragment; by default all that fit", 1)
    redundancy: float = parameter(0.1, "Parity fragments, as a share of the data fragments", 0, 10)
    pace_ns: int = parameter(
        5 * SECOND, "The least time between the starts of two multicast frames", MILLISECOND
    )
    in_turn: bool = parameter(True, "Gateways send each fragment one by one; else all at once")
    setup_ns: int | None = parameter(
        None, "The time until the multicast starts; by default 12 uplink intervals", SECOND
    )
    uplink_interval_ns: int = parameter(
        300 * SECOND, "Between a node's readings, unless `[traffic]` gives it", 3 * SECOND
    )
    uplink_bytes: int = parameter(12, "The size of a reading, unless `[traffic]` gives it")
    channels: int = parameter(8, "Uplink channels, on all of which a gateway listens", 1, 64)
    version: int = parameter(1, "Of TS004, which draws the parity", least=1, most=2)

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        if not phy.spreading_factor:
            return {}
        return {"fragment_bytes": _MOST_PAYLOAD_BYTES[phy.spreading_factor] - Fragment.header_bytes}

    def check(self, phy: Phy) -> None:
        if not phy.spreading_factor:
            raise ValueError('lorawan needs a LoRa radio. Set radio.profile = "sx1262"')
        check_payload(phy, "fragment", self.fragment_bytes, Fragment.header_bytes)
        check_payload(phy, "uplink", self.uplink_bytes)

    def data_fragments(self, image_bytes: int) -> int:
        return -(-image_bytes // self.fragment_bytes)

    def parity_fragments(self, image_bytes: int) -> int:
        return math.ceil(round(self.redundancy * self.data_fragments(image_bytes), 6))


def check_payload(phy: Phy, key: str, size_bytes: int, header_bytes: int = 0) -> None:
    most_bytes = _MOST_PAYLOAD_BYTES[phy.spreading_factor] - header_bytes
    if size_bytes > most_bytes:
        raise ValueError(
            f"{key} is {size_bytes} B, but at spreading factor {phy.spreading_factor} LoRaWAN "
            f"allows {most_bytes} B"
        )
