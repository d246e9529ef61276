"""Routes and readings."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import beltsim
from beltsim.campaigns.record import Summary
from beltsim.output.documents import read_document, write_document
from simulator.kernel.clock import SECOND
from simulator.network.settings import NO_LIMIT
from simulator.network.tree import NOBODY, grow_tree
from tests.campaigns import outcome, run, scenario

weighted_links = st.dictionaries(
    st.tuples(st.integers(0, 11), st.integers(0, 11)).filter(lambda ends: ends[0] < ends[1]),
    st.sampled_from([1.0, 1.0, 1.5, 2.0, 3.7]),
    min_size=8,
)


def tree_on(links, stations=(0, 1), max_hops=NO_LIMIT, max_routers=NO_LIMIT):
    graph = nx.empty_graph(12)
    graph.add_weighted_edges_from((a, b, etx) for (a, b), etx in links.items())
    neighbours = [[(b, edge["weight"]) for b, edge in graph[a].items()] for a in range(12)]
    return graph, grow_tree(neighbours, stations, frozenset(), max_hops, max_routers)


def path_of(tree, node):
    return [node] if tree.parent[node] == NOBODY else [node, *path_of(tree, tree.parent[node])]


@given(weighted_links)
def test_each_route_has_the_least_expected_transmissions(links):
    graph, tree = tree_on(links)
    costs = {node: nx.path_weight(graph, path_of(tree, node), "weight") for node in tree.routed}
    assert costs == approx(nx.multi_source_dijkstra_path_length(graph, {0, 1}))


@given(weighted_links, st.integers(1, 4))
def test_a_hop_limit_leaves_out_only_the_nodes_that_are_farther(links, limit):
    graph, tree = tree_on(links, max_hops=limit)
    near = nx.multi_source_dijkstra_path_length(graph, {0, 1}, limit, lambda *_: 1)
    assert set(tree.routed) == set(near)
    assert all(len(path_of(tree, node)) - 1 <= limit for node in tree.routed)


@given(weighted_links, st.integers(1, 3))
def test_no_station_has_more_routers_than_its_limit(links, limit):
    _, tree = tree_on(links, max_routers=limit)
    for station in (0, 1):
        members = [node for node in tree.routed if path_of(tree, node)[-1] == station]
        assert len({tree.parent[node] for node in members} - {NOBODY} | {station}) <= limit


def test_two_good_hops_are_taken_before_one_bad_one(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,loss\na,b,0\nb,c,0\na,c,0.4\n")
    keys = {
        "layout": {"links": str(tmp_path / "links.csv")},
        "placement": {"at": ["a"]},
        "image": {"size": "1000 B"},
        "protocol": {"name": "zigbee"},
    }
    assert beltsim.run(keys).frames.by_kind["data"] == 20 + 2 * 20


@pytest.mark.parametrize("delay_s", [20, 60])
def test_routes_mend_after_the_stated_delay(delay_s):
    faults = [{"kind": "cut", "nodes": ["0", "1"], "at": "1 s"}]
    done = outcome(
        "ring", 4, "1000 B", "zigbee", faults=faults, routing__mend_delay=f"{delay_s} s",
        protocol__timeout="1 s", protocol__attempts=2, protocol__give_up="3 s",
    )  # fmt: skip
    assert done.ending == "complete"
    assert 0 < done.milestones_ns[1, -1] / SECOND - (1 + delay_s) < 15


def test_a_reading_takes_one_acknowledged_frame_for_each_hop():
    """With no update, a hop is a backoff, a frame of 67 B and the ack that lets the next begin."""
    keys = {"traffic": {"interval": "5 s"}, "protocol__pace": "10 s"}
    traffic = run("line", 4, "1000 B", "zigbee", **keys).traffic.without_update
    hop_ms = 1.12 + 0.32 + (6 + 45 + 40) * 0.032
    assert traffic.arrived_share == 1
    assert traffic.taken == approx(3 * 3 * 19 * 10 / 5, abs=4)
    assert traffic.mean_delay_s * 1000 == approx(2 * hop_ms + 0.736, rel=0.03)


@pytest.mark.parametrize("protocol", ["deluge", "belt", "thread"])
@pytest.mark.parametrize("mac", ["csma", "lpl", "tsch"])
def test_readings_share_the_air_with_any_protocol(protocol, mac):
    keys = {"traffic": {"interval": "2 s" if mac == "csma" else "20 s"}, "mac__kind": mac}
    result = run("line", 4, "2 KiB" if mac == "csma" else "600 B", protocol, **keys)
    traffic = result.traffic
    assert result.status == "complete"
    assert traffic.taken == traffic.arrived + traffic.lost + traffic.under_way
    assert traffic.lost >= 0
    assert traffic.taken == traffic.without_update.taken


def test_an_update_delays_the_readings_on_a_slotted_network():
    traffic = run("line", 4, "2 KiB", mac__kind="tsch", traffic={"interval": "10 s"}).traffic
    assert traffic.mean_delay_s > 1.2 * traffic.without_update.mean_delay_s


def test_readings_from_behind_a_roof_fall_are_lost():
    faults = [{"kind": "cut", "nodes": ["1", "2"], "duration": "100 s"}]
    traffic = run("line", 3, "50 B", "zigbee", faults=faults, traffic={"interval": "5 s"}).traffic
    assert traffic.lost == approx(21, abs=1)


def test_readings_are_saved_shown_and_compared(tmp_path):
    keys = scenario("line", 3, "500 B", "zigbee", traffic={"interval": "1 s"})
    result = beltsim.run(keys)
    write_document(tmp_path / "result.json", result.to_dict())
    assert read_document(tmp_path / "result.json", Summary, 1).traffic == result.traffic
    assert "Without update" in str(result)
    study = beltsim.compare(keys, protocol=["zigbee", "deluge"], replications=2, jobs=1)
    assert study.rows[0]["readings_arrived_share"] == result.traffic.arrived_share
    assert "Readings arrived" in str(study)
