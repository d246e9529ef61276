"""An engineer's own names, from the table of roadways to the saved results."""

import csv
import json
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from pytest import approx

import beltsim
from scenarios.errors import InputError, InputWarning
from scenarios.layouts.points import read_point, with_points
from scenarios.site.layout import build_layout

ROADWAYS = """\
Roadway,From,To,Length (m),Mains
Drift,Gate,Store,250,yes
Trunk,Store,Fork,350,
East,Fork,Face A,400,no
West,Fork,Pumps,300,Yes
"""
EVERY_PLACE = {"layout.sensors_at_places": True}


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("roadways.csv").write_text(ROADWAYS)
    return {
        "layout": {"file": "roadways.csv", "spacing": "200 m"},
        "protocol": {"name": "ideal"},
        "image": {"size": "200 B"},
    }


def layout_of(scenario, overrides=None):
    return build_layout(beltsim.load(scenario, overrides).layout, seed=1)


def drawing(path, *features):
    listed = [
        {"type": "Feature", "properties": named, "geometry": {"type": kind, "coordinates": at}}
        for kind, at, named in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
    return {"layout": {"file": str(path), "units": "m"}}


def test_each_sensor_is_described_from_the_nearer_place(site):
    layout = layout_of(site)
    assert list(zip(layout.ids, layout.where, strict=True)) == [
        ("Gate", "Gate"),
        ("s1", "Drift, 50 m from Store"),
        ("s2", "Trunk, 150 m from Store"),
        ("Fork", "Fork"),
        ("s3", "East, 200 m from Fork"),
        ("Face A", "Face A"),
        ("s4", "West, 150 m from Fork"),
        ("Pumps", "Pumps"),
    ]


def test_a_generated_belt_is_described_in_whole_spacings():
    layout = layout_of({"layout": {"generator": "belt", "nodes": 40, "spacing": "70 m"}})
    metres = [int(words.split()[0]) for words in layout.where if " m from node " in words]
    assert len(metres) > 20 and all(each % 70 == 0 for each in metres)


def test_the_nearest_sensor_serves_a_place_and_a_note_says_so(site):
    faults = [{"kind": "crash", "nodes": ["Store"]}]
    with pytest.warns(InputWarning, match='"Store", so the nearest serves: s1, 50 m away'):
        assert beltsim.place(site, 1, candidates=["Store"]).stations == ["s1"]
        assert beltsim.run(site, {"placement.at": "Store"}).stations == ["s1"]
        result = beltsim.run({**site, "faults": faults}, {"placement.at": "Fork"})
    assert result.missed["crashed"] == ["s1"]
    assert result.where["s1"] == "Drift, 50 m from Store"


def test_a_misspelt_place_or_column_gets_a_suggestion(site):
    for wrong, right in (("Stor", "Store"), ("Mainz", "Mains")):
        with pytest.raises(InputError, match=f'Did you mean "{right}"'):
            beltsim.place(site, 1, candidates=wrong)


def test_the_key_that_init_writes_puts_a_sensor_at_every_place(site):
    written = beltsim.init("new.toml", layout="roadways.csv")
    layout = layout_of(written, {"layout.spacing": "200 m"})
    assert {"Gate", "Store", "Fork", "Face A", "Pumps"} < set(layout.ids)
    assert sorted(layout.span_length_m) == [125, 125, 150, 150, 175, 175, 200, 200]


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ("mains", ""),
        ("sites.txt", "# with power\nGate\nStore\n\nFork\nPumps\n"),
        ("sites.csv", "Site;Power\nGate;yes\nFace A;no\nStore;Y\nFork;yes\nPumps;yes\n"),
        ("a.csv", "Power\nMains,Site\nx,Gate\ntbc,Face A\nx,Store\nx,Fork\nx,Pumps\n"),
    ],
)
def test_candidates_come_from_a_column_or_a_file(site, given, text):
    Path(given).write_text(text)
    placed = beltsim.place(site, 4, candidates=given, overrides=EVERY_PLACE)
    assert sorted(placed.stations) == ["Fork", "Gate", "Pumps", "Store"]


def test_a_scenario_finds_its_list_beside_itself(site):
    Path("job").mkdir()
    Path("job/sites.txt").write_text("Gate\n")
    Path("job/a.toml").write_text('[placement]\ncandidates = "sites.txt"\n')
    assert beltsim.load("job/a.toml").placement.candidates == ("Gate",)
    with pytest.raises(InputError, match=r'no file "sites\.txt"'):
        beltsim.place(site, 1, candidates="sites.txt")


def test_a_station_between_sensors_is_described_like_any_node(site):
    result = beltsim.run(site, {"placement.at": "East, 150 m from Face A,50 m from Fork to Pumps"})
    assert [result.where[station] for station in result.stations] == [
        "East, 150 m from Face A",
        "West, 50 m from Fork",
    ]
    with pytest.raises(InputError, match="past Fork, at 400 m"):
        beltsim.run(site, {"placement.at": "East, 450 m from Face A"})


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 9), st.integers(40, 700)), min_size=1, max_size=7))
def test_a_description_leads_back_to_its_point(tmp_path_factory, roadways):
    """On a random tree whose roadways share two names, so that a direction is often needed."""
    path = tmp_path_factory.mktemp("tree") / "a.csv"
    rows = (
        f"Road {k % 2},P{start % (k + 1)},P{k + 1},{length_m}\n"
        for k, (start, length_m) in enumerate(roadways)
    )
    path.write_text("Roadway,From,To,Length\n" + "".join(rows))
    layout = layout_of({"layout": {"file": str(path), "spacing": "90 m"}})
    assert [layout.find(words)[0] for words in layout.where] == list(range(layout.node_count))
    point = read_point(layout, "Road 0, 13 m from P0 towards P1")
    assert with_points(layout, [point], ["new"]).where[-1].startswith("Road 0, 13 m from P0")


def test_named_points_of_a_drawing_change_no_sensor_unless_asked(tmp_path):
    lines = [
        ("LineString", [[0, 0], [300, 0], [600, 0]], {"name": "Main"}),
        ("LineString", [[300, 0.5], [300, 200]], {"name": "Spur"}),
    ]
    points = [
        ("Point", [130, 4], {"name": "Refuge", "Mains": True}),
        ("Point", [900, 900], {"name": "Office", "Mains": True}),
    ]
    plain = layout_of(drawing(tmp_path / "a.geojson", *lines))
    scenario = drawing(tmp_path / "b.geojson", *lines, *points)
    named = layout_of(scenario)
    assert named.ids == plain.ids and named.positions_m == approx(plain.positions_m)
    assert named.where[:4] == [
        "end of Main at (0, 0)",
        "Main, 30 m from Refuge towards its end",
        "Main, 70 m from Refuge towards Spur",
        "junction of Main and Spur",
    ]
    assert named.find("Refuge") == (1, approx(30))
    assert named.marked == {"Mains": ["Refuge"]} and "Office" in " ".join(named.notes)
    asked = layout_of(scenario, EVERY_PLACE)
    assert asked.positions_m[asked.index_of("Refuge")] == approx([130, 0, 0])


def test_a_point_with_a_height_belongs_to_its_own_level(tmp_path):
    scenario = drawing(
        tmp_path / "a.geojson",
        ("LineString", [[0, 0, 0], [200, 0, 0]], {"name": "Upper"}),
        ("LineString", [[0, 3, -80], [200, 3, -80]], {"name": "Lower"}),
        ("Point", [50, 0, -79], {"name": "Sump"}),
    )
    layout = layout_of(scenario, EVERY_PLACE)
    assert layout.positions_m[layout.index_of("Sump")] == approx([50, 3, -80])


def test_saved_results_keep_where_the_nodes_are(site):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        first = beltsim.run(site, {"placement.at": "Store"}, out="out")
    Path("roadways.csv").unlink()
    with open("out/nodes.csv", newline="") as file:
        assert [row["where"] for row in csv.DictReader(file)][2] == "Trunk, 150 m from Store"
    assert beltsim.read("out").node_table()["where"] == first.node_table()["where"]
    page = beltsim.report("out").read_text()
    assert "<td>Drift, 50 m from Store</td>" in page and "West, 150 m from Fork" in page


def test_a_map_names_places_and_roadways_without_overlap(site):
    figure = beltsim.run(site, {"placement.at": ["Fork", "s3"]}).plot_map()
    FigureCanvasAgg(figure).draw()
    shown = {each.get_text(): each for each in figure.axes[0].texts if each.get_visible()}
    assert {"Gate", "Store", "Fork", "Face A", "Pumps", "East", "West", "s3"} <= shown.keys()
    level = [each.get_window_extent() for each in shown.values() if not each.get_rotation()]
    assert all(box.count_overlaps(level) == 1 for box in level)
