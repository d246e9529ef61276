"""Surveys drawn from a known model, and how often the fit's intervals hold its true values."""

import numpy as np

from beltsim.link_budget.fit import Readings, fit_log_distance
from scenarios.radio.propagation import PRESETS

TRUTH = {
    "loss_at_1m_db": 42.0,
    "exponent": 1.7,
    "attenuation_db_per_km": 40.0,
    "corner_loss_db": 12.0,
    "shadowing_db": 4.0,
}


def walk(random, places=30, nearest_m=3, farthest_m=400):
    """One reading at each place, in a straight tunnel."""
    length_m = np.geomspace(nearest_m, farthest_m, places)
    return _readings(length_m, 0 * length_m, np.arange(places), random.normal(0, 4, places))


def gateway_log(random, links=25):
    """From 1 to 60 readings of each link, which all share that link's shadowing."""
    link = np.repeat(np.arange(links), random.integers(1, 60, links))
    length_m, turns = 3 * 130 ** random.random(links), random.integers(0, 3, links)
    noise_db = random.normal(0, 3.2, links)[link] + random.normal(0, 2.4, len(link))
    return _readings(length_m[link], turns[link], link, noise_db)


def fitted(readings):
    return fit_log_distance(readings, PRESETS["open"])


def shares_covered(draw, count):
    random = np.random.default_rng(1)
    fits = [fitted(draw(random)) for _ in range(count)]
    return {
        key: np.mean([fit.intervals[key][0] <= TRUTH[key] <= fit.intervals[key][1] for fit in fits])
        for key in fits[0].intervals
    }


def _readings(length_m, turns, place, noise_db):
    loss_db = 42 + 17 * np.log10(length_m) + 0.04 * length_m + 12 * turns + noise_db
    return Readings("survey", length_m, turns, loss_db, place)
