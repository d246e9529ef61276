"""A Gaussian process that stands in for the simulator between the runs that were made."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from scenarios.layouts.graphs import Floats

_FIRST_LENGTH, _LENGTHS = 0.7, (0.1, 10.0)  # of the unit cube's side
_NOISES = (1e-3, 1.0)


class Surrogate:
    """One output over the unit cube. `slack` lets it miss the runs that are far from the log."""

    def __init__(
        self, places: Floats, outputs: Floats, slack: Floats, like: "Surrogate | None" = None
    ) -> None:
        self._places, self._slack = places, slack
        self._mean = float(outputs.mean())
        self._outputs = outputs - self._mean
        self._gaps = (places[:, None, :] - places[None, :, :]) ** 2
        count = places.shape[1]
        guess = np.log([*[_FIRST_LENGTH] * count, outputs.std() + 0.01, 0.05])
        bounds = np.log([*[_LENGTHS] * count, (0.003, 30.0), _NOISES])
        self._shape: Floats = minimize(
            self._misfit,
            guess if like is None else like._shape,
            jac=True,
            bounds=bounds,
            method="L-BFGS-B",
            options={"maxiter": 20, "ftol": 1e-4},
        ).x
        self._inverse = self._factors(self._shape)[0]
        self._weights = self._inverse @ self._outputs

    @property
    def surprises(self) -> Floats:
        """By how much each run differs from what all the others predict for it."""
        surprises: Floats = self._weights / np.diag(self._inverse)
        return surprises

    def at(self, places: Floats) -> tuple[Floats, Floats]:
        """The expected output, and the variance of that expectation."""
        *lengths, height, _ = np.exp(self._shape)
        near = height**2 * _matern(cdist(places / lengths, self._places / lengths))
        variance = height**2 - ((near @ self._inverse) * near).sum(axis=1)
        return self._mean + near @ self._weights, np.maximum(variance, 0)

    def _factors(self, shape: Floats) -> tuple[Floats, float, Floats, Floats]:
        *lengths, height, noise = np.exp(shape)
        distances = np.sqrt(self._gaps @ np.power(lengths, -2.0))
        signal = height**2 * _matern(distances)
        factor = cho_factor(signal + np.diag(noise**2 + self._slack**2), check_finite=False)
        inverse = cho_solve(factor, np.eye(len(signal)), check_finite=False)
        return inverse, float(np.log(np.diag(factor[0])).sum()), signal, distances

    def _misfit(self, shape: Floats) -> tuple[float, Floats]:
        """The negative log of the marginal likelihood, and its gradient."""
        *lengths, height, noise = np.exp(shape)
        inverse, half_log_det, signal, distances = self._factors(shape)
        weights = inverse @ self._outputs
        pull = inverse - np.outer(weights, weights)
        scaled = np.sqrt(5) * distances
        slope = height**2 * 5 / 3 * (1 + scaled) * np.exp(-scaled)
        by_length = np.tensordot(pull * slope, self._gaps, 2) / np.square(lengths) / 2
        gradient = np.array([*by_length, (pull * signal).sum(), noise**2 * np.trace(pull)])
        return float(self._outputs @ weights / 2 + half_log_det), gradient


def _matern(distances: Floats) -> Floats:
    scaled = np.sqrt(5) * distances
    correlation: Floats = (1 + scaled + scaled**2 / 3) * np.exp(-scaled)
    return correlation
