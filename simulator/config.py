"""Everything that a world is built from. Nodes are numbered from 0."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from simulator.hardware.battery import Power
from simulator.hardware.flash_timing import FlashPart
from simulator.kernel.clock import SECOND
from simulator.mac.base import Mac
from simulator.mac.csma import Csma
from simulator.mac.settings import Access
from simulator.network.settings import Routing
from simulator.phy.channel import ChannelModel, DiskChannel
from simulator.phy.framing import Phy
from simulator.phy.links import Floats, Journey, LinkChanges, Links, Receiver


@dataclass(frozen=True)
class WorldConfig:
    image: bytes
    sources: Sequence[int]  # the stations and mules, which have the image from the start
    links: Links  # as they are at time 0
    phy: Phy
    powers: Sequence[Power]  # one for each node
    capacity_j: float
    mains: Sequence[int] = ()  # the nodes that need no battery, beside the sources
    charge_shares: Floats | None = None  # of the capacity, at the start; full by default
    clock_stretches: Floats | None = None
    channel: type[ChannelModel] = DiskChannel
    receiver: Receiver | None = None  # for a channel that uses power
    mac: type[Mac] = Csma
    access: Access = field(default_factory=Access)
    link_changes: LinkChanges | None = None
    journeys: Sequence[Journey] = ()  # of the mules
    routing: Routing | None = None
    burst_ns: int = 0  # mean length of a spell of loss; 0 for independent losses
    hop_delay_ns: int = 0
    time_limit_ns: int = 24 * 3600 * SECOND
    stall_limit_ns: int = 3600 * SECOND
    longest_silence_ns: int = 0  # of a protocol that will speak again
    flash: FlashPart = field(default_factory=FlashPart)

    @property
    def roots(self) -> list[int]:
        """The sources to which routes lead. A mule passes too soon for that."""
        mules = {journey.mule for journey in self.journeys}
        return [node for node in self.sources if node not in mules]
