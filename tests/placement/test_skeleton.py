import networkx as nx
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from placement import Graph
from placement.skeleton import Skeleton

chains = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(0, 6)), max_size=9)


@settings(max_examples=150)
@given(chains, st.integers(0, 15))
def test_balls_equal_a_breadth_first_search(chains, radius):
    """Six joints, with loops and parallel chains of any length between them."""
    graph = nx.empty_graph(6)
    for head, tail, size in [(0, 1, 1), *chains]:
        if head != tail or size >= 2:
            nx.add_path(graph, [head, *range(len(graph), len(graph) + size), tail])
    links = Graph.from_links(len(graph), list(graph.edges)).distances("hops").links
    skeleton = Skeleton(links, np.arange(len(graph)) < 6)
    for node in graph:
        expected = nx.single_source_shortest_path_length(graph, node, radius)
        assert sorted(zip(*skeleton.ball(node, radius), strict=True)) == sorted(expected.items())
