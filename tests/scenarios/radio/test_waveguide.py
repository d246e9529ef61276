"""The waveguide model against published formulas' values, and against a sum over wall images."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import beltsim
from scenarios.layouts.reach import CornerLimit
from scenarios.radio.propagation import propagation_for
from scenarios.settings.propagation import PropagationSettings
from scenarios.site.cache import SiteCache
from tests.scenarios.radio.exact_modes import mode_loss_db
from tests.scenarios.radio.wall_images import image_loss_db

NIOSH = {"width": "1.83 m", "height": "2.35 m", "permittivity": 8.9, "conductivity": "0.15 S/m"}
COAL = {"width": "4.27 m", "height": "2.13 m", "permittivity": 10, "conductivity": 0}
CONCRETE = {"permittivity": 5.31, "conductivity": "0.05 S/m"}
FREQUENCIES_MHZ = (455, 868, 915, 2450, 5800)


def guide(mhz, **keys):
    settings = PropagationSettings.model_validate({"model": "waveguide", **keys})
    return propagation_for(settings, mhz * 1e6)


def slope_db_per_100m(model):
    """From the loss itself, so far out that one mode is left."""
    near_db, far_db = model.loss_db(np.array([1e6, 1e6 + 100]))
    return far_db - near_db


def links_of(layout, profile="cc2420", channel="sinr", **keys):
    propagation = {"model": "waveguide", "shadowing": 0, "asymmetry": 0, **keys}
    radio = {"profile": profile, "channel": channel, "propagation": propagation}
    return SiteCache().coverage(beltsim.load({"layout": layout, "radio": radio}))


@pytest.mark.parametrize(
    ("mhz", "expected_db"),
    [(915, [46.8, 55.2, 70.0, 98.2, 126.3]), (2450, [55.8, 60.3, 63.6, 67.9, 69.9])],
)
def test_the_loss_is_that_of_the_full_sum_over_modes(mhz, expected_db):
    model = guide(mhz, **NIOSH, antenna_height="1.22 m")
    assert model.loss_db(np.array([50.0, 100, 200, 400, 600])) == approx(expected_db, abs=0.5)


@pytest.mark.parametrize(
    ("keys", "polarisation", "expected"),
    [
        (NIOSH, "horizontal", [105, 28.4, 25.5, 3.54, 0.63]),
        (NIOSH, "vertical", [57.0, 15.6, 14.1, 1.96, 0.35]),
        (COAL, "horizontal", [14.6, 4.01, 3.60, 0.50, 0.09]),
        (COAL, "vertical", [65.8, 18.1, 16.3, 2.27, 0.41]),
        (COAL | {"roughness": "0.1 m", "tilt": "1 deg"}, "horizontal", [18.0, 8.6, 8.3, 11.4, 25]),
        (CONCRETE, "horizontal", [10.7, 2.98, 2.68, 0.38, 0.07]),
        (CONCRETE, "vertical", [19.3, 5.30, 4.77, 0.66, 0.12]),
    ],
)
def test_far_slopes_are_those_of_the_lowest_mode(keys, polarisation, expected):
    models = [guide(mhz, **keys, polarisation=polarisation) for mhz in FREQUENCIES_MHZ]
    # The absolute part is the rounding of the expected values.
    assert list(map(slope_db_per_100m, models)) == approx(expected, rel=0.02, abs=0.005)


@pytest.mark.parametrize(
    ("diameter_m", "expected"), [(0.6, [850, 107]), (1, [185, 23]), (2, [23, 2.9])]
)
def test_a_pipe_fades_as_marcatili_and_schmeltzer_found(diameter_m, expected):
    models = [guide(mhz, **CONCRETE, diameter=f"{diameter_m} m") for mhz in (868, 2450)]
    assert list(map(slope_db_per_100m, models)) == approx(expected, rel=0.02)


@pytest.mark.parametrize(("polarisation", "constant"), [("horizontal", 5.13), ("vertical", 5.09)])
def test_an_arch_fades_faster_by_the_ratio_of_the_itu_constants(polarisation, constant):
    arch, box = (guide(868, shape=s, polarisation=polarisation) for s in ("arched", "rectangular"))
    assert slope_db_per_100m(arch) / slope_db_per_100m(box) == approx(constant / 4.343, rel=0.01)


@pytest.mark.parametrize("mhz", [868, 2440])
@pytest.mark.parametrize(("other_db", "tunnels"), [(image_loss_db, 60), (mode_loss_db, 200)])
def test_the_far_zone_agrees_with_other_methods_in_random_tunnels(mhz, other_db, tunnels):
    random, errors_db = np.random.default_rng(mhz), []
    for _ in range(tunnels):
        size_m = random.uniform((2.5, 2), (6, 4.5))
        place_m = random.uniform(0.15, size_m - 0.15)
        wall, vertical = random.uniform(4, 10), random.random() < 0.5
        length_m = np.array(max(size_m) ** 2 * mhz / 300 * random.uniform(1, 6))
        keys = ("width", "height", "wall_distance", "antenna_height")
        model = guide(
            mhz,
            **{key: f"{each} m" for key, each in zip(keys, [*size_m, *place_m], strict=True)},
            permittivity=wall,
            conductivity=0.05,
            polarisation="vertical" if vertical else "horizontal",
        )
        loss_db = other_db(length_m, size_m, place_m, wall, 0.05, mhz * 1e6, vertical)
        deepest_db = model.mean_loss_db(length_m) + 20  # where the model cuts a fade off
        errors_db.append(model.loss_db(length_m) - min(loss_db, deepest_db))
    assert max(map(abs, errors_db)) < 2.5


def test_an_antenna_by_the_wall_loses_by_the_sine_of_its_place():
    far_m = np.array(1e5)
    extra_db = guide(2440, wall_distance="0.15 m").loss_db(far_m) - guide(2440).loss_db(far_m)
    assert extra_db == approx(-40 * math.log10(math.sin(math.pi * 0.15 / 4)), abs=0.1)


@given(st.floats(0.01, 30), st.floats(0.01, 30), st.floats(0.02, 0.98), st.floats(100, 6000))
def test_in_any_section_the_mean_rises_and_fades_are_bounded(width_m, height_m, place, mhz):
    sizes = {"width": width_m, "height": height_m, "wall_distance": max(place * width_m, 0.005)}
    model = guide(mhz, **{key: f"{each} m" for key, each in sizes.items()})
    lengths_m = np.append(0, np.geomspace(0.5, 1e7, 40))
    mean_db = model.mean_loss_db(lengths_m)
    assert np.isfinite(mean_db).all() and (np.diff(mean_db) >= -1e-9).all()
    assert (model.loss_db(lengths_m) <= mean_db + 20.001).all()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"diameter": "0.2 m"}, "2.5 wavelengths"),
        ({"conductivity": "1e6 S/m"}, "metal"),
        ({"antenna_height": "3.5 m"}, "does not fit"),
    ],
)
def test_use_outside_the_formulas_range_is_warned_of(keys, words):
    with pytest.warns(beltsim.InputWarning, match=words):
        links_of({"generator": "line", "nodes": 3, "spacing": "2 m"}, "first-order", **keys)
    assert guide(868, **NIOSH).cautions() == []
    assert "200 MHz" in guide(169, width="9 m", height="9 m").cautions()[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"width": "3 m", "wall_distance": "3 m"}, "wall_distance: 3 m is outside"),
        ({"diameter": "1 m", "width": "2 m"}, "diameter: this is for a round"),
        ({"shape": "round", "width": "2 m", "height": "3 m"}, "one size"),
        ({"wall": "concret"}, 'Did you mean "concrete"'),
    ],
)
def test_an_impossible_section_is_refused(keys, words):
    with pytest.raises(beltsim.InputError, match=words):
        links_of({"generator": "line"}, **keys)


def test_keys_of_the_other_model_are_warned_of():
    with pytest.warns(beltsim.InputWarning, match='width: no effect.*"log-distance"'):
        beltsim.load("mine", {"radio.channel": "sinr", "radio.propagation.width": "3 m"})


def test_links_get_the_models_loss_and_a_level_that_overcomes_a_fade():
    model = guide(2440, wall_distance="0.5 m")
    at_m = np.array(522.0)  # here the field is the sender's mirror image
    assert model.loss_db(at_m) - model.mean_loss_db(at_m) == approx(20)
    line = {"generator": "line", "nodes": 2, "spacing": "522 m"}
    assert links_of(line, "first-order", wall_distance="0.5 m").links.power_dbm == approx(-95 + 9)
    assert links_of(line, wall_distance="0.5 m").links.power_dbm == approx(-model.loss_db(at_m))


def test_a_radius_out_of_reach_is_refused():
    with pytest.raises(beltsim.InputError, match=r"reaches [\d,]+ m at its top level"):
        links_of({"generator": "line", "nodes": 3}, channel="disk", diameter="0.5 m")


def test_stopping_at_corners_loses_no_pair_within_the_limit():
    layout = SiteCache().layout(beltsim.load("mine"))
    limit = CornerLimit(np.array([0.0, 2]), np.array([1500.0, 100]))
    every, some = (layout.pairs_within(1500, turns=True, limit=each) for each in (None, limit))
    wanted = every.ends[limit.allows(every.length_m, every.turns)]
    assert set(map(tuple, wanted)) <= set(map(tuple, some.ends))
    assert len(some.ends) < len(every.ends) / 2
