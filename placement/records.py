"""What is asked of a placement, and what comes back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from placement.distances import Floats, Nodes
from placement.loads import busiest_load
from placement.problem import Problem

STARTS = ("one", "all")


@dataclass(frozen=True)
class Request:
    method: str = "omss"
    stations: int | None = None  # existing ones included; None is the least that serves each piece
    metric: str = "hops"
    candidates: Sequence[int] | None = None  # the only nodes where a new station may stand
    existing: Sequence[int] = ()
    radius: float | None = None  # in place of `stations`: the fewest that reach this radius
    redundancy: int = 1  # how many stations each node needs within the radius
    time_limit_s: float = 120.0
    epsilon: float = 0.02  # OMSS's step grows by this share a round, and by at least one hop
    seed: int = 0
    hop_limit: int | None = None  # `balanced` keeps each node within so many hops of its station
    starts: str = "one"  # of `STARTS`: from how many boundary nodes OMSS tries each round
    own: "Callable[[Problem], Solution] | None" = None  # the caller's method, which `method` names

    @property
    def constraints(self) -> tuple[str, ...]:
        """The names of what is asked beyond K stations anywhere, counted in hops."""
        asked = {
            "length": self.metric != "hops",
            "candidates": self.candidates is not None,
            "existing": len(self.existing) > 0,
            "radius": self.radius is not None,
            "redundancy": self.redundancy > 1,
        }
        return tuple(name for name, wanted in asked.items() if wanted)


@dataclass(frozen=True)
class Placement:
    """Stations and their quality. Distances are whole hops, or in the unit of the lengths."""

    method: str
    stations: tuple[int, ...]
    radius: float  # with redundancy q, the farthest that any node is from its q-th nearest station
    lower_bound: float  # no placement of as many stations has a smaller radius
    optimal: bool
    mean_distance: float  # to the nearest station
    distance: Floats = field(compare=False, repr=False)  # inf where no station is in the piece
    nearest: Nodes = field(compare=False, repr=False)  # the station's node, or -1
    stations_lower_bound: int | None = None  # for a requested radius: no fewer stations reach it
    timed_out: bool = False  # whether the time limit cut the search short
    load_lower_bound: int = 0  # no placement of as many stations has a smaller `load`
    by_load: bool = False  # whether the least load was the aim, and not the least radius
    drew: bool = False  # whether the caller's own method used its random numbers

    @property
    def load(self) -> int:
        """The nodes to which the busiest station is nearest, its own included."""
        return busiest_load(self.nearest, self.stations)


@dataclass(frozen=True)
class Solution:
    """What a method hands back: at most K stations, and what it proved, in whole units."""

    stations: Sequence[int]
    lower_bound: int = 0
    stations_lower_bound: int | None = None
    drew: bool = False


def tidy(length: float) -> float:
    """Without the noise that adding floats leaves in the last digits."""
    return float(f"{length:.12g}")
