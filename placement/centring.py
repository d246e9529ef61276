"""Lower the mean distance without raising the radius, by moving one station at a time."""

from collections.abc import Sequence

import numpy as np

from placement.distances import Floats, Mask, Nodes
from placement.problem import Problem

_PASSES = 8
_WORK = 3_000_000  # nodes times moves; a count and not a clock, so that a seed fixes the result
_TRIALS = 12  # sites tried for one move in a large graph


def centred(problem: Problem, stations: Sequence[int]) -> list[int]:
    """All K stations, with the same radius or less."""
    placed = problem.topped_up(stations)
    radius = problem.radius_of(placed)
    movable = [slot for slot, station in enumerate(placed) if problem.sites[station]]
    cost = problem.distances.node_count * (1 if problem.redundancy == 1 else len(placed))
    stayed = 0
    for slot in (movable * _PASSES)[: max(_PASSES, _WORK // cost)]:
        site = _best_site(problem, placed[slot], placed[:slot] + placed[slot + 1 :], radius)
        stayed = stayed + 1 if site == placed[slot] else 0
        placed[slot] = site
        if stayed == len(movable):
            break
    return placed


def _best_site(problem: Problem, station: int, others: list[int], radius: float) -> int:
    without = problem.nearest_few(others, problem.redundancy)
    relying = np.flatnonzero(without[-1] > radius)
    free = problem.sites.copy()
    free[[station, *others]] = False
    if problem.distances.small:
        trials = np.flatnonzero(free)
    else:
        trials = _promising(problem, station, free, relying, radius)
    sites = np.append(station, trials)
    rows = problem.distances.rows(sites, limit=radius)
    keeps_radius = (rows[:, relying] <= radius).all(axis=1)
    total = np.minimum(rows, without[0], out=rows).sum(axis=1)
    return int(sites[np.where(keeps_radius, total, np.inf).argmin()])


def _promising(problem: Problem, station: int, free: Mask, relying: Nodes, radius: float) -> Nodes:
    """A few sites, near and far, that keep the outermost of the relying nodes within reach."""
    from_station: Floats = problem.distances.row(station, limit=2 * radius)
    apart = from_station[relying]
    for _ in range(3 if len(relying) else 0):
        row = problem.distances.row(int(relying[apart.argmax()]), limit=radius)
        free = free & (row <= radius)
        apart = np.where(row[relying] <= radius, 0, apart)
    sites = np.flatnonzero(free)
    sites = sites[np.argsort(from_station[sites], kind="stable")]
    if len(sites) <= _TRIALS:
        return sites
    spread = (np.arange(_TRIALS) + problem.rng.random(_TRIALS)) / _TRIALS
    return sites[np.unique((len(sites) ** spread).astype(np.intp) - 1)]
