"""How a log differs from some runs, node by node, and which nodes differ too much to be fitted."""

from dataclasses import dataclass

import numpy as np

from scenarios.layouts.graphs import Floats, Mask

_MAD_TO_SD = 1.4826
_ODD_SIGMAS = 4.0
_LEAST_ODD = np.log(1.3)  # a node that is nearer than this is not worth a visit
_LEAST_TO_JUDGE = 5  # nodes: among fewer, none can be told from the rest


@dataclass(frozen=True, eq=False)
class Residuals:
    """All times are logarithms, with an item for each node."""

    logged: Floats  # NaN where there is none
    expected: Floats
    chance: Floats  # the standard deviation between runs, beside what all nodes share
    is_odd: Mask
    is_used: Mask
    own_scatter: float  # of the real nodes, beyond that of the simulated ones

    @classmethod
    def of(cls, logged: Floats, runs: Floats, may_use: Mask) -> "Residuals":
        """Only the nodes that it `may_use` set the standard, but all are judged by it."""
        expected = np.median(runs, axis=0)
        strays = runs - expected
        chance = (strays - np.median(strays[:, may_use], axis=1)[:, None]).std(axis=0)
        gaps = logged - expected
        gaps = np.nan_to_num(gaps - np.median(gaps[may_use]))
        scatter = _MAD_TO_SD * float(np.median(np.abs(gaps[may_use])))
        own = np.sqrt(max(scatter**2 - np.median(chance[may_use]) ** 2, 0))
        is_odd = np.abs(gaps) > np.maximum(_ODD_SIGMAS * np.hypot(chance, own), _LEAST_ODD)
        is_odd &= may_use.sum() >= _LEAST_TO_JUDGE
        return cls(logged, expected, chance, is_odd, may_use & ~is_odd, float(own))

    def distances(self, runs: Floats) -> Floats:
        """Of each run from the log."""
        distances: Floats = np.abs(runs - self.logged)[:, self.is_used].mean(axis=1)
        return distances
