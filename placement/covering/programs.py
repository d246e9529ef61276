"""Set cover as a linear and as an integer program, solved by HiGHS."""

from typing import Any

import numpy as np

from placement.covering.cover import Cover
from placement.distances import Nodes
from placement.problem import Deadline

_SOLVED, _INFEASIBLE = 0, 2  # statuses of scipy.optimize.milp
_TOLERANCE = 1e-4


def fewest_at_least(cover: Cover, deadline: Deadline) -> int:
    """A lower bound on the sites needed, from letting them open by fractions."""
    answer = _solve(cover, deadline, most=None)
    return int(np.ceil(answer.fun - _TOLERANCE)) if answer.status == _SOLVED else 0


def choose_exactly(cover: Cover, most: int, deadline: Deadline) -> Nodes | None:
    """At most `most` sites that serve all, or None if there are none. Raises `TimeoutError`."""
    answer = _solve(cover, deadline, most)
    if answer.x is not None:
        return np.flatnonzero(answer.x > 0.5)
    if answer.status == _INFEASIBLE:
        return None
    deadline.struck = True
    raise TimeoutError


def _solve(cover: Cover, deadline: Deadline, most: int | None) -> Any:
    from scipy.optimize import LinearConstraint, milp  # slow to import, and often not needed

    ones = np.ones(len(cover.nodes))
    constraints = [LinearConstraint(cover.serving, lb=cover.need)]
    if most is not None:
        constraints.append(LinearConstraint(ones, ub=most))
    return milp(
        ones,
        constraints=constraints,
        integrality=most is not None,
        bounds=(0, 1),
        options={"time_limit": deadline.left_s, "mip_rel_gap": 1},  # any solution will do
    )
