"""What every method promises, and what the papers promise of each."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from placement import METHODS, Graph, PlacementError, Request, Unsupported, assess, diameter, place
from tests.placement.graphs import (
    all_distances,
    graph_of,
    least_radius,
    looped_tree,
    small_networks,
)

FACTORS = {"exhaustive": 1, "gonzalez": 2, "hochbaum-shmoys": 2, "cds": 3}


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=25)
@given(small_networks(), st.integers(1, 5), st.booleans())
def test_every_result_is_true_and_keeps_its_guarantee(method, network, count, by_length):
    assume(nx.number_connected_components(network) <= count <= len(network))
    metric = "length" if by_length and "length" in METHODS[method].honours else "hops"
    matrix = all_distances(network, metric)
    placed = place(graph_of(network), Request(method, count, metric))
    nearest, best = matrix[list(placed.stations)].min(axis=0), least_radius(matrix, count)
    assert len(set(placed.stations)) == count
    assert placed.distance == approx(nearest)
    assert matrix[placed.nearest, range(len(network))] == approx(nearest)
    assert (placed.radius, placed.mean_distance) == approx((nearest.max(), nearest.mean()))
    assert placed.lower_bound <= best + 1e-9
    assert placed.optimal == (placed.lower_bound == placed.radius)
    assert method not in FACTORS or placed.radius <= FACTORS[method] * best + 1e-9


@pytest.mark.parametrize("method", [name for name in METHODS if name != "exhaustive"])
def test_a_seed_fixes_the_result(method):
    network = looped_tree(410, 6, seed=1)
    first, again = (place(graph_of(network), Request(method, 3, seed=7)) for _ in range(2))
    assert first == again


def test_another_seed_gives_other_random_stations():
    line = graph_of(nx.path_graph(100))
    assert len({place(line, Request("random", 3, seed=seed)).stations for seed in range(5)}) == 5


def literal_omss(network, count, starts="one"):
    """Algorithm 2 on the whole matrix, with none of the product's short cuts."""
    matrix = all_distances(network)
    depth = matrix[matrix[0].argmax()]
    outlying = sorted(range(len(network)), key=lambda node: -depth[node])
    boundaries = [node for node in outlying if network.degree[node] == 1] or outlying[:1]
    step = max(1, int(matrix.max()) // count)
    while True:
        for boundary in boundaries if starts == "all" else boundaries[:1]:
            within, stations = matrix <= step // 2, []
            candidates = matrix[boundary] == min(step // 2, matrix[boundary].max())
            uncovered = np.ones(len(matrix), dtype=bool)
            while len(stations) < count:
                stations.append(np.where(candidates, within[:, uncovered].sum(axis=1), -1).argmax())
                uncovered &= ~within[stations[-1]]
                if not uncovered.any():
                    return stations
                candidates = matrix[stations].min(axis=0) == step
                candidates = candidates if candidates.any() else uncovered
        step += 1


@pytest.mark.parametrize("starts", ["one", "all"])
@given(st.integers(10, 120), st.integers(0, 8), st.integers(1, 8), st.integers(0, 999))
def test_omss_opens_the_stations_of_the_literal_algorithm(starts, nodes, loops, count, seed):
    network = looped_tree(nodes, loops, seed)
    placed = place(graph_of(network), Request("omss", count, epsilon=0, starts=starts))
    assert set(literal_omss(network, count, starts)) <= set(placed.stations)


def test_out_of_time_omss_goes_on_from_one_start():
    graph = graph_of(looped_tree(120, 6, seed=1))
    hurried = place(graph, Request("omss", 5, starts="all", time_limit_s=0))
    assert hurried.timed_out
    assert hurried.stations == place(graph, Request("omss", 5)).stations


@settings(max_examples=25)
@given(small_networks(), st.integers(0, 3))
def test_every_start_serves_each_piece(network, more):
    count = min(len(network), nx.number_connected_components(network) + more)
    placed = place(graph_of(network), Request("omss", count, starts="all"))
    assert placed.radius == all_distances(network)[list(placed.stations)].min(axis=0).max() < np.inf


@given(st.integers(10, 150), st.integers(0, 8), st.integers(1, 8))
@settings(max_examples=15)
def test_omss_plus_is_never_worse_than_omss(nodes, loops, count):
    graph = graph_of(looped_tree(nodes, loops, seed=nodes))
    assert (
        place(graph, Request("omss+", count)).radius <= place(graph, Request("omss", count)).radius
    )


@pytest.mark.parametrize("method", ["omss", "even"])
def test_five_stations_on_a_line_stand_in_the_middle_of_each_fifth(method):
    assert place(graph_of(nx.path_graph(101)), Request(method, 5)).stations == (10, 30, 50, 70, 90)


@pytest.mark.parametrize("method", ["omss", "omss+", "optimal", "even"])
def test_pieces_share_the_stations_by_need(method):
    lines = nx.disjoint_union(nx.path_graph(63), nx.path_graph(21))
    placed = place(graph_of(lines), Request(method, 4))
    assert (placed.radius, placed.stations[-1]) == (10, 73)


def test_without_a_number_each_piece_gets_one_station():
    assert len(place(Graph.from_links(5, [(0, 1), (2, 3)]), Request()).stations) == 3


def test_fixed_stations_are_measured_over_the_pieces_that_they_reach():
    placed = assess(Graph.from_links(6, [(0, 1), (2, 3), (3, 4)]), [2])
    assert placed.distance.tolist() == [np.inf, np.inf, 0, 1, 2, np.inf]
    assert placed.nearest.tolist() == [-1, -1, 2, 2, 2, -1]
    assert (placed.method, placed.radius, placed.lower_bound, placed.mean_distance) == (
        "at",
        2,
        1,
        1,
    )


def test_of_repeated_links_the_shortest_counts():
    graph = Graph.from_links(2, [(0, 1), (1, 0), (1, 1), (0, 1)], [5, 3, 1, np.nan])
    assert assess(graph, [0], "length").radius == 3


@given(small_networks(most=40))
def test_the_diameter_is_that_of_networkx(network):
    pieces = (network.subgraph(nodes) for nodes in nx.connected_components(network))
    assert diameter(graph_of(network)) == max(map(nx.diameter, pieces))


@pytest.mark.parametrize(
    "constraint",
    [
        {"metric": "length"},
        {"candidates": [1]},
        {"existing": [1]},
        {"radius": 2},
        {"redundancy": 2},
    ],
)
def test_omss_refuses_each_constraint_and_names_a_method_that_has_it(constraint):
    with pytest.raises(Unsupported, match=f'{next(iter(constraint))}.*Use the method "optimal"'):
        place(graph_of(nx.path_graph(5)), Request("omss", **constraint))


@pytest.mark.parametrize(
    ("nodes", "asked", "message"),
    [
        (225, Request("exhaustive", 5), r"4\.6e9 combinations.*minutes"),
        (5000, Request("exhaustive", 2500), "more than a million years"),
        (20_000, Request("scr", 5), r"3\.2 GB"),
        (5, Request("omss", 6), "6 stations do not fit on 5 nodes"),
        (5, Request("omss", 0), "stations must be 1 or more"),
        (5, Request("optimal", 1, existing=[0, 1]), "Ask for 2 or more"),
        (5, Request("optimal", 1, candidates=[5]), "nodes from 0 to 4"),
        (5, Request("optimal", radius=1, candidates=[0, 1, 2]), "node 4"),
        (5, Request("optimal", 1, metric="length"), "needs a length"),
    ],
)
def test_an_impossible_request_says_why(nodes, asked, message):
    line = Graph.from_links(nodes, [(node, node + 1) for node in range(nodes - 1)])
    with pytest.raises(PlacementError, match=message):
        place(line, asked)
