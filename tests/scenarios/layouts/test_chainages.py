"""Chainages and registers: sensors stand where their owners say, and are found in those words."""

import json
import warnings
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import beltsim
from scenarios.errors import InputError, InputWarning
from scenarios.layouts.chainages import chainage_in_words, roadway_and_chainage
from scenarios.layouts.points import read_point, with_points
from tests.scenarios.making import build, save

REGISTER = """\
Sensor,Tunnel,Chainage (m),Mains
U1,Up,5000,yes
U2,Up,5040,
U3,Up,5100,
U4,Up,5160,
D1,Down,5010,
D2,Down,5080,yes
D3,Down,5150,
"""
PASSAGE = 'Roadway,From,To,Length\nCP,"Up, ch 5+060","Down, ch 5+070",15\n'
ROADWAYS = """\
Tunnel,From,To,Start chainage,End chainage,Length (m)
Up,West,CP up,5+000,5+060,
Up,CP up,East,5+060,5+200,
Down,Yard,CP down,5+000,5+070,
Down,CP down,Sump,5+070,5+150,
CP,CP up,CP down,,,15
"""
LENGTHS = """\
Tunnel,From,To,Length (m)
Up,West,CP up,60
Up,CP up,East,140
Down,Yard,CP down,70
Down,CP down,Sump,80
CP,CP up,CP down,15
"""
LINES = {
    "Up": [[0, 0], [60, 0], [200, 0]],
    "Down": [[140, 15], [60, 15], [-10, 15]],  # drawn against its chainage
    "CP": [[60, 0], [60, 15]],
}
STARTS = {"Up": "5+000", "Down": "5+150 to 5+000"}
IDEAL = {"protocol.name": "ideal", "image.size": "100 B"}


def geojson(folder, lines, places=()):
    shapes = [("LineString", at, name) for name, at in lines.items()]
    shapes += [("Point", at, name) for name, at in dict(places).items()]
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": kind, "coordinates": at},
        }
        for kind, at, name in shapes
    ]
    return save(
        folder, "a.geojson", json.dumps({"type": "FeatureCollection", "features": features})
    )


def dxf(folder, lines):
    entities = "".join(
        f"0\nLWPOLYLINE\n8\n{name}\n" + "".join(f"10\n{x}\n20\n{y}\n" for x, y in points)
        for name, points in lines.items()
    )
    return save(folder, "a.dxf", f"0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n")


def distances(layout):
    pairs = layout.pairs_within(1e6)
    names = [frozenset(layout.ids[node] for node in ends) for ends in pairs.ends.tolist()]
    return dict(zip(names, pairs.length_m.tolist(), strict=True))


@pytest.fixture
def joined(tmp_path):
    files = save(tmp_path, "register.csv", REGISTER), save(tmp_path, "roadways.csv", ROADWAYS)
    return {"layout": {"file": str(files[0]), "links": str(files[1])}}


def test_bores_of_a_register_stay_apart_at_any_radius(tmp_path):
    layout = build(save(tmp_path, "a.csv", REGISTER))
    assert layout.ids == ("U1", "U2", "U3", "U4", "D1", "D2", "D3")
    assert layout.where[1] == "Up, ch 5+040" and layout.marked == {"Mains": ["U1", "D2"]}
    assert (layout.pieces, layout.tunnel_length_m, layout.default_radius_m) == (2, 300, 70)
    assert len(distances(layout)) == 6 + 3


WAYS_TO_JOIN = {
    "a passage": lambda at, file: build(file, links=save(at, "b.csv", PASSAGE)),
    "chainages": lambda at, file: build(file, links=save(at, "b.csv", ROADWAYS)),
    "no file": lambda at, file: build(None, register=file, chainages=save(at, "b.csv", ROADWAYS)),
    "lengths": lambda at, file: build(
        save(at, "b.csv", LENGTHS), register=file, start_chainage="5+000"
    ),
    "drawing": lambda at, file: build(
        geojson(at, LINES), units="m", register=file, start_chainage=STARTS
    ),
    "dxf": lambda at, file: build(dxf(at, LINES), register=file, start_chainage=STARTS),
    "drawing and chainages": lambda at, file: build(
        geojson(at, LINES, {"West": [0, 0], "Yard": [-10, 15], "Sump": [140, 15]}),
        units="m",
        register=file,
        chainages=save(at, "b.csv", ROADWAYS),
    ),
}


@pytest.mark.parametrize("way", WAYS_TO_JOIN)
def test_distances_through_a_passage_without_sensors_are_exact(tmp_path, way):
    layout = WAYS_TO_JOIN[way](tmp_path, save(tmp_path, "register.csv", REGISTER))
    at = {row[:2]: int(row.split(",")[2]) for row in REGISTER.splitlines()[1:]}
    passage = {"U": 5060, "D": 5070}
    expected = {
        frozenset((one, other)): abs(at[one] - at[other])
        if one[0] == other[0]
        else abs(at[one] - passage[one[0]]) + 15 + abs(at[other] - passage[other[0]])
        for one, other in combinations(at, 2)
    }
    assert layout.ids == tuple(at) and distances(layout) == approx(expected)
    assert layout.find("Down, ch 5+075") == (5, approx(5))
    if layout.to_scale:
        assert layout.positions_m[4] == approx([0, 15, 0])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 30)), min_size=1, max_size=10),
    st.lists(st.tuples(*[st.integers(0, 2), st.integers(0, 30)] * 2), max_size=5),
)
def test_any_register_keeps_the_distances_of_its_tunnels(tmp_path_factory, sensors, passages):
    """Against NetworkX, on a graph with a node at every metre mark. Sensors may share a mark."""
    folder, sensors = tmp_path_factory.mktemp("site"), [(0, 0), (0, 30), *sensors]
    graph = nx.Graph()
    for tunnel in range(3):
        nx.add_path(graph, [(tunnel, mark) for mark in range(31)], length=1)
    rows = [f"T{tunnel},,,0,30," for tunnel in range(3)]
    for number, (one, start, other, end) in enumerate(passages):
        nx.add_path(graph, [(one, start), number, (other, end)], length=2 + number)
        rows.append(f'P,"T{one}, ch {start}","T{other}, ch {end}",,,{4 + 2 * number}')
    listed = "".join(f"n{k},T{tunnel},{mark}\n" for k, (tunnel, mark) in enumerate(sensors))
    layout = build(
        save(folder, "a.csv", "Tunnel,From,To,Start ch,End ch,Length\n" + "\n".join(rows)),
        register=save(folder, "b.csv", "Sensor,Tunnel,Chainage\n" + listed),
    )
    away = dict(nx.all_pairs_dijkstra_path_length(graph, weight="length"))
    assert distances(layout) == approx(
        {
            frozenset((f"n{j}", f"n{k}")): away[one][other]
            for (j, one), (k, other) in combinations(enumerate(sensors), 2)
            if other in away[one]
        }
    )
    assert [layout.find(words) for words in layout.where] == [(k, 0) for k in range(len(sensors))]
    assert np.isfinite(layout.map_positions()).all() and layout.map_labels() is not None


def test_a_table_of_chainages_gives_tunnels_of_their_length(tmp_path):
    layout = build(save(tmp_path, "a.csv", ROADWAYS), spacing="50 m")
    assert layout.tunnel_length_m == 365
    assert layout.where[:4] == ["Up, ch 5+000", "Up, ch 5+030", "Up, ch 5+060", "Up, ch 5+107"]
    assert layout.find("up CH 5.2 km") == (layout.ids.index("East"), approx(0, abs=1e-3))
    with pytest.raises(InputError, match=r'fits Down, Up. Write it like "Up, ch 5\+100"'):
        layout.find("ch 5100")
    with pytest.raises(InputError, match=r"not in Down, whose chainages run from ch 5\+000 to"):
        layout.find("Down, ch 5+190")
    with pytest.raises(InputError, match='Did you mean "Down"'):
        layout.index_of("Dowm, ch 5+100")


def test_roadways_without_named_ends_meet_only_within_one_tunnel(tmp_path):
    text = "Tunnel,From (m),To (m)\nA,0,100\nA,100,300\nB,0,100\n"
    layout = build(save(tmp_path, "a.csv", text))
    assert (layout.pieces, layout.node_count, layout.where[1]) == (2, 6, "A, ch 0+100")


@pytest.mark.parametrize(
    ("heading", "cells", "keys", "apart_m", "words"),
    [
        ("Chainage", ["12400", "12650"], {}, 250, "ch 12+650"),
        ("Chainage", ["12+400", "12+650.5"], {}, 250.5, "ch 12+650.5"),
        ("Chainage", ["12.4 km", "CH 12650"], {}, 250, "ch 12+650"),
        ("Chainage (km)", ["12.4", "12+650"], {}, 250, "ch 12+650"),
        ("里程", ["K12+400", "Ch. 12 + 650"], {}, 250, "ch 12+650"),
        ("km", ['"12,4"', '"12,65"'], {}, 250, "ch 12+650"),
        ("Chainage", ["12.4", "12.65"], {"chainage_units": "km"}, 250, "ch 12+650"),
        ("Chainage", ["1.24E+04", "12 650"], {}, 250, "ch 12+650"),
        ("Chainage", ["-0+050", "0+200"], {}, 250, "ch 0+200"),
        ("Station (ft)", ["124+00", "126+50"], {}, 76.2, "ch 126+50"),
        ("Chainage", ["124+00 ft", "12650 ft"], {}, 76.2, "ch 126+50"),
        ("Chainage (m)", ["124+00", "126+50"], {}, 250, "ch 12+650"),
        ("Pos", ["12400", "12650"], {"columns": {"chainage": "Pos"}}, 250, "ch 12+650"),
    ],
)
def test_chainages_are_taken_as_written(tmp_path, heading, cells, keys, apart_m, words):
    text = f"Sensor,Tunnel,{heading}\na,Main,{cells[0]}\nb,Main,{cells[1]}\n"
    layout = build(save(tmp_path, "a.csv", text), **keys)
    assert layout.span_length_m == approx([apart_m]) and layout.where[1] == f"Main, {words}"


def test_stations_of_two_digits_are_feet_and_a_warning_says_so(tmp_path):
    with pytest.warns(InputWarning, match="stations of 100 feet"):
        layout = build(save(tmp_path, "a.csv", "Sensor,Chainage\na,124+00\nb,125+00\n"))
    assert layout.span_length_m == approx([30.48])


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("12.4", "12.42", "kilometres or in metres. Set layout.chainage_units"),
        ('"12,400"', '"12,420"', "could be 12400 or 12.400"),
        ("12+400", "124+20", "line 3, Chainage.*digits after its +"),
        ("12.4 km", "12.6", "line 3.*has no unit"),
        ("12+4", "12+400", "line 2.*not a chainage"),
        ("12400", "", "line 3.*missing"),
        ("12400", "12400", "no tunnel has any length|no two sensors"),
    ],
)
def test_a_doubtful_chainage_is_asked_about(tmp_path, first, second, message):
    with pytest.raises(InputError, match=message):
        build(save(tmp_path, "a.csv", f"Sensor,Tunnel,Chainage\na,T,{first}\nb,T,{second}\n"))


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.integers(-(10**6), 10**8), st.sampled_from(["m", "ft"]), st.sampled_from(["", "Road 2"]))
def test_a_chainage_reads_back(hundredths, unit, roadway):
    at_m = hundredths / 100 * {"m": 1, "ft": 0.3048}[unit]
    name, written = roadway_and_chainage(chainage_in_words(roadway, at_m, unit))[0]
    assert (name, written.metres(unit)) == (roadway, approx(at_m, abs=1e-6))


def test_a_register_that_does_not_fit_its_tunnels_says_what_to_set(tmp_path):
    register, lengths = save(tmp_path, "a.csv", REGISTER), save(tmp_path, "b.csv", LENGTHS)
    with pytest.raises(InputError, match=r'at West, as in layout.start_chainage = "5\+000"'):
        build(register, links=lengths)
    with pytest.raises(InputError, match=r'line 2: "U1" at ch 5\+000 is not in Up'):
        build(register, links=lengths, start_chainage="5+005")
    with pytest.raises(InputError, match='has no roadway "Down"'):
        lines = {"Up": LINES["Up"]}
        build(geojson(tmp_path, lines), units="m", register=register, start_chainage="5000")


def test_chainages_name_the_ways_between_the_places_of_a_nameless_drawing(tmp_path):
    lines = {"": LINES["Up"], " ": LINES["CP"]}
    drawing = geojson(tmp_path, lines, {"West": [0, 0], "East": [200, 0]})
    table = save(tmp_path, "b.csv", "Tunnel,From,To,Start ch,End ch\nUp,East,West,700,900\n")
    layout = build(drawing, units="m", chainages=table)
    assert layout.positions_m[layout.index_of("Up, ch 0+840")] == approx([60, 0, 0])


def test_stations_candidates_and_faults_take_chainages(joined, tmp_path):
    faults = [{"kind": "crash", "nodes": "Up, ch 5+160"}]
    keys = IDEAL | {"placement.at": "Up, ch 5+000,Down, ch 5+120"}
    result = beltsim.run(joined | {"faults": faults}, keys, out=tmp_path / "out")
    assert result.stations == ["U1", "Down, ch 5+120"] and result.missed["crashed"] == ["U4"]
    assert result.where["U4"] == "Up, ch 5+160"
    assert beltsim.read(tmp_path / "out").where == result.where
    listed = save(tmp_path, "sites.txt", "Up, ch 5+040\nDown, ch 5+150\n")
    assert beltsim.place(joined, 2, candidates=str(listed)).stations == ["U2", "D3"]
    with pytest.warns(InputWarning, match='"East", so the nearest serves: U4, 40 m away.$'):
        assert beltsim.place(joined, 1, candidates="East").stations == ["U4"]


def test_a_station_in_a_passage_is_as_near_to_each_sensor_as_it_truly_is(joined):
    layout = build(**joined["layout"])
    whole = with_points(layout, [read_point(layout, "CP, 5 m from CP up")], ["new"])
    away_m = [distances(whole)[frozenset(("new", each))] for each in ("U2", "U3", "D1", "D2")]
    assert away_m == approx([25, 45, 70, 20]) and whole.where[-1] == "CP, 5 m from CP up"


def test_a_fall_in_a_passage_parts_the_bores(joined):
    faults = [{"kind": "cut", "between": ["U2", "D2"]}]
    keys = IDEAL | {"placement.at": "U1", "radio.radius": "150 m"}
    missed = beltsim.run(joined | {"faults": faults}, keys).missed
    assert sorted(node for nodes in missed.values() for node in nodes) == ["D1", "D2", "D3"]


def positions(folder, points):
    return save(folder, "a.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in points))


def test_links_between_two_rows_of_bare_positions_are_counted_in_a_warning(tmp_path):
    """Each of 20 sensors reaches the one opposite, and 19 reach each of that one's neighbours."""
    file = positions(tmp_path, [(20 * k, y) for y in (0, 18) for k in range(20)])
    with pytest.warns(InputWarning, match="58 of 96 links .* 18 m apart.*through rock"):
        beltsim.layout(file, {"radio.radius": "30 m"})


@pytest.mark.parametrize(
    "points",
    [
        [(20 * k, y) for y in (0, 5) for k in range(20)],
        [(20 * j, 20 * k) for j in range(12) for k in range(12)],
        [(20 * k, 0) for k in range(20)] + [(200, 20 * k) for k in range(1, 20)],
        np.random.default_rng(1).uniform(0, 200, (300, 2)),
    ],
    ids=["two walls", "a grid", "a branch", "a field"],
)
def test_other_bare_positions_are_not_taken_for_bores(tmp_path, points):
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        assert beltsim.layout(positions(tmp_path, points), {"radio.radius": "45 m"}).pieces == 1


def test_an_engineers_metro(shared_data):
    site = shared_data / "site"
    layout = build(site / "metro.csv", register=site / "register.csv", start_chainage="12400")
    assert (layout.node_count, layout.pieces, layout.tunnel_length_m) == (250, 1, 5100)
    assert layout.where[layout.index_of("TM-NB-042")] == "Northbound, ch 13+220"
    assert build(site / "chainages.csv").tunnel_length_m == 2500
    with pytest.warns(InputWarning, match="863 of 1,601 links"):
        beltsim.layout(site / "two-bores-xy.csv", {"radio.radius": "70 m"})
    assert build(shared_data / "misread/8-edges-sheet-s-t.xlsx").tunnel_length_m == 850


def workbook(folder, name, links):
    nodes = [("id", "x", "y"), (1, 0, 0), (2, 300, 0), (3, 300, 40)]
    book = pytest.importorskip("openpyxl").Workbook()
    for sheet, rows in ((book.create_sheet(name), links), (book.create_sheet("nodes"), nodes)):
        for row in rows:
            sheet.append(row)
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


def test_a_sheet_of_links_is_read_or_asked_about(tmp_path):
    rows = [(7, 1, 2), (8, 2, 3)]
    assert build(workbook(tmp_path, "edges", [("id", "s", "t"), *rows])).tunnel_length_m == 340
    file = workbook(tmp_path, "Sheet2", [("id", "ab", "bis"), *rows])
    with pytest.raises(InputError, match=r'from = "ab", to = "bis".*layout.layers = "nodes"'):
        build(file)
    assert build(file, columns={"from": "ab", "to": "bis"}).tunnel_length_m == 340
    assert build(file, layers="nodes").kind == "positions"
    with pytest.raises(InputError, match="seems to list links"):
        build(workbook(tmp_path, "Airways", [("name", "course"), ("Intake", "1-2")]))
