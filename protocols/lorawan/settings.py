"""The parameters of LoRaWAN's firmware update, and the multicast session that follows from them."""

import math
from dataclasses import dataclass
from typing import Any, Final

from protocols.lorawan.messages import Fragment, airtime_ns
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


LEAD_NS: Final = SECOND  # from the start to the first fragment, for clocks that run slow
LONGEST_NS: Final = 2**15 * SECOND  # that TS005 can announce

_SETUP_UPLINKS: Final = 12  # each lost frame of the set-up costs the wait for one


class Session:
    """The multicast, as the server plans it and announces it to each node."""

    def __init__(
        self, settings: LoRaWanSettings, phy: Phy, image_bytes: int, gateways: int
    ) -> None:
        self.start_ns = settings.setup_ns or _SETUP_UPLINKS * settings.uplink_interval_ns
        self.data_fragments = settings.data_fragments(image_bytes)
        self.parity_fragments = settings.parity_fragments(image_bytes)
        frame_ns = airtime_ns(phy.spreading_factor, Fragment(1, bytes(settings.fragment_bytes)))
        self.turn_ns = max(settings.pace_ns, frame_ns)
        turns = gateways if settings.in_turn else 1
        period_ns = max(turns * self.turn_ns, round(frame_ns / phy.duty_cycle))
        # One period more, since the duty cycle may still hold a gateway back at the start.
        periods = self.data_fragments + self.parity_fragments + 1
        self.length_ns = LEAD_NS + periods * period_ns
        self.timeout_ns = SECOND << math.ceil(math.log2(self.length_ns / SECOND))
