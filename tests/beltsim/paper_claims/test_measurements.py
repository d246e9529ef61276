"""What the experiments measure, against closed forms and NetworkX."""

import networkx as nx
import pytest
from pytest import approx

from beltsim.paper_claims.experiments import MINE, Experiments, Shape, Trial
from tests.beltsim.paper_claims.worlds import SMALL, finding


@pytest.fixture(scope="module")
def experiments():
    return Experiments(1, SMALL)


def cases(claim_id, experiments):
    return {case.name: case for case in finding(claim_id, experiments).cases}


def test_one_send_costs_the_amplifier_and_the_electronics(experiments):
    found = cases("eq2-one-send", experiments)
    assert found["paper, 100 m"].measured == approx(8000 * 1e-10 * 100**2)
    assert found["first-order, 20 m"].measured == approx(8000 * (5e-8 + 1e-10 * 20**2))


def test_a_ring_has_exactly_eq_4s_neighbours(experiments):
    found = cases("eq4-nodes-covered", experiments)
    assert [found[f"ring, {radius} m"].measured for radius in (100, 250, 500)] == [2, 4, 10]


def test_eq_5_gives_half_of_a_lines_hundred_sends(experiments):
    found = finding("eq5-total-energy", experiments)
    assert (found.predicted, found.measured) == approx((0.404, 0.8))
    assert found.verdict == "fails"


def test_amplifier_energy_grows_in_step_with_the_radius(experiments):
    curve = finding("eq6-least-radius", experiments).plots[0].curves[0]
    assert curve.y == approx(curve.x)


def test_an_ideal_campaign_gains_what_the_radius_loses(experiments):
    found = finding("mine-more-stations", experiments).cases[0]
    assert found.measured == approx(found.predicted)


def test_one_station_needs_half_the_diameter_of_a_tree_and_all_of_a_rings(experiments):
    found = cases("lemma1-one-station", experiments)
    by_diameter, by_path = found["rings; L the diameter"], found["rings; L the longest path"]
    assert (by_diameter.predicted, by_diameter.measured) == (15, 30)
    assert by_path.agrees
    assert found["lines; L the diameter"].measured == 30
    assert found["trees; L the diameter"].agrees


@pytest.mark.parametrize("shape", [MINE, Shape("belt", 60, 2.5), Shape("belt", 60, 1)])
def test_diameters_and_single_stations_are_those_of_networkx(experiments, shape):
    graph = nx.Graph(experiments.network(shape).link_ends.tolist())
    assert experiments.diameter(shape) == nx.diameter(graph)
    assert experiments.site(shape, "optimal", 1).radius == nx.radius(graph)
    assert nx.is_tree(graph) == (shape.mean_degree == 1)


def test_an_exact_baseline_has_a_ratio_of_one_and_nothing_is_below_it(experiments):
    found = finding("fig9-beats-baselines", experiments)
    assert {case.predicted for case in found.cases if "binary" in case.name} == {1}
    assert (
        experiments.site(MINE, "binary", 10).radius == experiments.site(MINE, "optimal", 10).radius
    )
    assert min(y for plot in found.plots for curve in plot.curves for y in curve.y) == 1


def test_the_seed_decides_the_layouts_and_the_campaigns():
    trial = Trial(Shape("belt", 20, 2.2), "deluge", 100)
    first, again, other = (Experiments(seed, SMALL).cost(trial) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.filterwarnings("ignore:.*each node hears")
def test_a_waveguide_needs_power_by_distance_and_then_by_its_slope(experiments):
    rises_db = {c.name: c.measured for c in finding("waveguide-square-law", experiments).cases}
    assert rises_db["4 × 3 m, 2,440 MHz, 25 to 50 m"] == approx(3.01, abs=0.05)
    assert rises_db["1 m pipe, 2,440 MHz, 100 to 200 m"] == approx(23, rel=0.02)
    # An eighth of the sends, each at eight times the power.
    assert finding("waveguide-radius-cost", experiments).measured == approx(1, abs=0.02)
