"""Graphs and data frames in and out, and the short ways to vary a run."""

import json

import networkx as nx
import pytest
from pytest import approx

import beltsim
from beltsim.cli import main
from beltsim.output.documents import write_scenario
from beltsim.output.figures import style
from scenarios.errors import InputError

SMALL = {"protocol.name": "ideal", "image.size": "100 B"}
LINE = ["--set", "layout.generator=line", "--set"]


def run_command(capsys, *words):
    with pytest.raises(SystemExit) as ended:
        main(["run", *words, "--json"])
    printed = capsys.readouterr()
    return json.loads(printed.out) if ended.value.code == 0 else printed.err


def test_a_run_on_a_graph_has_the_graphs_radius_and_repeats_from_its_result(tmp_path):
    graph = nx.grid_2d_graph(3, 5)
    result = beltsim.run(graph, SMALL | {"placement.method": "optimal"})
    assert (result.nodes, result.max_hops) == (15, nx.radius(graph))
    assert result.stations == ["(1, 2)"]
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    assert beltsim.run(tmp_path).completion_time_s == result.completion_time_s
    write_scenario(tmp_path / "plan.toml", result.scenario, "As a plan saves it.")
    assert beltsim.run(tmp_path / "plan.toml").completion_time_s == result.completion_time_s


def test_studies_take_a_graph():
    study = beltsim.sweep(
        nx.path_graph(9), SMALL, vary={"placement.stations": [1, 3]}, replications=1, jobs=1
    )
    assert study.to_pandas("runs")["max_hops"].tolist() == [4, 1]


def test_a_graphs_attributes_are_read_like_columns():
    graph = nx.Graph()
    graph.add_edge("Gate", "Face", weight=300, roadway="Drift", shape=object())
    graph.add_node("Lone", mains=True)
    assert beltsim.layout(graph.subgraph(["Gate", "Face"])).link_table()["length"] == [300]
    tunnels = beltsim.layout(graph, {"layout.spacing": "100 m"})
    assert tunnels.node_table()["where"][1] == "Drift, 100 m from Gate"
    with pytest.raises(InputError, match="directed"):
        beltsim.run(nx.DiGraph([(1, 2)]))


def test_a_layout_goes_to_networkx_and_back():
    ring = beltsim.layout({"layout": {"generator": "ring", "nodes": 7, "spacing": "50 m"}})
    graph = ring.to_networkx()
    assert nx.is_isomorphic(graph, nx.cycle_graph(7))
    assert graph.size("length") == approx(350) and len(graph.nodes["0"]["pos"]) == 2
    again = beltsim.layout(graph)
    assert again.to_pandas("links").equals(ring.to_pandas("links"))
    assert again.to_pandas()["x_m"].to_dict() == approx(ring.to_pandas()["x_m"].to_dict())


def test_events_agree_with_the_counts_and_never_come_from_another_run(tmp_path):
    graph, small = nx.path_graph(["007", "=A1", "x"]), {"image.size": "100 B"}
    result = beltsim.run(graph, small, out=tmp_path, trace=True)
    events = result.to_pandas("events")
    assert (events["event"] == "sent").sum() == result.frames.sent
    assert set(events["node"]) == set(graph)
    assert events[events["event"] == "updated"].index.max() == approx(result.completion_time_s)
    assert beltsim.read(tmp_path).to_pandas("events").equals(events)
    (tmp_path / "events.csv").write_text("time_s\n")
    with pytest.raises(InputError, match="replaced"):
        result.to_pandas("events")
    with pytest.raises(InputError, match="not traced"):
        beltsim.run(graph, SMALL).to_pandas("events")


def test_run_takes_a_protocol_stations_and_an_image(capsys, tmp_path):
    (tmp_path / "2.bin").write_bytes(bytes(range(77)))
    words = [*LINE, "layout.nodes=9", "--protocol", "ideal", "--stations", "3", "--image"]
    result = run_command(capsys, *words, "2KiB")
    assert (result["protocol"], len(result["stations"])) == ("ideal", 3)
    assert result["image_bytes"] == 2048
    assert run_command(capsys, *words, str(tmp_path / "2.bin"))["image_bytes"] == 77
    assert "--stations many" in run_command(capsys, "--stations", "many")
    assert "both" in run_command(capsys, "--protocol", "mnp", "--set", "protocol.name=ideal")


@pytest.mark.parametrize(("nodes", "stations"), [(3, 1), (5, 1), (6, 5)])
def test_the_mines_stations_give_way_only_where_they_would_leave_no_sensor(capsys, nodes, stations):
    result = run_command(capsys, *LINE, f"layout.nodes={nodes}", "--protocol", "ideal")
    assert len(result["stations"]) == stations


def test_a_logarithmic_axis_says_so():
    _, axes = style.new_chart("Stations", "Time (s)", "")
    axes.plot([1, 100], [1, 100])
    for which in "xy":
        style.use_log_scale(axes, which)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Stations (log scale)", "Time (s, log scale)")


def test_stations_placed_on_a_grid_of_tuples_run_as_they_are():
    grid = nx.grid_2d_graph(3, 6)
    placed = beltsim.place(grid, 2, method="optimal")
    result = beltsim.run(grid, {"placement.at": placed.stations, "protocol.name": "ideal"})
    assert result.stations == [*map(str, placed.stations)]
    assert result.max_hops == placed.radius


def test_a_placement_gives_its_tables_to_pandas():
    placed = beltsim.place(nx.grid_2d_graph(1, 10), 2, method="optimal", curve=2)
    assert placed.to_pandas()["hops"].tolist() == [2, 1, 0, 1, 2] * 2
    assert placed.to_pandas("stations").to_dict("index") == {
        (0, 2): {"nodes": 5, "max_hops": 2},
        (0, 7): {"nodes": 5, "max_hops": 2},
    }
    assert placed.to_pandas("curve")["radius"].to_dict() == {1: 5, 2: 2}
