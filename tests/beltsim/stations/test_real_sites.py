"""Stations between sensors, by expected transmissions and by load, as a user asks for them."""

import itertools
import json
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import beltsim
from scenarios.layouts.points import read_point, with_points
from scenarios.site.cache import SiteCache
from tests.campaigns import scenario
from tests.placement.graphs import looped_tree

ANYWHERE = {"placement.anywhere": True}


def line(nodes, protocol="ideal", **keys):
    return scenario(nodes=nodes, protocol=protocol, placement__at=None, **keys)


def roadways(folder, network, **radio):
    """A sensor stands at each node of `network` where it branches or ends."""
    rows = [f"n{a},n{b},{length}" for a, b, length in network.edges(data="length")]
    (folder / "roads.csv").write_text("\n".join(["from,to,length", *rows]))
    layout = {"links": str(folder / "roads.csv"), "spacing": "90 m"}
    return {"layout": layout, "radio": radio, "protocol": {"name": "ideal"}}


def test_a_site_is_a_roadway_and_a_distance_and_reads_back(tmp_path):
    best = beltsim.place(line(10), 1, metric="length", anywhere=True, out=tmp_path)
    assert (best.stations, best.radius, best.optimal) == (["50 m from 4 to 5"], 450, True)
    assert best.sites == [{"id": "50 m from 4 to 5", "from": "4", "to": "5", "distance_m": 50}]
    assert beltsim.read(tmp_path).to_dict() == best.to_dict()
    (feature,) = json.loads((tmp_path / "stations.geojson").read_text())["features"]
    assert feature["geometry"]["coordinates"][:2] == approx([450, 0])


def test_the_station_is_a_device_of_its_own_and_every_sensor_needs_the_image():
    result = beltsim.run(line(10, radio__hop_delay="1 s"), {"placement.at": "0.45 km from 0 to 9"})
    table = result.node_table()
    assert table["completion_time_s"].tolist() == [5, 4, 3, 2, 1, 1, 2, 3, 4, 5, 0]
    assert table["is_station"].tolist() == [False] * 10 + [True]


@pytest.mark.filterwarnings("ignore:.*pieces")
@pytest.mark.parametrize("seed", range(4))
def test_hops_from_the_device_are_those_of_brute_force(tmp_path, seed):
    """Lengths are whole metres, so every change in who is heard falls on a metre."""
    network = looped_tree(9, seed % 3, seed, lengths=(30, 44, 61, 88))
    source = roadways(tmp_path, network, radius="70 m")
    source["layout"]["spacing"] = "9 km"
    layout = SiteCache().layout(beltsim.load(source))
    tunnels = nx.MultiGraph()
    spans = list(zip(*layout.span_ends.T.tolist(), layout.span_length_m.tolist(), strict=True))
    tunnels.add_weighted_edges_from(spans)
    metres = nx.floyd_warshall_numpy(tunnels, range(layout.node_count))
    hops = nx.floyd_warshall_numpy(nx.from_numpy_array((metres <= 70).astype(int)))
    heard = {
        tuple(np.minimum(x + metres[a], length - x + metres[b]) <= 70)
        for a, b, length in spans
        for x in range(int(length) + 1)
    }
    rows = [1 + hops[list(each)].min(axis=0) for each in heard if any(each)]
    for count in (1, 2, 3):
        choices = itertools.combinations_with_replacement(rows, count)
        least = min(np.min(each, axis=0).max() for each in choices)
        if least == np.inf:
            with pytest.raises(beltsim.InputError, match="separate pieces"):
                beltsim.place(source, count, anywhere=True)
            continue
        best = beltsim.place(source, count, anywhere=True)
        assert (best.radius, best.lower_bound, best.optimal) == (least, least, True)
        assert beltsim.run(source, {"placement.at": best.stations}).max_hops == least


def test_one_device_can_serve_two_sensors_that_do_not_hear_each_other():
    best = beltsim.place(line(6, radio__radius="60 m"), radius=1, anywhere=True)
    assert best.stations == ["50 m from 0 to 1", "50 m from 2 to 3", "50 m from 4 to 5"]


@pytest.mark.parametrize("metric", ["hops", "length"])
def test_on_sinr_the_links_between_sensors_stay_as_they_were(metric):
    sites, keys = SiteCache(), {"radio__channel": "sinr", "placement__metric": metric}
    chosen = line(14, "deluge", placement__anywhere=True, placement__method="optimal", **keys)
    before, after = sites.coverage(chosen).links, sites.site(chosen).coverage.links
    assert after.power_dbm[: len(before.loss)].tolist() == before.power_dbm.tolist()
    result = beltsim.run(chosen)
    assert result.status == "complete" and result.placement.optimal


def test_new_sites_are_named_by_sensors_even_beside_an_existing_device():
    kept = ["10 m from 0 to 1"]
    best = beltsim.place(line(2), 3, metric="length", anywhere=True, existing=kept, redundancy=2)
    assert best.radius == 50 and best.stations[:2] == [*kept, "50 m from 0 to 1"]
    assert len(beltsim.run(line(2), {"placement.at": best.stations}).stations) == 3


def test_a_point_follows_the_bends_of_its_tunnel():
    layout = SiteCache().layout(beltsim.load("mine", {"layout.spacing": "9 km"}))
    span = layout.bends.edge[0]
    start, end = (layout.ids[node] for node in layout.span_ends[span])
    bend_m = np.linalg.norm(layout.bends.points[0] - layout.positions_m[layout.span_ends[span, 0]])
    point = read_point(layout, f"{bend_m} m from {start} to {end}")
    divided = with_points(layout, [point], ["here"])
    assert divided.positions_m[-1] == approx(layout.bends.points[0])
    drawn_m = sum(np.hypot(*np.diff(each, axis=0).T).sum() for each in divided.map_lines())
    assert drawn_m == approx(layout.tunnel_length_m) == divided.tunnel_length_m


def test_a_plan_keeps_its_points_in_the_saved_scenario(tmp_path):
    source = line(8, radio__hop_delay="1 s", radio__radius="150 m")
    plan = beltsim.plan(source, ANYWHERE | {"placement.method": "optimal"}, deadline="1 s", jobs=1)
    assert plan.stations == ["50 m from 1 to 2", "50 m from 5 to 6"]
    assert beltsim.run(plan.scenario).completion_time_s == 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"at": "300 m from 0 to 2"}, "past the end of that way, which is 200 m long"),
        ({"at": "30 m from 0 to 77"}, 'has no node "77"'),
        ({"anywhere": True, "method": "omss"}, 'Use the method "optimal"'),
        ({"anywhere": True, "metric": "etx", "redundancy": 2}, "cannot go with"),
        ({"anywhere": True, "radius": 0}, "least radius is 1 hop"),
        ({"stations": 0}, r"unless there are \[\[mules\]\]"),
        ({"method": "optimal", "radius": 2, "candidates": "0,1"}, "can be met is 4 hops"),
        ({"method": "optimal", "radius": "50 m", "redundancy": 2}, "can be met is 100 m"),
    ],
)
def test_what_cannot_be_placed_says_why(keys, message):
    with pytest.raises(beltsim.InputError, match=message):
        beltsim.place({"layout": {"generator": "line", "nodes": 6}, "placement": keys})


def test_etx_counts_the_frame_and_its_reply():
    chain = nx.path_graph(7)
    chain.edges[0, 1]["loss"] = 0.5  # 1 / (0.5 × 0.5) = 4 transmissions
    assert beltsim.place(chain, 1, method="optimal").stations == [3]
    best = beltsim.place(chain, 1, metric="etx")
    assert (best.radius, best.optimal, best.distance[0] - best.distance[1]) == (5, True, 4)
    lossy = beltsim.place(line(5, "deluge", radio__loss=0.2), 1, metric="etx")
    assert lossy.radius == approx(2 / 0.8**2)


def test_etx_follows_the_modelled_loss_on_sinr():
    weak = {"radio__channel": "sinr", "radio__margin": "0 dB", "radio__propagation__shadowing": 0}
    weak |= {"radio__propagation__asymmetry": 0, "radio__chip__noise": "-94 dBm"}
    source = line(3, "deluge", radio__chip__sensitivity="-95 dBm", radio__radius="101 m", **weak)
    assert beltsim.place(source, 1, metric="etx", overrides={"radio.usable_loss": 1}).radius > 1.1


def lossy_chain(folder, losses):
    rows = [f"{node},{node + 1},{loss}" for node, loss in enumerate(losses)]
    (folder / "links.csv").write_text("\n".join(["from,to,loss", *rows]))
    return {"layout": {"links": str(folder / "links.csv")}, "image": {"size": "100 B"}}


@pytest.mark.filterwarnings("ignore:.*weak link")
def test_a_device_beside_a_sensor_shares_its_measured_loss(tmp_path):
    """The links cost 4, 1, 1, 1, 1 and 1 transmissions."""
    source = lossy_chain(tmp_path, [0.5, 0, 0, 0, 0, 0])
    best = beltsim.place(source, 1, metric="etx", anywhere=True, candidates=["2", "3", "4"])
    assert (best.stations, best.radius, best.optimal) == (["beside 2"], 5, True)


def test_devices_stand_beside_the_candidates_with_no_proof_under_shadowing():
    keys = {"anywhere": True, "candidates": ["0", "3", "8", "11"]}
    best = beltsim.place(line(12), 2, **keys)
    assert (best.stations, best.radius, best.optimal) == (["beside 3", "beside 8"], 3, True)
    shadowed = beltsim.place(line(12, "deluge", radio__channel="sinr"), 2, **keys)
    assert (shadowed.optimal, shadowed.lower_bound) == (False, 0)


def test_a_radius_that_the_devices_miss_is_warned_of():
    with pytest.warns(beltsim.InputWarning, match="radius is not met: .* it is 1,"):
        beltsim.place(line(2), radius=0, anywhere=True, candidates=["0", "1"])


def test_devices_share_the_load_evenly_within_the_hop_limit():
    source = line(21, "zigbee", placement__method="balanced", protocol__max_hops=3)
    best = beltsim.place(source, anywhere=True)
    assert best.stations == ["beside 3", "beside 10", "beside 17"]
    assert (best.radius, best.load, best.load_lower_bound) == (3, 8, 8)


@pytest.mark.filterwarnings("ignore:.*weak link")
def test_plan_counts_transmissions_where_measured_loss_is_uneven(tmp_path):
    def metric(losses, protocol="belt", **placement):
        source = lossy_chain(tmp_path, losses) | {"placement": placement}
        plan = beltsim.plan(source, protocol=protocol, deadline="1 h", jobs=1, quick=True)
        return beltsim.load(plan.scenario).placement.metric

    assert metric([0.4, 0, 0]) == "etx"
    assert metric([0.4, 0, 0], metric="hops") == metric([0.4, 0, 0], "ideal") == "hops"
    assert metric([0.2, 0.21, 0.2]) == "hops"


def test_balanced_nearly_halves_the_load_in_the_mine():
    best = beltsim.place("mine", method="balanced")
    assert best.load == max(Counter(best.nearest.values()).values()) <= 46
    assert best.load_lower_bound == 45


def test_balanced_keeps_to_the_hop_limit_of_the_protocol():
    source = line(40, "zigbee", placement__method="balanced", protocol__max_hops=5)
    assert (len(beltsim.place(source).stations), beltsim.place(source).radius) == (4, 5)
    with pytest.raises(beltsim.InputError, match="Ask for 4 stations"):
        beltsim.place(source, 3)


def test_plan_balances_for_a_protocol_that_serves_in_turn_unless_it_is_told_otherwise():
    def methods(**keys):
        source = {"layout": {"generator": "line", "nodes": 5}, "image": {"size": "100 B"}}
        asked = {"protocol": "ideal,zigbee", "deadline": "1 h", "confidence": 0.5, "jobs": 1}
        rows = beltsim.plan(source, **asked, **keys).summary
        return {row["protocol"]: row["placement"] for row in rows}

    assert methods() == {"ideal": "optimal", "zigbee": "balanced"}
    assert methods(candidates="1,2") == methods(overrides=ANYWHERE) == methods()
    assert methods(placement="even") == {"ideal": "even", "zigbee": "even"}


def test_run_points_to_balanced_where_one_station_serves_most_nodes():
    result = beltsim.run(scenario(nodes=9, image="100 B", protocol="zigbee", placement__at="0,1"))
    assert "serves 8 nodes in turn, where an even share is 5" in result.advice
    assert result.advice.endswith("method=balanced --set placement.stations=2")


def test_run_says_when_other_sites_would_do_much_better():
    at_the_end = beltsim.run(scenario(nodes=21, protocol="ideal"))
    assert "from 20 hops to 10 hops or less" in at_the_end.advice in repr(at_the_end)
    changes = dict(each.strip().split("=") for each in at_the_end.advice.split("--set")[1:])
    followed = beltsim.run(scenario(nodes=21, protocol="ideal"), changes)
    assert (followed.max_hops, followed.advice) == (10, None)


def test_compare_shows_hops_beside_time():
    source = scenario(nodes=9, protocol="ideal")
    study = beltsim.compare(source, placement="at,optimal", replications=1, jobs=1)
    header, best, fixed = (row.split() for row in repr(study).splitlines() if "  " in row)
    assert header.index("Hops") + 1 == header.index("Median") and (fixed[5], best[5]) == ("8", "4")
