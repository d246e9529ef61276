"""The placement methods. A new one is a file here and a line in `METHODS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from placement.methods import (
    balanced,
    binary,
    by_hand,
    cds,
    cik,
    exhaustive,
    gonzalez,
    hochbaum_shmoys,
    omss,
    omss_plus,
    optimal,
    saa,
    scr,
)
from placement.problem import Problem
from placement.records import Request, Solution


@dataclass(frozen=True)
class Method:
    """A way to choose stations, and its traits."""

    run: Callable[[Problem], Solution]
    summary: str
    honours: tuple[str, ...] = ()  # names from `Request.constraints`
    timed: bool = False  # whether it heeds the time limit
    stepped: bool = False  # whether it heeds `epsilon` and `starts`
    by_load: bool = False  # whether it aims at the least load, within `hop_limit`, not radius
    draws: bool = False  # whether it chooses at random, and so anew in each replication

    def lacks(self, request: Request) -> list[str]:
        return [name for name in request.constraints if name not in self.honours]


OPTIMAL, BALANCED = "optimal", "balanced"

_LENGTH = ("length",)
_SITES = (*_LENGTH, "candidates", "existing")
_GIVEN_K = (*_SITES, "redundancy")
_ALL = (*_GIVEN_K, "radius")


# The traits of `Request.own`, which runs in place of this stand-in. Its solution says if it drew.
OWN = Method(by_hand.evenly, "The caller's own", _GIVEN_K)

METHODS: Mapping[str, Method] = {
    "omss": Method(omss.solve, "The paper's heuristic (Algorithm 2)", stepped=True),
    "omss+": Method(
        omss_plus.solve, "OMSS with several starts and swaps", timed=True, stepped=True, draws=True
    ),
    OPTIMAL: Method(optimal.solve, "The least radius, with a proof", _ALL, timed=True),
    BALANCED: Method(
        balanced.solve, "The least load on the busiest station", _SITES, timed=True, by_load=True
    ),
    "exhaustive": Method(exhaustive.solve, "Every combination (Algorithm 1)", _LENGTH, timed=True),
    "gonzalez": Method(
        gonzalez.solve, "Farthest first; within 2 × the least radius", _LENGTH, draws=True
    ),
    "hochbaum-shmoys": Method(
        hochbaum_shmoys.solve, "Spread by a guess; within 2 ×", _LENGTH, draws=True
    ),
    "scr": Method(scr.solve, "Mihelič and Robič's scoring heuristic", _LENGTH, timed=True),
    "cds": Method(
        cds.every_radius, "Critical dominating set; within 3 ×", _LENGTH, timed=True, draws=True
    ),
    "cdsh": Method(cds.bisecting, "CDS, bisecting the radius", _LENGTH, timed=True, draws=True),
    "cdsh+": Method(cds.bisecting_from_every_node, "CDSh from every node", _LENGTH, timed=True),
    "binary": Method(binary.solve, "Chen and Chen's relaxation; exact", _GIVEN_K, timed=True),
    "cik": Method(cik.solve, "Contardo, Iori and Kramer's rows; exact", _GIVEN_K, timed=True),
    "saa": Method(
        saa.solve, "Best of ten node samples; a stand-in for SAA", _LENGTH, timed=True, draws=True
    ),
    "random": Method(by_hand.at_random, "Anywhere, with one in each piece", _LENGTH, draws=True),
    "even": Method(by_hand.evenly, "Evenly along the tunnels", _LENGTH),
}
