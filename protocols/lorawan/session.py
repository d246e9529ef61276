"""The multicast session, as the server plans it and announces it to each node."""

import math
from typing import Final

from protocols.lorawan.messages import Fragment, airtime_ns
from protocols.lorawan.settings import LoRaWanSettings
from simulator.kernel.clock import SECOND
from simulator.phy.framing import Phy

LEAD_NS: Final = SECOND  # from the start to the first fragment, for clocks that run slow
LONGEST_NS: Final = 2**15 * SECOND  # that TS005 can announce

_SETUP_UPLINKS: Final = 12  # each lost frame of the set-up costs the wait for one


class Session:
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
