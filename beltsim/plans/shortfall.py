"""How far a candidate is from the goal, for choosing the nearest where none meets it."""

import math
import statistics
from typing import NamedTuple

from beltsim.plans.goal import Goal
from beltsim.studies.variants import WORST_ENERGY, Variant

_WORTH_A_PROMISE = 2  # times the deadline; a plan that takes longer answers another question


class Shortfall(NamedTuple):
    """Of the usual run, so that one long wait decides nothing. The lesser is the nearer."""

    missed_nodes: float
    overshoot: float  # 1 where the goal is met
    failed_early: bool  # as opposed to having nearly passed a test

    @classmethod
    def of(cls, variant: Variant, goal: Goal) -> "Shortfall":
        each_run = [
            (
                run.nodes - run.updated,
                goal.overshoot(run.elapsed_s or 0, run.worst_node_energy_j or 0),
            )
            for run in variant.runs
            if run.nodes is not None and run.updated is not None
        ]
        missed, overshoot = statistics.median_high(each_run or [(math.inf, math.inf)])
        return cls(missed, max(overshoot, 1), len(each_run) < goal.confirming_runs(1))


def lacks_only_time(variant: Variant, goal: Goal) -> bool:
    """Whether a somewhat later deadline would do for its usual run."""
    shortfall = Shortfall.of(variant, goal)
    if shortfall.missed_nodes or shortfall.overshoot > _WORTH_A_PROMISE:
        return False
    return goal.allows(0, statistics.median(variant.values(WORST_ENERGY)))
