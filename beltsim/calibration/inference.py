"""Which values agree with the log: a synthetic likelihood, on a surrogate of the simulator.

Nodes of like time form a few groups, and a run is summed up by each group's mean log time. How far
those means stray by chance is taken from the runs themselves, since one node's delay is also that
of the nodes behind it. All values here are places in the unit cube of the unknowns.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax
from scipy.stats import qmc

from beltsim.calibration.residuals import Residuals
from beltsim.calibration.surrogate import Surrogate
from scenarios.layouts.graphs import Floats, Mask

CONFIDENCE = 0.9

_GROUPS = 4
_FLOOR = 0.01  # no group's time is trusted more closely, however alike the runs are
_SLACK = 0.05  # of a run's distance from the log, by which the surrogate may miss it
_TAILS = 10  # the degrees of freedom of the likelihood, since a run may have a rare long wait
_LEAST_NEAR = 20  # runs from which chance is judged
_PARTICLES = 1024
_STEPS = 4
_CONFOUNDED = 0.6  # the correlation of two keys
# A key is unidentified if its interval has this share of its range; or the smaller share, if it is
# confounded or has only an upper limit.
_WIDE, _WIDE_IF_LOOSE = 0.5, 0.2
_ALLOWED = 2.0  # the fall in log likelihood that holding a key at its own value may cost


@dataclass(frozen=True)
class Estimate:
    best: Floats
    intervals: Floats  # a row for each unknown
    held: Mapping[int, int | None]  # the unidentified, each with another that can stand in for it


def runs_needed(unknowns: int) -> list[int]:
    """In each round."""
    return [8 + 6 * unknowns, *[12 + 2 * unknowns] * 4]


def estimate(
    simulate: Callable[[Floats, list[int]], Floats],
    residuals_of: Callable[[Floats], Residuals],
    own: Floats,
    rng: np.random.Generator,
) -> Estimate:
    """`simulate` gives log times at places and replications; `residuals_of` adds the log."""
    first, *later = runs_needed(len(own))
    places = qmc.LatinHypercube(len(own), rng=rng).random(first - 1)
    places = np.vstack([own, places])
    times = simulate(places, [0] * first)  # common random numbers show the effects most clearly
    posterior = _Posterior(places, times, residuals_of, rng)
    for count in later:  # but only other numbers show what chance can do
        fresh = posterior.spread(count)
        replications = list(range(len(places), len(places) + count))
        places, times = (
            np.vstack([places, fresh]),
            np.vstack([times, simulate(fresh, replications)]),
        )
        posterior = _Posterior(places, times, residuals_of, rng, posterior)
    return posterior.conclude(own)


class _Posterior:
    def __init__(
        self,
        places: Floats,
        times: Floats,
        residuals_of: Callable[[Floats], Residuals],
        rng: np.random.Generator,
        before: "_Posterior | None" = None,
    ) -> None:
        self._rng, self._count = rng, places.shape[1]
        distances = residuals_of(times).distances(times)
        near = np.argsort(distances)[: max(_LEAST_NEAR, len(times) // 2) if before else 6]
        residuals = residuals_of(times[near])
        summary = _summary(residuals.expected, residuals.is_used)
        self._logged, outputs = summary @ np.nan_to_num(residuals.logged), times @ summary.T
        slack = _SLACK * np.linalg.norm(outputs - self._logged, axis=1)
        likes = before._surrogates if before else []
        self._surrogates: list[Surrogate] = [
            Surrogate(places, output, slack, likes[at] if at < len(likes) else None)
            for at, output in enumerate(outputs.T)
        ]
        surprises = np.array([each.surprises[near] for each in self._surrogates])
        self._chance = surprises @ surprises.T / len(near)
        self._chance += residuals.own_scatter**2 * summary @ summary.T
        self._chance += _FLOOR**2 * np.eye(len(summary)) / len(summary)
        self._particles, self._weights = self._sample()

    def log_likelihood(self, places: Floats) -> Floats:
        means, variances = np.array([each.at(places) for each in self._surrogates]).transpose(
            1, 2, 0
        )
        size = len(self._logged)
        covariances = self._chance + variances[:, :, None] * np.eye(size)
        gaps = self._logged - means
        squares = (gaps * np.linalg.solve(covariances, gaps[:, :, None])[:, :, 0]).sum(axis=1)
        spread = np.linalg.slogdet(covariances)[1]
        return np.asarray(-(_TAILS + size) / 2 * np.log1p(squares / _TAILS) - spread / 2)

    def spread(self, count: int) -> Floats:
        """Places for further runs: where the values may lie, and a little around."""
        chosen = self._rng.choice(self._particles, count, p=self._weights)
        return np.asarray(np.clip(chosen + self._rng.normal(0, 0.03, chosen.shape), 0, 1))

    def conclude(self, own: Floats) -> Estimate:
        intervals = np.array([_shortest(each, self._weights) for each in self._particles.T])
        widths = intervals[:, 1] - intervals[:, 0]
        correlations = np.atleast_2d(np.cov(self._particles.T, aweights=self._weights))
        correlations /= np.sqrt(np.outer(*[np.diag(correlations)] * 2))
        np.fill_diagonal(correlations, 0)
        best, top = self._best({})
        held: dict[int, int | None] = {}
        for index in np.argsort(-widths).tolist():
            rival = int(np.abs(correlations[index]).argmax())
            is_confounded = abs(correlations[index, rival]) > _CONFOUNDED
            is_loose = (is_confounded and rival not in held) or intervals[index, 0] == 0
            if widths[index] < (_WIDE_IF_LOOSE if is_loose else _WIDE):
                continue
            place, likelihood = self._best({at: own[at] for at in (*held, index)})
            if likelihood > top - _ALLOWED:
                best, held[index] = place, rival if is_confounded else None
        intervals = np.column_stack(
            [np.minimum(intervals[:, 0], best), np.maximum(intervals[:, 1], best)]
        )
        return Estimate(best, intervals, held)

    def _best(self, fixed: Mapping[int, float]) -> tuple[Floats, float]:
        starts = self._particles.copy()
        starts[:, list(fixed)] = list(fixed.values())
        start = starts[self.log_likelihood(starts).argmax()]
        if len(fixed) < self._count:
            bounds = [(fixed.get(at, 0), fixed.get(at, 1)) for at in range(self._count)]
            start = minimize(
                lambda place: -self.log_likelihood(place[None])[0],
                start,
                bounds=bounds,
                method="L-BFGS-B",
                options={"eps": 1e-5, "ftol": 1e-5},
            ).x
        return start, float(self.log_likelihood(start[None])[0])

    def _sample(self) -> tuple[Floats, Floats]:
        """Importance sampling, each step from small normal clouds around the last step's best."""
        rng = self._rng
        particles = qmc.Sobol(self._count, rng=rng).random(_PARTICLES)
        weights = self.log_likelihood(particles)
        for _ in range(_STEPS - 1):
            tempered = _tempered(weights)
            centres = rng.choice(particles, 64, p=tempered)
            shape = np.atleast_2d(np.cov(particles.T, aweights=tempered)) / 4
            root = np.linalg.cholesky(shape + 1e-7 * np.eye(self._count))
            steps = rng.normal(size=(_PARTICLES, self._count)) @ root.T
            particles = np.tile(centres, (_PARTICLES // 64, 1)) + steps
            particles = particles[((particles >= 0) & (particles <= 1)).all(axis=1)]
            gaps = (particles[:, None, :] - centres) @ np.linalg.inv(root).T
            density = np.exp(-(gaps**2).sum(axis=2) / 2).mean(axis=1)
            weights = self.log_likelihood(particles) - np.log(density)
        return particles, softmax(weights)


def _summary(expected: Floats, is_used: Mask) -> Floats:
    """The matrix that turns log times into the groups' mean, their trend, and so on."""
    used = np.flatnonzero(is_used)
    groups = np.array_split(used[np.argsort(expected[used])], min(_GROUPS, len(used)))
    means = np.zeros((len(groups), len(expected)))
    for row, group in zip(means, groups, strict=True):
        row[group] = 1 / len(group)
    basis = np.linalg.qr(np.vander(np.arange(len(groups)), increasing=True))[0]
    summary: Floats = basis.T @ means / np.sqrt(len(groups))
    return summary


def _tempered(log_weights: Floats) -> Floats:
    """The weights, flattened until enough particles count."""
    while 1 / ((weights := softmax(log_weights)) ** 2).sum() < min(40, len(weights) / 2):
        log_weights = 0.7 * log_weights
    return np.asarray(weights)


def _shortest(places: Floats, weights: Floats) -> tuple[float, float]:
    """The shortest interval with enough of the weight. If near an end, it reaches it."""
    order = np.argsort(places)
    places, below = places[order], np.cumsum(weights[order])
    ends = np.searchsorted(below, below - weights[order] + CONFIDENCE)
    starts = np.flatnonzero(ends < len(places))
    start = starts[(places[ends[starts]] - places[starts]).argmin()]
    low, high = float(places[start]), float(places[ends[start]])
    margin = (high - low) / 5
    return (0.0 if low < margin else low), (1.0 if high > 1 - margin else high)
