"""The parameters of LoRaWAN's firmware update, and the multicast session that follows from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Final, Literal

from protocols.lorawan.data_rates import downlinks, uplinks
from protocols.lorawan.messages import LONGEST_STEP_BYTES, Fragment, airtime_ns
from simulator.kernel.clock import SECOND
from simulator.phy.framing import Phy
from simulator.settings import Settings, parameter


@dataclass(frozen=True)
class LoRaWanSettings(Settings):
    fragment_bytes: int = parameter(112, "Image bytes in a fragment; by default all that fit", 1)
    redundancy: float = parameter(0.1, "Parity fragments, as a share of the data fragments", 0, 10)
    pace_ns: int = parameter(
        5 * SECOND, "The least time between the starts of two multicast frames"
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
    dwell: Literal["uplinks", "both", "none"] = parameter(
        "uplinks", "In AU915 and AS923, the frames kept to 400 ms: `uplinks`, `both` or `none`"
    )

    @classmethod
    def suited_to_given(
        cls, phy: Phy, preset: str | None, given: Mapping[str, Any]
    ) -> dict[str, Any]:
        if not phy.spreading_factor:
            return {}
        dwell = given.get("dwell", cls.dwell)
        return {
            "fragment_bytes": downlinks(phy, dwell).most_bytes - Fragment.header_bytes,
            "uplink_bytes": min(cls.uplink_bytes, uplinks(phy, dwell).most_bytes),
        }

    def check(self, phy: Phy) -> None:
        if not phy.spreading_factor:
            raise ValueError('lorawan needs a LoRa radio. Set radio.profile = "sx1262"')
        down = downlinks(phy, self.dwell)
        if down.most_bytes < LONGEST_STEP_BYTES:
            raise ValueError(
                f"at spreading factor {phy.spreading_factor} the set-up's frames take longer than "
                "the dwell time. Lower radio.spreading_factor"
            )
        down.check("fragment", self.fragment_bytes, Fragment.header_bytes)
        uplinks(phy, self.dwell).check("uplink", self.uplink_bytes)

    def data_fragments(self, image_bytes: int) -> int:
        return -(-image_bytes // self.fragment_bytes)

    def parity_fragments(self, image_bytes: int) -> int:
        return math.ceil(round(self.redundancy * self.data_fragments(image_bytes), 6))


LEAD_NS: Final = SECOND  # from the start to the first fragment, for clocks that run slow
LONGEST_NS: Final = 2**15 * SECOND  # that TS005 can announce

_SETUP_UPLINKS: Final = 12  # each lost frame of the set-up costs the wait for one


class Session:
    """The multicast, as the server plans it and announces it to each node."""

    def __init__(
        self, settings: LoRaWanSettings, phy: Phy, image_bytes: int, gateways: int
    ) -> None:
        self.start_ns = settings.setup_ns or _SETUP_UPLINKS * settings.uplink_interval_ns
        self.uplink_phy = uplinks(phy, settings.dwell).phy
        self.data_fragments = settings.data_fragments(image_bytes)
        self.parity_fragments = settings.parity_fragments(image_bytes)
        frame_ns = airtime_ns(phy, Fragment(1, bytes(settings.fragment_bytes)))
        self.turn_ns = max(settings.pace_ns, frame_ns)
        turns = gateways if settings.in_turn else 1
        self.period_ns = max(turns * self.turn_ns, round(frame_ns / phy.duty_cycle))
        # One period more, since the duty cycle may still hold a gateway back at the start.
        periods = self.data_fragments + self.parity_fragments + 1
        self.length_ns = LEAD_NS + periods * self.period_ns
        self.timeout_ns = SECOND << timeout_exponent(self.length_ns)


def timeout_exponent(length_ns: int) -> int:
    """TS005 announces a session's length as a power of two, in seconds."""
    return math.ceil(math.log2(max(1, length_ns / SECOND)))
