"""The log-distance model fitted to a survey, by least squares.

Readings at one place share its shadowing, so a thousand of them say little more than one. The fit
therefore works on each place's mean, and its intervals count places and not readings.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear
from scipy.special import chdtri, stdtrit

from beltsim.link_budget.record import Fit
from scenarios.errors import InputError
from scenarios.layouts.graphs import Floats, Indices
from scenarios.radio.path_loss import NEAREST_M, LogDistance

_TAIL = 0.025
_FOLDS = 10
_LEAST_SPREAD_DB = 1.0  # RSSI comes in whole dB, so a survey is never surer than this
_TIED = 0.9  # the correlation from which two estimates move as one


@dataclass(frozen=True)
class Parameter:
    key: str
    words: str
    bounds: tuple[float, float]  # those of the scenario's key


# Where a survey cannot give them all, the earlier ones come first.
PARAMETERS = (
    Parameter("loss_at_1m_db", "the loss at 1 m", (0, 200)),
    Parameter("exponent", "the exponent", (0.5, 10)),
    Parameter("corner_loss_db", "the corner loss", (0, 200)),
    Parameter("attenuation_db_per_km", "the attenuation", (0, 10_000)),
)


@dataclass(frozen=True, eq=False)
class Readings:
    source: str
    length_m: Floats
    turns: Floats
    loss_db: Floats
    place: Indices  # numbered from 0; a pair of nodes, or a distance


def fit_log_distance(readings: Readings, assumed: LogDistance) -> Fit:
    """What the survey cannot give keeps its `assumed` value."""
    count = np.bincount(readings.place)
    if len(count) < 2:
        raise InputError(
            f"{readings.source}: all readings are at one distance, so they cannot tell the "
            "exponent from the loss at 1 m. Measure at five or more distances, from near to far."
        )
    length_m = readings.length_m
    spreading = 10 * np.log10(np.maximum(length_m, NEAREST_M))
    terms = np.column_stack([np.ones(len(length_m)), spreading, readings.turns, length_m / 1000])
    values = np.array(
        [
            assumed.loss_at_1m_db,
            assumed.exponent,
            assumed.corner_db,
            1000 * assumed.attenuation_db_per_m,
        ]
    )
    places = _Places(readings, terms, values)
    values[places.free] = places.solve()
    free = [PARAMETERS[index] for index in places.free]

    bounds = np.array([each.bounds for each in free])
    half = places.half_widths(places.scatter)
    ends = np.clip(places.unbounded + np.outer([-1, 1], half), *bounds.T)
    low, high = np.minimum(ends[0], values[places.free]), np.maximum(ends[1], values[places.free])
    intervals = {each.key: [float(low[k]), float(high[k])] for k, each in enumerate(free)}
    shadowing_db, intervals["shadowing_db"] = places.shadowing()
    tied = _confounded(places, float(length_m.max()))
    notes = [
        f"The survey cannot tell {first.words} from {second.words}: more of one and less of the "
        f"other fit as well. {_cure(first, second)}"
        for first, second in tied
    ]
    notes += _held_notes(free, readings)
    notes += [
        f"The readings ask for {each.words} to be {value:.3g}, so it is held at its limit. Check "
        "the power that was sent, and whether one line can describe this tunnel."
        for each, value, spread in zip(free, places.unbounded, half, strict=True)
        if not each.bounds[0] - spread - 1e-6 <= value <= each.bounds[1] + spread + 1e-6
    ]
    return Fit(
        **{each.key: float(value) for each, value in zip(PARAMETERS, values, strict=True)},
        shadowing_db=shadowing_db,
        intervals=intervals,
        confounded=[[first.key, second.key] for first, second in tied],
        holdout_rmse_db=places.holdout_rmse_db(),
        readings=len(length_m),
        places=len(count),
        nearest_m=float(length_m.min()),
        farthest_m=float(length_m.max()),
        notes=notes,
    )


class _Places:
    """The regression on the places' means."""

    def __init__(self, readings: Readings, terms: Floats, assumed: Floats) -> None:
        place = readings.place
        self.count = np.bincount(place)
        means = np.column_stack([np.bincount(place, each) / self.count for each in terms.T])
        self.free = _separable(means)
        self.terms, self._order = means[:, self.free], np.argsort(means[:, 1], kind="stable")
        held = np.delete(np.arange(len(assumed)), self.free)
        loss_db = readings.loss_db - terms[:, held] @ assumed[held]
        self.loss_db = np.bincount(place, loss_db) / self.count
        self._within_db2 = np.bincount(place, (loss_db - self.loss_db[place]) ** 2)
        self._repeats = len(place) - len(self.count)
        self._repeat_db2 = self._within_db2.sum() / max(self._repeats, 1)
        self.freedom = len(self.count) - len(self.free)

        # A place with more readings has a surer mean, as far as shadowing lets it.
        self._weigh(np.ones(len(self.count)))
        self._means_db2 = self.scatter
        between_db2 = max(self.scatter - self._repeat_db2 * (1 / self.count).mean(), 0.0)
        variance = between_db2 + self._repeat_db2 / self.count + 1e-12
        self._weigh(np.sqrt(variance.mean() / variance))

    def solve(self, rows: Indices | slice = slice(None)) -> Floats:
        bounds = np.array([PARAMETERS[index].bounds for index in self.free]).T
        weights = self._weights[rows]
        terms, loss_db = self.terms[rows] * weights[:, None], self.loss_db[rows] * weights
        values: Floats = lsq_linear(terms, loss_db, tuple(bounds), method="bvls").x
        return values.clip(bounds[0], bounds[1])

    def half_widths(self, scatter_db2: float) -> Floats:
        errors = np.sqrt(scatter_db2 * np.diag(self.covariance))
        return np.asarray(stdtrit(self.freedom, 1 - _TAIL) * errors)

    def shadowing(self) -> tuple[float, list[float]]:
        """The spread of one reading about the model, with Graybill and Wang's interval."""
        parts_db2 = np.array([self._means_db2, self._repeat_db2 * (1 - (1 / self.count).mean())])
        freedom = np.array([self.freedom, max(self._repeats, 1)])
        total_db2 = parts_db2.sum()
        below, above = (
            np.linalg.norm(parts_db2 * (freedom / chdtri(freedom, tail) - 1))
            for tail in (_TAIL, 1 - _TAIL)
        )
        return math.sqrt(total_db2), [math.sqrt(total_db2 - below), math.sqrt(total_db2 + above)]

    def holdout_rmse_db(self) -> float:
        """Each tenth of the places in turn is predicted from the other nine."""
        folds = min(_FOLDS, len(self.count))
        squares = self._within_db2.sum()
        for fold in range(folds):
            left_out = self._order[fold::folds]
            values = self.solve(np.delete(np.arange(len(self.count)), left_out))
            errors_db = self.loss_db[left_out] - self.terms[left_out] @ values
            squares += self.count[left_out] @ errors_db**2
        return math.sqrt(squares / self.count.sum())

    def _weigh(self, weights: Floats) -> None:
        self._weights = weights
        inverse = np.linalg.pinv(self.terms * weights[:, None])
        self.unbounded = inverse @ (self.loss_db * weights)
        self.covariance = inverse @ inverse.T  # for a scatter of 1 dB
        residuals_db = (self.loss_db - self.terms @ self.unbounded) * weights
        self.scatter = float(residuals_db @ residuals_db) / self.freedom


def _separable(terms: Floats) -> list[int]:
    """The parameters that can be fitted with a place to spare."""
    free: list[int] = []
    for index in range(terms.shape[1]):
        columns = terms[:, [*free, index]]
        scaled = columns / np.maximum(np.linalg.norm(columns, axis=0), 1e-3)
        if len(free) + 1 < len(terms) and np.linalg.matrix_rank(scaled, 1e-7) > len(free):
            free.append(index)
    return free


def _confounded(places: _Places, farthest_m: float) -> list[tuple[Parameter, Parameter]]:
    """Pairs whose estimates move as one, and are both too loose to be of use."""
    useful = np.array([15, 1, 10, 15_000 / max(farthest_m, NEAREST_M)])[places.free]
    loose = places.half_widths(max(places.scatter, _LEAST_SPREAD_DB**2)) > useful
    errors = np.sqrt(np.diag(places.covariance))
    tied = abs(places.covariance) > _TIED * np.outer(errors, errors)
    return [
        (PARAMETERS[places.free[first]], PARAMETERS[places.free[second]])
        for first, second in itertools.combinations(np.flatnonzero(loose), 2)
        if tied[first, second]
    ]


def _cure(*pair: Parameter) -> str:
    if any(each.key == "corner_loss_db" for each in pair):
        return "Measure links of like length with and without a corner."
    return "Measure both nearer and farther."


def _held_notes(free: list[Parameter], readings: Readings) -> list[str]:
    return [
        f"The survey has too few different places to tell {each.words} from the rest, so it keeps "
        "the scenario's value."
        for each in PARAMETERS
        if each not in free and (each.key != "corner_loss_db" or readings.turns.max() > 1e-6)
    ]
