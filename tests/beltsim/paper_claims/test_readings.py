"""Each reading of the paper is what it says, and gets a verdict of its own."""

from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import beltsim
from beltsim.paper_claims.claims import CLAIMS
from beltsim.paper_claims.experiments import Experiments, Shape, Trial
from beltsim.paper_claims.own_layouts import own_layouts
from beltsim.paper_claims.readings import longest_simple_path, omss_as_printed
from placement import Request, place
from tests.beltsim.paper_claims.worlds import SMALL, World, finding
from tests.placement.graphs import all_distances, graph_of, looped_tree


@settings(max_examples=30)
@given(st.integers(10, 80), st.integers(0, 8), st.integers(1, 8), st.integers(0, 999))
def test_as_printed_opens_the_stations_that_omss_does(nodes, loops, count, seed):
    network = looped_tree(nodes, loops, seed)
    placed = place(graph_of(network), Request("omss", count, epsilon=0))
    assert set(omss_as_printed(all_distances(network), count)) <= set(placed.stations)


@settings(max_examples=40)
@given(st.integers(10, 22), st.integers(0, 3), st.integers(0, 999))
def test_the_longest_path_is_that_of_brute_force(nodes, loops, seed):
    network = looped_tree(nodes, loops, seed)
    paths = (path for one in network for path in nx.all_simple_paths(network, one, set(network)))
    assert longest_simple_path(graph_of(network)) == max(map(len, paths)) - 1


@pytest.mark.parametrize(
    "network", [nx.cycle_graph(30), nx.path_graph(30), nx.tadpole_graph(20, 10)]
)
def test_the_longest_path_may_visit_every_node(network):
    assert longest_simple_path(graph_of(network)) == 29


def test_each_reading_has_its_own_verdict():
    radii = {"omss": 130, "omss, every start": 105}
    found = finding("eq27-near-optimum", World(radius=lambda _, method, k: radii.get(method, 100)))
    verdicts = {name: each.verdict for name, each in found.readings.items()}
    assert verdicts == {"one start": "fails", "every start": "holds"}
    assert (found.verdict, found.agreeing, len(found.cases)) == ("holds with conditions", 3, 6)


@pytest.mark.parametrize("claim", [each.id for each in CLAIMS.values() if "OMSS" in each.statement])
def test_every_claim_about_omss_is_judged_from_one_start_and_from_all(claim):
    names = " ".join(finding(claim, World()).readings)
    assert "one start" in names and "every start" in names


def test_validate_and_run_mean_the_same_by_each_reading_of_eq_7():
    cost = Experiments(1, SMALL).cost(Trial(Shape("line", 6), "mnp", 3000))
    scenario = {"layout": {"generator": "line", "nodes": 6}, "placement": {"at": [0]}, "seed": 1}
    keys = {"protocol.name": "mnp", "image.size": "3000 B", "radio.profile": "paper"}
    theory = beltsim.run(scenario, keys).theory
    assert (cost.airtime_s, cost.first_hop_s) == approx((theory.hop_time_s, theory.first_hop_s))
    assert cost.airtime_s == approx(3000 * 32e-6)


def test_real_layouts_are_a_family_of_their_own(shared_data):
    experiments = Experiments(1, replace(SMALL, accuracy_nodes=(24,)))
    names = ["london-tube-dlr.graphml"]
    experiments.given = own_layouts(experiments, [shared_data / "layouts" / each for each in names])
    found = {case.name: case.measured for case in finding("eq27-near-optimum", experiments).cases}
    assert 1 <= found["your layouts; every start"] < found["your layouts; one start"]
