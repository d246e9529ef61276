"""The heuristics for the load and for the choice of mules, against brute force."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from placement import PlacementError, Request, place
from placement.mules import choose_mules
from tests.placement.graphs import all_distances, graph_of, looped_tree


def load_with_ties(matrix, stations):
    rows = matrix[list(stations)]
    return (rows == rows.min(axis=0)).sum(axis=1).max()


@pytest.mark.parametrize("metric", ["hops", "length"])
@pytest.mark.parametrize("seed", range(4))
def test_the_load_is_that_of_brute_force(seed, metric):
    network = looped_tree(16, seed % 3, seed, lengths=(1, 2, 7))
    matrix = all_distances(network, metric)
    least = min(load_with_ties(matrix, each) for each in itertools.combinations(range(16), 3))
    placed = place(graph_of(network), Request("balanced", 3, metric))
    assert (
        placed.load_lower_bound <= placed.load <= load_with_ties(matrix, placed.stations) == least
    )
    assert placed.load_lower_bound == 6


def test_the_hop_limit_comes_before_the_load():
    broom = graph_of(nx.compose(nx.star_graph(12), nx.path_graph(range(12, 31))))
    assert place(broom, Request("balanced", 3)).radius > 3
    assert len(place(broom, Request("balanced", hop_limit=3)).stations) == 3
    assert place(broom, Request("balanced", 3, hop_limit=3)).radius == 3
    with pytest.raises(PlacementError, match=r"5 hops out, and the hop limit is 3\. Ask for 3 st"):
        place(broom, Request("balanced", 2, hop_limit=3))


def test_each_piece_keeps_a_station_and_constraints_hold():
    network = nx.disjoint_union(nx.path_graph(18), nx.path_graph(2))
    request = Request("balanced", 4, candidates=range(1, 20, 3), existing=[2])
    placed = place(graph_of(network), request)
    assert {2, 19} <= set(placed.stations) <= {2, *range(1, 20, 3)}
    assert placed.load_lower_bound == 6 and placed.load <= 7


OFFERS = st.tuples(st.sets(st.integers(0, 9), max_size=6), st.integers(0, 20))


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(OFFERS, min_size=1, max_size=8))
def test_the_mules_cost_at_most_the_greedy_bound(offers):
    visited, costs = zip(*offers, strict=True)

    def covers(chosen):
        return set().union(*(visited[each] for each in chosen)) == set().union(*visited)

    mules = range(len(offers))
    sets = (each for size in range(len(offers) + 1) for each in itertools.combinations(mules, size))
    least = min(sum(costs[mule] for mule in each) for each in sets if covers(each))
    chosen = choose_mules(visited, costs)
    harmonic = (1 / np.arange(1, max(map(len, visited)) + 1)).sum()
    assert covers(chosen) and sum(costs[mule] for mule in chosen) <= harmonic * least + 1e-9
    assert not any(covers(set(chosen) - {mule}) for mule in chosen)
