"""Small graphs, and answers found by brute force with NetworkX's distances."""

import itertools
import math

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from placement import Graph


def graph_of(network):
    network = nx.convert_node_labels_to_integers(network)
    links = list(network.edges(data="length", default=1))
    return Graph.from_links(len(network), [link[:2] for link in links], [link[2] for link in links])


def looped_tree(nodes, loops, seed, lengths=(1,)):
    rng = np.random.default_rng(seed)
    network = nx.empty_graph(nodes)
    network.add_edges_from(
        (node, node - rng.integers(1, min(node, 4) + 1)) for node in range(1, nodes)
    )
    network.add_edges_from(rng.choice(nodes, 2, replace=False).tolist() for _ in range(loops))
    for *_, link in network.edges(data=True):
        link["length"] = float(rng.choice(lengths))
    return network


@st.composite
def small_networks(draw, most=11):
    """Trees and graphs with loops, now and then in pieces, with awkward lengths."""
    nodes = draw(st.integers(2, most))
    loops, seed = draw(st.sampled_from([0, 1, 2, 4, 8])), draw(st.integers(0, 10**6))
    network = looped_tree(nodes, loops, seed, lengths=(0, 0.1, 0.2, 0.3, 1, 2.5, 100 / 3))
    network.remove_edges_from(list(network.edges)[: draw(st.sampled_from([0, 0, 0, 1, 2]))])
    return network


def all_distances(network, metric="hops"):
    weight = "length" if metric == "length" else None
    return nx.floyd_warshall_numpy(network, range(len(network)), weight=weight)


def radius_of(matrix, stations, redundancy=1):
    if len(stations) < redundancy:
        return math.inf
    return np.sort(matrix[list(stations)], axis=0)[redundancy - 1].max()


def least_radius(matrix, count, candidates=None, existing=(), redundancy=1):
    sites = set(range(len(matrix)) if candidates is None else candidates) - set(existing)
    if count < len(existing):
        return math.inf
    choices = itertools.combinations(sites, count - len(existing))
    return min(
        (radius_of(matrix, (*existing, *new), redundancy) for new in choices), default=math.inf
    )
