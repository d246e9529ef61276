"""What a stack adds to each frame, how far it reaches, and what else uses the network."""

from dataclasses import dataclass
from typing import Final

from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.phy.framing import Phy

NO_LIMIT: Final = 2**31

_FRAMES_BETWEEN_POLLS: Final = 6  # at two, a fragmented block hardly gets through


def least_poll_ns(phy: Phy) -> int:
    """A leaf that polls more often keeps a slow channel too busy for its parent's frames."""
    return _FRAMES_BETWEEN_POLLS * phy.airtime_ns(phy.max_message_bytes)


@dataclass(frozen=True)
class NetworkProfile:
    """Sizes are on top of `Phy.overhead_bytes`. The defaults, for readings alone, are assumed."""

    frame_header_bytes: int = 8
    mesh_header_bytes: int = 0  # in each frame too, unless the route is one hop
    source_route_relays: int = 0  # the most that a station's frames name; it has tables beyond
    datagram_header_bytes: int = 0  # once, however many fragments there are
    fragment_header_bytes: int = 2
    fragment_step_bytes: int = 1  # a fragment carries a multiple of this
    mac_retries: int | None = None  # on `csma`, with OpenThread's persistence
    retries: int = 3  # of a hop that the MAC has given up
    retry_ns: int = 50 * MILLISECOND  # on average
    forward_pause_ns: int = 0  # after a frame that the neighbour must pass on
    max_hops: int = NO_LIMIT
    max_routers: int = NO_LIMIT  # for each station, itself included
    max_children: int = NO_LIMIT  # sleepy ones, of one parent
    # Where routes go by signal strength: the cost of a link above each margin in dB, best first.
    link_costs: tuple[tuple[float, int], ...] = ()
    max_route_cost: int = NO_LIMIT  # to a router. A child may stand one link farther
    poll_bytes: int = 0
    poll_ns: int = 5 * SECOND
    fast_poll_ns: int = 250 * MILLISECOND  # while a leaf expects a reply

    def link_cost(self, margin_db: float) -> int:
        """0 for a link too weak to use."""
        return next((cost for above_db, cost in self.link_costs if margin_db > above_db), 0)


@dataclass(frozen=True)
class Routing:
    profile: NetworkProfile
    serves_protocol: bool  # else it only carries readings
    mend_ns: int = 10 * SECOND
    leaves: frozenset[int] | None = frozenset()  # None for all that relay for nobody
    reading_interval_ns: int = 0  # 0 for no readings
    reading_bytes: int = 0
    sensitivity_dbm: float | None = None  # None where the channel knows no signal strength
    formed: bool = False  # by RPL, on the air; else the routes are simply known
    cold_start: bool = False  # else a formed network has settled before time 0
    neighbours: int = 16  # in the table of a node of a formed network
