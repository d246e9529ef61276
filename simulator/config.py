"""Everything that a world is built from. Nodes are numbered from 0."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from simulator.hardware.battery import Power
from simulator.hardware.flash_timing import FlashPart
from simulator.kernel.clock import SECOND
from simulator.mac.settings import MacParameters
from simulator.network.settings import Routing
from simulator.phy.framing import Phy
from simulator.phy.links import Floats, Journey, Links
from simulator.phy.sinr import Receiver


@dataclass(frozen=True)
class WorldConfig:
    image: bytes
    stations: Sequence[int]
    links: Links
    phy: Phy
    powers: Sequence[Power]  # one for each node
    capacity_j: float
    charge_shares: Floats | None = None  # of the capacity, at the start; full by default
    clock_stretches: Floats | None = None
    receiver: Receiver | None = None  # chooses the SINR channel
    mac: MacParameters = field(default_factory=MacParameters)
    journeys: Sequence[Journey] = ()  # of those stations that are mules
    routing: Routing | None = None
    burst_ns: int = 0  # mean length of a spell of loss; 0 for independent losses
    hop_delay_ns: int = 0
    time_limit_ns: int = 24 * 3600 * SECOND
    stall_limit_ns: int = 3600 * SECOND
    longest_silence_ns: int = 0  # of a protocol that will speak again
    flash: FlashPart = field(default_factory=FlashPart)
