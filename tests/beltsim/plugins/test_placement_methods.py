"""A user's placement method, `choose(graph, k, rng)`."""

import json
import math
from functools import partial
from pathlib import Path

import networkx as nx
import pytest
from pytest import approx

import beltsim
from tests.beltsim.small_studies import command, line, table, untimed

pytestmark = pytest.mark.usefixtures("in_a_folder")

LINE = line(9, "ideal", radio={"hop_delay": "1 s"})
FIRST = "def choose(graph, k, rng):\n    print('choosing')\n    return list(graph)[:k]\n"
FARTHEST_FIRST = """import networkx as nx


def choose(graph, k, rng):
    nodes = list(graph)
    stations = [nodes[rng.integers(len(nodes))]]
    while len(stations) < k:
        away = nx.multi_source_dijkstra_path_length(graph, stations, weight="cost")
        stations.append(max(away, key=away.get))
    return stations
"""


@pytest.fixture
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("first.py").write_text(FIRST)


def first(graph, k, rng):
    return [node for node, is_free in graph.nodes(data="candidate") if is_free][:k]


def given_to_a_method(source, **keys):
    calls = []

    def spy(graph, k, rng):
        calls.append((graph, k))
        return first(graph, k, rng)

    beltsim.place(source, method=spy, **keys)
    return calls[0]


@pytest.mark.parametrize("method", [first, "first.py:choose", "first:choose"])
def test_it_is_scored_against_the_optimum(method):
    placed = beltsim.place(LINE, 1, method=method, curve=3)
    assert (placed.stations, placed.radius, placed.lower_bound) == (["0"], 8, 4)
    assert [(each.radius, each.lower_bound) for each in placed.curve] == [(8, 4), (7, 2), (6, 1)]


def test_its_prints_stay_out_of_the_json(capsys):
    code, out, err = command(capsys, "place", "tunnel", "--method", "first.py:choose", "--json")
    assert (code, json.loads(out)["method"], err) == (0, "first.py:choose", "choosing\n")
    assert str(Path("first.py").resolve()) in json.loads(out)["inputs"]


def test_the_graph_has_positions_lengths_and_qualities():
    spaced = {"layout": {"generator": "line", "nodes": 3, "spacing": "40 m"}}
    graph, _ = given_to_a_method(spaced, metric="length")
    assert math.dist(graph.nodes["0"]["pos"], graph.nodes["2"]["pos"]) == approx(80)
    assert graph.edges["0", "1"] == approx({"length": 40, "loss": 0, "etx": 1, "cost": 40})
    Path("links.csv").write_text("from,to,length,loss\na,b,30,0.2\nb,c,50,0\n")
    graph, _ = given_to_a_method("links.csv", overrides={"radio.loss": 0.5})
    assert graph.edges["a", "b"] == approx({"length": 30, "loss": 0.6, "etx": 6.25, "cost": 1})


@pytest.mark.filterwarnings("ignore:two.geojson")
def test_pieces_that_are_left_to_a_mule_are_not_in_the_graph():
    lines = [[[0, 0], [200, 0]], [[600, 0], [800, 0]]]
    Path("two.geojson").write_text(json.dumps({"type": "MultiLineString", "coordinates": lines}))
    apart = {"layout": {"file": "two.geojson", "spacing": "100 m"}}
    graph, k = given_to_a_method(apart | {"mules": [{"route": ["3", "5"]}]}, k=1)
    assert (list(graph), k) == (["0", "1", "2"], 1)


def test_a_users_graph_keeps_its_nodes_and_attributes():
    own = nx.grid_2d_graph(3, 3)
    own.nodes[1, 1]["power"] = True
    graph, _ = given_to_a_method(own)
    assert graph.nodes[1, 1]["power"] and "candidate" not in own.nodes[1, 1]
    assert nx.utils.edges_equal(graph.edges, own.edges)
    drawn = beltsim.place(own, 2, method=lambda g, k, rng: rng.choice(list(g), k, replace=False))
    assert len(set(drawn.stations) & set(own)) == 2


def test_existing_stations_are_kept_and_not_counted_in_k():
    keys = {"k": 3, "existing": ["8"], "candidates": ["2", "4", "6"]}
    graph, k = given_to_a_method(LINE, **keys)
    assert k == 2 and graph.nodes["8"]["existing"]
    assert beltsim.place(LINE, method=first, **keys).stations == ["2", "4", "8"]
    with pytest.raises(beltsim.InputError, match="cannot work with radius"):
        beltsim.place(LINE, method=first, radius=2)


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("return ['0', '1', '2']", "it returned 3 nodes, but k is 2"),
        ("return []", "it returned 0 nodes"),
        ("return [0, 1]", "it returned 0, which is not in the graph. Its nodes are like '0'"),
        ("return [['0'], {}]", r"it returned \['0'\], which is not in"),
        ("return ['1', '1']", "it returned the node '1' twice"),
        ("return ['0', '8']", "it returned '8', which is no candidate"),
        ("return '01'", "it returned '01', not a list"),
        ("pass", "it returned None, not a list"),
        ("return graph.nodes['x']", "KeyError: 'x'"),
        ("yield 1 / 0", "ZeroDivisionError"),
        ("raise SystemExit(0)", r"SystemExit: it called sys.exit\(0\)"),
    ],
)
def test_a_wrong_answer_names_its_line(body, complaint):
    Path("bad.py").write_text(f"def choose(graph, k, rng):\n    k += 0\n    {body}\n")
    with pytest.raises(beltsim.InputError, match=rf"^bad\.py, line 3, in choose: {complaint}"):
        beltsim.place(LINE, 2, method="bad.py:choose", candidates=range(5))


def test_a_piece_without_a_station_is_an_error_and_too_few_a_warning():
    with pytest.raises(
        beltsim.InputError, match="no station in the piece of the layout with node 2"
    ):
        beltsim.place(nx.Graph([(0, 1), (2, 3)]), 2, method=first)
    with pytest.warns(beltsim.InputWarning, match="fewer than k"):
        assert beltsim.place(LINE, 2, method=lambda *_: ["0"]).stations == ["0", "8"]


def test_an_error_along_the_curve_is_not_passed_over():
    with pytest.raises(beltsim.InputError, match="2 nodes, but k is 1"):
        beltsim.place(LINE, 2, method=lambda *_: ["0", "1"], curve=2)


def test_it_is_called_again_only_if_it_drew():
    calls = []

    def steady(graph, k, rng):
        calls.append(k)
        return ["0"]

    def lucky(graph, k, rng):
        return rng.choice(list(graph), k)

    one, two = (
        beltsim.compare(LINE, placement=[steady, lucky], replications=8, jobs=jobs).rows
        for jobs in (1, 2)
    )
    times_s = [row["completion_time_s"] for row in one]
    assert calls == [1, 1] and untimed(one) == untimed(two)
    assert set(times_s[:8]) == {8} and len(set(times_s[8:])) > 1
    again = beltsim.run(LINE, {"placement.method": lucky}, replication=5)
    assert again.completion_time_s == times_s[8 + 5]


def test_functions_of_one_name_are_told_apart():
    def at(graph, k, rng, node):
        return [node]

    methods = [lambda *_: ["0"], lambda *_: ["1"], partial(at, node="2"), "optimal"]
    for source in (LINE, LINE | {"placement": {"at": ["3"]}}):
        rows = beltsim.compare(source, placement=methods, replications=1, jobs=1).rows
        assert [row["completion_time_s"] for row in rows] == [8, 7, 6, 4]
    assert rows[2]["placement"].endswith(":at(node=2)")


def test_a_method_that_fails_in_one_replication_fails_that_run():
    def fickle(graph, k, rng):
        return ["0" if next(answers) else rng.random()] if rng.random() < 2 else []

    answers = iter([True, False, True])
    rows = beltsim.compare(LINE, placement=fickle, replications=3, jobs=1).rows
    assert [row["status"] for row in rows] == ["complete", "failed", "complete"]
    assert "in fickle: it returned" in rows[1]["error"]


def test_sweep_and_plan_take_it():
    keys = {"placement.method": "first.py:choose"}
    swept = beltsim.sweep(LINE, keys, vary={"placement.stations": "1..3"}, replications=1, jobs=1)
    assert [row["completion_time_s"] for row in swept.rows] == [8, 7, 6]
    Path("first.py").rename("moved.py")
    keys |= {"placement.file": "moved.py"}
    for asked in ({"overrides": keys}, {"placement": first}):
        assert beltsim.plan(LINE, deadline="6 s", jobs=1, **asked).stations == ["0", "1", "2"]


def test_the_glasgow_subway_with_a_users_method_beside_ours(shared_data, capsys):
    Path("placement.py").write_text(FARTHEST_FIRST)
    methods = ["placement.py:choose", "omss", "optimal"]
    code, _, _ = command(
        capsys,
        *("compare", shared_data / "layouts" / "glasgow-subway.geojson"),
        *("--placement", ",".join(methods), "--set", "placement.stations=3"),
        *("--set", "image.size=1KiB", "--replications", 2, "--jobs", 2, "--out", "versus"),
    )
    rows = table(Path("versus/summary.csv"))
    assert code == 0 and [(row["placement"], row["complete"]) for row in rows] == [
        (method, "2") for method in methods
    ]
    # On a ring of 106, three stations at best leave 18 hops. Farthest first leaves half of 53.
    assert [float(rows[each]["max_hops_mean"]) for each in (0, 2)] == [26, 18]
    assert methods[0] in Path("versus/report.html").read_text(encoding="utf-8")
