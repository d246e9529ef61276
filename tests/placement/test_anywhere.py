"""Stations between the nodes, against brute force and closed forms."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from placement import Request, place
from placement.anywhere.solve import place_along_links
from tests.placement.graphs import all_distances, graph_of, looped_tree, radius_of, small_networks


def from_point(matrix, network, start, end, along):
    if start == end:
        return matrix[start]
    return np.minimum(along + matrix[start], network[start][end]["length"] - along + matrix[end])


def from_every_centre(matrix, network):
    """A station can always move to a node, or to halfway between two nodes (Minieka 1970)."""
    rows = list(matrix)
    for start, end, length in network.edges(data="length"):
        near = np.isfinite(matrix[start])
        halfway = (length + matrix[end, near][:, None] - matrix[start, near]) / 2
        for along in np.unique(halfway[(halfway > 0) & (halfway < length)].round(12)):
            rows.append(from_point(matrix, network, start, end, along))
    return np.array(rows)


def least_radius(rows, count, existing, redundancy):
    choices = np.array(
        [
            (*existing, *new)
            for new in itertools.combinations_with_replacement(
                range(len(rows)), count - len(existing)
            )
        ]
    )
    return np.sort(rows[choices], axis=1)[:, redundancy - 1].max(axis=1).min()


@settings(max_examples=80, deadline=None, derandomize=True)
@given(
    small_networks(most=8), st.integers(1, 3), st.sampled_from([(), (), (1,)]), st.integers(1, 2)
)
def test_the_radius_is_that_of_brute_force(network, count, existing, redundancy):
    pieces = list(nx.connected_components(network))
    assume(len(pieces) * redundancy <= count <= len(network))
    assume(min(map(len, pieces)) >= redundancy)
    matrix = all_distances(network, "length")
    request = Request("optimal", count, existing=existing, redundancy=redundancy)
    found = place_along_links(graph_of(network), request)
    best = least_radius(from_every_centre(matrix, network), count, existing, redundancy)
    assert found.optimal and (found.radius, found.lower_bound) == approx((best, best), abs=1e-7)
    rows = [*matrix[list(existing)], *(from_point(matrix, network, *site) for site in found.sites)]
    assert len(rows) == count
    assert radius_of(np.array(rows), range(count), redundancy) == approx(best, abs=1e-7)


@pytest.mark.parametrize("shape", [nx.path_graph, nx.cycle_graph])
@pytest.mark.parametrize(("nodes", "count"), [(10, 1), (10, 5), (12, 2), (13, 3), (60, 6), (7, 7)])
def test_on_lines_and_rings_each_station_stands_amid_its_share(shape, nodes, count):
    found = place_along_links(graph_of(shape(nodes)), Request("optimal", count))
    assert found.optimal and found.radius == (math.ceil(nodes / count) - 1) / 2


def test_the_freedom_buys_at_most_half_the_longest_link():
    graph = graph_of(looped_tree(150, 6, seed=3, lengths=(40, 73.5, 100)))
    on_nodes = place(graph, Request("optimal", 6, "length")).radius
    anywhere = place_along_links(graph, Request("optimal", 6))
    assert anywhere.optimal and on_nodes - 50 <= anywhere.radius <= on_nodes


def test_the_fewest_stations_for_a_radius_may_stand_between_nodes():
    found = place_along_links(graph_of(nx.cycle_graph(12)), Request("optimal", radius=1.7))
    assert (len(found.sites), found.stations_lower_bound, found.radius) == (3, 3, 1.5)
