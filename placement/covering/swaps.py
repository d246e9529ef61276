"""Look for a cover by swapping one site at a time, after Zhang et al. (IJCAI 2020).

Witnesses that stay unserved grow heavier, which drives the search out of dead ends.
"""

import numpy as np

from placement.covering.cover import Cover
from placement.distances import Floats, Nodes
from placement.problem import Problem

_BARRED = 1e18


class SwapSearch:
    def __init__(self, problem: Problem, cover: Cover, start: Nodes) -> None:
        """`start` holds distinct sites; their number stays the same."""
        self._problem = problem
        self._cover = cover
        self._members = _padded(cover)
        self._need = np.append(cover.need, 0)
        self._weight = np.append(np.ones(len(cover.need)), 0)
        self._last_moved = np.zeros(len(cover.nodes))
        self._step = 0
        self._just_opened = self._just_closed = -1
        self.open = start.copy()

    def run(self, steps: int) -> bool:
        """Whether the open sites serve all witnesses within so many more swaps."""
        for _ in range(steps):
            held = self._members[self.open]
            spare = np.bincount(held.ravel(), minlength=len(self._need)) - self._need
            spare[-1] = 1
            unserved = (spare < 0).nonzero()[0]
            if not len(unserved):
                return True
            if self._problem.deadline.passed():
                break
            self._weight[unserved] += 1
            self._swap_for(unserved[self._problem.rng.integers(len(unserved))], held, spare)
        return False

    def _swap_for(self, witness: int, held: Nodes, spare: Nodes) -> None:
        sites = self._cover.sites_serving(witness)
        if self._need[witness] > 1:
            sites = sites[(sites[:, np.newaxis] != self.open).all(axis=1)]
        cost = self._costs(sites, held, spare)
        cost[sites == self._just_closed] += _BARRED
        cost[:, self.open == self._just_opened] += _BARRED
        rows, slots = (cost == cost.min()).nonzero()
        stalest = (self._last_moved[sites[rows]] + self._last_moved[self.open[slots]]).argmin()
        self._just_opened, self._just_closed = sites[rows[stalest]], self.open[slots[stalest]]
        self._step += 1
        self._last_moved[self._just_opened] = self._last_moved[self._just_closed] = self._step
        self.open[slots[stalest]] = self._just_opened

    def _costs(self, sites: Nodes, held: Nodes, spare: Nodes) -> Floats:
        """The rise in unserved weight for each of `sites` in place of each open site."""
        offered = self._members[sites]
        loss = (self._weight * (spare <= 0))[held].sum(axis=1)
        gain = (self._weight * (spare < 0))[offered].sum(axis=1)
        cost: Floats = loss - gain[:, np.newaxis]
        # What the new site serves is not lost with the old. That credit goes to each witness's last
        # holder, and with redundancy to its first as well.
        rescued = self._weight * (spare == 0)
        cost -= _credit(offered, held, rescued)
        if self._problem.redundancy > 1:
            cost -= _credit(offered, held[::-1], rescued * (self._need > 1))[:, ::-1]
        return cost


def _credit(offered: Nodes, held: Nodes, worth: Floats) -> Floats:
    """Offered × open sites: the worth of the witnesses that both serve, for their last holder."""
    holder = np.zeros(len(worth), dtype=np.intp)
    holder[held] = np.arange(len(held))[:, np.newaxis]
    cells = len(held) * np.arange(len(offered))[:, np.newaxis] + holder[offered]
    totals = np.bincount(cells.ravel(), worth[offered].ravel(), len(offered) * len(held))
    return np.asarray(totals, dtype=float).reshape(len(offered), len(held))


def _padded(cover: Cover) -> Nodes:
    """Each site's witnesses in a row of a table, filled up with one that needs nothing."""
    size = np.diff(cover.served.indptr)
    table = np.full((len(size), size.max()), len(cover.need))
    table[np.arange(size.max()) < size[:, np.newaxis]] = cover.served.indices
    return table
