"""LoRaWAN's data rates in each region: how an uplink is sent, and what a frame may hold.

The tables are those of Semtech's LoRaMac-node, for the spreading factors 7 to 12.
"""

from dataclasses import replace
from typing import Final

from simulator.phy import lora
from simulator.phy.framing import Phy

_LOWEST_FACTOR: Final = 7

_EUROPEAN: Final = (242, 242, 115, 51, 51, 51)
_ASIAN: Final = (242, 242, 115, 115, 51, 51)
_WIDE: Final = (242, 242, 242, 242, 129, 53)  # at 500 kHz
_SHORT: Final = (242, 125, 53, 11, 0, 0)  # within the dwell time of 400 ms

# For uplinks and then downlinks: without the limit on dwell time, and with it.
_PAYLOAD_BYTES: Final = {
    "EU868": ((_EUROPEAN, _EUROPEAN), (_EUROPEAN, _EUROPEAN)),
    "US915": ((_SHORT, _SHORT), (_WIDE, _WIDE)),
    "AU915": ((_EUROPEAN, _SHORT), (_WIDE, _WIDE)),
    "AS923": ((_ASIAN, _SHORT), (_ASIAN, _SHORT)),
}


class DataRate:
    """The frames of one direction."""

    def __init__(self, phy: Phy, region: str, payloads_bytes: tuple[int, ...]) -> None:
        self.phy = phy
        self.region = region
        self.most_bytes = payloads_bytes[phy.spreading_factor - _LOWEST_FACTOR]

    def check(self, key: str, size_bytes: int, header_bytes: int = 0) -> None:
        if size_bytes + header_bytes > self.most_bytes:
            raise ValueError(
                f"{key} is {size_bytes} B, but at spreading factor {self.phy.spreading_factor} "
                f"LoRaWAN allows {self.most_bytes - header_bytes} B in the region {self.region}"
            )


def downlinks(phy: Phy, dwell: str) -> DataRate:
    region = _region_name(phy)
    free, limited = _PAYLOAD_BYTES[region][1]
    return DataRate(phy, region, limited if dwell == "both" else free)


def uplinks(phy: Phy, dwell: str) -> DataRate:
    """They are narrow and on ordinary channels, at the downlinks' factor or the nearest allowed."""
    region = _region_name(phy)
    free, limited = _PAYLOAD_BYTES[region][0]
    payloads_bytes = free if dwell == "none" else limited
    highest = _LOWEST_FACTOR - 1 + len([each for each in payloads_bytes if each])
    narrow = replace(
        phy,
        spreading_factor=min(phy.spreading_factor, highest),
        bandwidth_hz=lora.BANDWIDTH_HZ,
        duty_cycle=min(phy.duty_cycle, 1.0 if phy.region is None else phy.region.duty_cycle),
    )
    return DataRate(narrow, region, payloads_bytes)


def _region_name(phy: Phy) -> str:
    return "EU868" if phy.region is None else phy.region.name
