"""The placement methods. A new one is a file here and a line in `METHODS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from placement.methods import omss
from placement.problem import Problem
from placement.records import Request, Solution


@dataclass(frozen=True)
class Method:
    run: Callable[[Problem], Solution]
    summary: str
    honours: tuple[str, ...] = ()  # names from `Request.constraints`
    timed: bool = False  # whether it heeds the time limit

    def lacks(self, request: Request) -> list[str]:
        return [name for name in request.constraints if name not in self.honours]


METHODS: Mapping[str, Method] = {
    "omss": Method(omss.solve, "The paper's heuristic (Algorithm 2)"),
}
