"""`beltsim.place`, `beltsim place` and the [placement] table, as a user meets them."""

import csv
import json
import math

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import beltsim
from beltsim.cli import main
from beltsim.stations.figures import territory_colours
from placement import Graph
from scenarios.settings.placement import PlacementSettings
from scenarios.site.cache import SiteCache
from scenarios.site.stations import place_stations

LINE = {"layout": {"generator": "line", "nodes": 21}}


def command(capsys, *words):
    with pytest.raises(SystemExit) as stopped:
        main(["place", *map(str, words)])
    return stopped.value.code, *capsys.readouterr()


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_a_graph_gets_its_own_nodes_back():
    result = beltsim.place(nx.grid_2d_graph(5, 5), 1, method="optimal")
    assert (result.stations, result.radius, result.optimal) == ([(2, 2)], 4, True)
    assert (result.nearest[0, 0], result.distance[0, 1]) == ((2, 2), 3)


def test_nodes_that_print_alike_stay_apart():
    assert beltsim.place(nx.path_graph([1, "1", 2]), 1, candidates=["1"]).stations == ["1"]


@pytest.mark.parametrize("attribute", ["length", "weight"])
def test_lengths_move_the_station_towards_the_long_link(attribute):
    graph = nx.MultiGraph()
    links = [("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("d", "e", 9), ("d", "e", 50)]
    graph.add_weighted_edges_from(links, weight=attribute)
    result = beltsim.place(graph, 1, metric="length")
    assert (result.method, result.stations, result.radius) == ("optimal", ["d"], 9)


@pytest.mark.parametrize(
    "asked", [{"radius": 3}, {"radius": "0.3 km"}, {"radius": 300, "metric": "length"}]
)
def test_three_stations_are_the_fewest_that_serve_seven_nodes_each(asked):
    result = beltsim.place(LINE, **asked)
    assert (result.stations, result.stations_lower_bound) == (["3", "10", "17"], 3)


def test_the_number_of_stations_includes_those_that_exist():
    assert beltsim.place(LINE, 2, existing=[0]).radius == 7  # 0 serves r + 1, the other 2r + 1


def test_fixed_stations_take_the_place_of_the_method_until_a_number_is_asked_for():
    scenario = beltsim.load(LINE, {"placement.stations": 3, "placement.at": 0})
    fixed = beltsim.place(scenario)
    assert (fixed.method, fixed.stations, fixed.radius, fixed.lower_bound) == ("at", ["0"], 20, 10)
    assert beltsim.place(scenario, 1).stations == ["10"]


@pytest.mark.parametrize(
    ("source", "asked", "message"),
    [
        (LINE, {"k": 0}, r"\[placement\] stations"),
        (LINE, {"k": 22}, "22 stations do not fit on 21 nodes"),
        (LINE, {"k": 2, "radius": 3}, "not both"),
        (LINE, {"method": "optimla"}, 'Did you mean "optimal"'),
        (LINE, {"method": "omss", "candidates": [1]}, "cannot work with candidates"),
        (LINE, {"existing": ["200"]}, 'existing: the line has no node "200". Did you mean "20"'),
        (LINE, {"radius": 2.5}, "not a radius"),
        (LINE, {"radius": "300 m", "metric": "hops"}, 'Set metric = "length"'),
        (LINE, {"candidates": []}, "the list is empty"),
        (LINE, {"curve": 0}, "whole number of stations"),
        (LINE, {"redundancy": 2, "curve": 1}, "would be empty"),
        (nx.path_graph("abc"), {"radius": 1, "candidates": ["a"]}, 'node "c"'),
        (nx.path_graph(3), {"existing": [7]}, "no node 7"),
        (nx.path_graph(3), {"metric": "length"}, "needs a length"),
        (nx.path_graph(3), {"overrides": {"radio.loss": 0.1}}, "no effect on a graph"),
        (nx.empty_graph(3), {"k": 2}, "3 separate pieces but 2 stations"),
        (nx.DiGraph([(0, 1)]), {}, "directed"),
        (nx.Graph(), {}, "no nodes"),
    ],
)
def test_a_bad_request_is_explained(source, asked, message):
    with pytest.raises(beltsim.InputError, match=message):
        beltsim.place(source, **asked)


@pytest.mark.parametrize(
    "table",
    [
        {"time_limit": "5 s"},
        {"method": "even", "epsilon": 0.1},
        {"method": "even", "starts": "all"},
        {"at": 0, "redundancy": 2},
        {"method": "optimal", "radius": 3, "stations": 1},
    ],
)
def test_a_setting_that_does_nothing_is_warned_about(table):
    with pytest.warns(beltsim.InputWarning, match=f"{list(table)[-1]} has no effect"):
        beltsim.place(LINE | {"placement": table})


def test_a_search_that_is_cut_short_says_so():
    with pytest.warns(beltsim.InputWarning, match="reached its time limit"):
        result = beltsim.place(nx.grid_2d_graph(8, 8), 15, method="optimal", time_limit=0)
    assert result.timed_out and result.lower_bound < result.radius


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "table", [{}, {"radius": "0.8 km"}, {"radius": 0}, {"at": [0, "a"], "time_limit": "1.5 s"}]
)
def test_settings_read_back_as_they_were_written(table):
    settings = PlacementSettings.model_validate(table)
    written = settings.model_dump(mode="json", by_alias=True, exclude_none=True)
    again = PlacementSettings.model_validate(written)
    assert again == settings and type(again.radius) is type(settings.radius)


def test_only_usable_links_are_planned_on():
    sensors = SiteCache().coverage(beltsim.load(LINE))
    usable = Graph.from_links(
        21, np.delete(sensors.network.link_ends, 2, axis=0)
    )  # cuts off 0, 1 and 2
    assert len(place_stations(beltsim.load({}), sensors, 1, usable, None).stations) == 2
    with pytest.raises(beltsim.InputError, match=r"2 separate pieces but 1 station.*radio\.radius"):
        place_stations(beltsim.load({"placement": {"stations": 1}}), sensors, 1, usable, None)


def test_the_suggested_snap_cures_too_few_stations(tmp_path, capsys):
    lines = {"type": "MultiLineString", "coordinates": [[[0, 0], [500, 0]], [[504.2, 0], [900, 0]]]}
    path = tmp_path / "gap.geojson"
    path.write_text(json.dumps({"type": "Feature", "properties": {}, "geometry": lines}))
    words = [path, "-k", 1, "--set", "layout.units=m"]
    status, _, said = command(capsys, *words)
    assert status == 2
    assert "gap.geojson: the layout has 2 separate pieces but 1 station." in said
    assert 'The nearest gap is 4.2 m: set layout.snap = "5 m"' in said
    assert command(capsys, *words, "--set", "layout.snap=5 m")[0] == 0


def test_the_command_writes_stations_territories_and_the_curve(tmp_path, capsys):
    (tmp_path / "line.toml").write_text('[layout]\ngenerator = "line"\nnodes = 21\n')
    words = [tmp_path / "line.toml", "--method", "optimal", "-k", 3, "--out", tmp_path, "--json"]
    status, printed, _ = command(capsys, *words, "--curve", 6)
    summary = json.loads(printed)
    assert status == 0 and summary == json.loads((tmp_path / "placement.json").read_text())
    assert (summary["radius"], summary["lower_bound"], summary["optimal"]) == (3, 3, True)
    assert summary["mean_distance"] == approx(12 / 7) and summary["timing"]["place_s"] > 0
    assert [list(row.values()) for row in rows_of(tmp_path / "stations.csv")] == [
        [str(node), f"{100.0 * node}", "0.0", "7", "3", f"at ({100 * node}, 0)"]
        for node in (3, 10, 17)
    ]
    eighth = rows_of(tmp_path / "territories.csv")[8]
    assert eighth == {"id": "8", "station": "10", "hops": "2", "where": "at (800, 0)"}
    radii = [int(row["radius"]) for row in rows_of(tmp_path / "curve.csv")]
    assert radii == [math.ceil((21 / k - 1) / 2) for k in range(1, 7)]
    assert (tmp_path / "stations.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "curve.png").exists()
    command(capsys, *words)
    assert not list(tmp_path.glob("curve.*"))


def test_territories_that_touch_differ_in_colour():
    site = SiteCache().site(beltsim.load("mine", {"placement.stations": 30}))
    colour = territory_colours(site.placement, site.network)[site.network.link_ends]
    station = site.placement.nearest[site.network.link_ends]
    assert ((colour[:, 0] == colour[:, 1]) == (station[:, 0] == station[:, 1])).all()


def test_the_keyword_and_the_key_make_omss_try_every_start():
    by_key = beltsim.place("mine", 3, overrides={"placement.starts": "all"})
    by_keyword = beltsim.place("mine", 3, starts="all", time_limit=60)
    assert by_key.stations == by_keyword.stations
    assert by_key.radius < beltsim.place("mine", 3).radius
