"""The exact methods against brute force, closed forms and a plain integer program."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import LinearConstraint, milp

from placement import PlacementError, Request, place
from tests.placement.graphs import (
    all_distances,
    graph_of,
    least_radius,
    looped_tree,
    radius_of,
    small_networks,
)

metrics = st.sampled_from(["hops", "length"])


@st.composite
def constrained(draw):
    network = draw(small_networks())
    nodes = st.sampled_from(range(len(network)))
    return network, {
        "candidates": draw(st.none() | st.lists(nodes, min_size=len(network) // 2, unique=True)),
        "existing": draw(st.just([]) | st.lists(nodes, max_size=2, unique=True)),
        "redundancy": draw(st.sampled_from([1, 1, 2, 3])),
    }


@pytest.mark.parametrize("method", ["optimal", "binary", "cik"])
@settings(max_examples=120)
@given(constrained(), metrics, st.integers(1, 5))
def test_the_radius_equals_brute_force_under_any_constraints(method, case, metric, count):
    network, rules = case
    matrix = all_distances(network, metric)
    best = least_radius(matrix, count, **rules)
    request = Request(method, count, metric, **rules)
    if best == math.inf:
        with pytest.raises(PlacementError):
            place(graph_of(network), request)
        return
    placed = place(graph_of(network), request)
    assert placed.optimal and placed.radius == placed.lower_bound == approx(best)
    assert radius_of(matrix, placed.stations, rules["redundancy"]) == approx(best)
    assert len(set(placed.stations)) == count
    new = set(placed.stations) - set(rules["existing"])
    assert len(new) == count - len(rules["existing"])
    assert rules["candidates"] is None or new <= set(rules["candidates"])


@settings(max_examples=150)
@given(constrained(), metrics, st.sampled_from([0, 0.3, 1, 2, 3, 100 / 3, 1e9]))
def test_the_fewest_stations_for_a_radius_equal_brute_force(case, metric, radius):
    network, rules = case
    matrix = all_distances(network, metric)
    counts = range(1, len(network) + 1)
    fewest = next((k for k in counts if least_radius(matrix, k, **rules) <= radius + 1e-9), None)
    request = Request("optimal", metric=metric, radius=radius, **rules)
    if fewest is None:
        with pytest.raises(PlacementError):
            place(graph_of(network), request)
        return
    placed = place(graph_of(network), request)
    assert placed.optimal and len(placed.stations) == placed.stations_lower_bound == fewest
    assert placed.radius == approx(least_radius(matrix, fewest, **rules))


def fewest_by_plain_program(matrix, radius, redundancy):
    ones = np.ones(len(matrix))
    served = LinearConstraint(matrix <= radius, lb=redundancy)
    return round(milp(ones, constraints=served, integrality=ones, bounds=(0, 1)).fun)


@pytest.mark.parametrize("loops", [0, 12])
@pytest.mark.parametrize(("metric", "redundancy"), [("hops", 1), ("length", 1), ("hops", 2)])
def test_a_larger_graph_agrees_with_set_cover_on_the_whole_matrix(loops, metric, redundancy):
    network = looped_tree(420, loops, seed=loops, lengths=(1, 2, 7.5))
    matrix = all_distances(network, metric)
    placed = place(graph_of(network), Request("optimal", 9, metric, redundancy=redundancy))
    assert placed.optimal and placed.radius == radius_of(matrix, placed.stations, redundancy)
    assert fewest_by_plain_program(matrix, placed.radius - 0.25, redundancy) > 9


@pytest.mark.parametrize("shape", [nx.path_graph, nx.cycle_graph])
@pytest.mark.parametrize(("nodes", "count"), [(101, 1), (100, 7), (1000, 3), (2001, 20)])
def test_a_station_on_a_line_or_ring_serves_2r_plus_1_nodes(shape, nodes, count):
    placed = place(graph_of(shape(nodes)), Request("optimal", count))
    assert placed.optimal and placed.radius == math.ceil((nodes / count - 1) / 2)


@pytest.mark.parametrize(("side", "dominating"), [(5, 7), (6, 10), (7, 12), (8, 16)])
def test_one_hop_on_a_square_grid_takes_its_domination_number(side, dominating):
    placed = place(graph_of(nx.grid_2d_graph(side, side)), Request("optimal", radius=1))
    assert placed.optimal and len(placed.stations) == dominating


@pytest.mark.parametrize("handle", [9, 499])
def test_a_tie_in_radius_goes_to_the_lower_mean_distance(handle):
    broom = nx.path_graph(handle + 1)  # two centres; the bristles make the later one better
    broom.add_edges_from((handle - 1, handle + bristle) for bristle in range(1, 6))
    assert place(graph_of(broom), Request("optimal", 1)).stations == (handle // 2 + 1,)


def test_spare_stations_are_used_to_lower_the_mean_distance():
    placed = place(graph_of(nx.star_graph(9)), Request("optimal", 4))
    assert (placed.radius, placed.mean_distance) == (1, approx(6 / 10))


@pytest.mark.parametrize("method", ["optimal", "binary", "cik", "saa", "scr", "cds", "cdsh+"])
def test_with_no_time_the_placement_is_whole_and_its_gap_is_true(method):
    network = nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 8))
    placed = place(graph_of(network), Request(method, 15, time_limit_s=0))
    assert placed.timed_out and not placed.optimal and len(set(placed.stations)) == 15
    assert placed.lower_bound <= 2 <= placed.radius  # one hop takes 16 stations
    assert placed.radius == radius_of(all_distances(network), placed.stations)
