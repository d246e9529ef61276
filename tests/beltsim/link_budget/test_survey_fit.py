"""The fit to a survey recovers the model that made it, and admits what it cannot know."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

import beltsim
from tests.beltsim.link_budget.synthetic_surveys import fitted, gateway_log, shares_covered, walk
from tests.scenarios.making import save


@pytest.mark.parametrize(("draw", "parameters"), [(walk, 4), (gateway_log, 5)])
def test_the_intervals_cover_the_truth_about_95_times_in_100(draw, parameters):
    shares = shares_covered(draw, 250)
    assert len(shares) == parameters
    assert all(0.91 <= share <= 0.985 for share in shares.values()), shares


def test_the_error_on_places_left_out_is_that_of_refitting_without_each():
    readings = walk(np.random.default_rng(3), places=10, farthest_m=4000)
    length_m, loss_db = readings.length_m, readings.loss_db
    terms = np.column_stack([length_m**0, np.log10(length_m), length_m])
    errors_db = [
        loss_db[k] - terms[k] @ np.linalg.lstsq(np.delete(terms, k, 0), np.delete(loss_db, k))[0]
        for k in range(10)
    ]
    assert fitted(readings).holdout_rmse_db == approx(np.sqrt(np.mean(np.square(errors_db))))


def test_a_short_stretch_cannot_tell_the_exponent_from_the_attenuation_and_a_long_one_can():
    random = np.random.default_rng(1)
    short = fitted(walk(random, nearest_m=80, farthest_m=120))
    assert ["exponent", "attenuation_db_per_km"] in short.confounded
    assert "cannot tell the exponent from the attenuation" in " ".join(short.notes)
    assert fitted(walk(random)).notes == []


def test_three_places_leave_the_attenuation_unfitted_and_one_is_refused():
    fit = fitted(walk(np.random.default_rng(1), places=3))
    assert "attenuation_db_per_km" not in fit.intervals and "too few" in fit.notes[-1]
    with pytest.raises(beltsim.InputError, match="one distance"):
        fitted(walk(np.random.default_rng(1), places=1))


@pytest.fixture
def elbow(tmp_path):
    """A gateway at g, with five nodes in sight and three round a corner."""
    places = {"g": (0, 0)} | {f"e{x}": (x, 0) for x in (5, 20, 45, 70, 100)}
    places |= {f"n{y}": (100, y) for y in (10, 40, 90)}
    nodes = "id,x,y\n" + "".join(f"{name},{x},{y}\n" for name, (x, y) in places.items())
    names = list(places)
    links = "from,to\n" + "".join(f"{a},{b}\n" for a, b in pairwise(names))
    # A stub at each node makes it a junction, where a sensor stands.
    nodes += "".join(f"{name}',{x - 3},{y + 3}\n" for name, (x, y) in places.items())
    links += "".join(f"{name},{name}'\n" for name in names[1:-1])
    files = {"file": save(tmp_path, "n.csv", nodes), "links": save(tmp_path, "l.csv", links)}
    return {"layout": files | {"spacing": "50 m", "units": "m"}}, places


def test_a_log_of_named_nodes_gives_the_corner_loss(elbow, tmp_path):
    scenario, places = elbow
    rows = [
        f"{name},g,14,{14 - 38 - 16 * np.log10(x + y) - 0.02 * (x + y) - 11 * (y > 0)}\n"
        for name, (x, y) in list(places.items())[1:]
    ]
    log = save(tmp_path, "log.csv", "Device,Gateway,TX power (dBm),RSSI\n" + "".join(rows))
    fit = beltsim.coverage(scenario, survey=log).fit
    found = fit.loss_at_1m_db, fit.exponent, fit.attenuation_db_per_km, fit.corner_loss_db
    assert found == approx((38, 1.6, 20, 11))


@pytest.mark.parametrize(
    ("row", "words"), [("e55,g", 'line 3: "e55" is not a node'), ("g,g", "cannot hear itself")]
)
def test_a_wrong_name_in_a_log_is_refused_by_its_line(elbow, tmp_path, row, words):
    log = save(tmp_path, "log.csv", f"from,to,rssi\ne5,g,-50\n{row},-60\n")
    with pytest.raises(beltsim.InputError, match=words):
        beltsim.coverage(elbow[0], survey=log)
