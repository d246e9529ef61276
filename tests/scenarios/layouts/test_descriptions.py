"""One description, one place: each node's `where` is its own, and leads back to it."""

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beltsim
from scenarios.errors import InputError, InputWarning
from scenarios.layouts.points import Point, read_point, with_points
from scenarios.layouts.ways import direct_spans
from scenarios.settings.base import listed_names
from scenarios.site.layout import build_layout
from tests.scenarios.making import build, save


def check(layout):
    assert len(set(layout.where)) == layout.node_count
    for node, words in enumerate(layout.where):
        assert layout.find(words) == (node, pytest.approx(0, abs=0.5)), words
    for words in layout.where[:: layout.node_count // 50 + 1]:
        assert read_point(layout, words) is None, words  # `placement.at` takes the sensor itself


def check_devices(layout):
    """A station between two sensors is found again, to within the metre that words round to."""
    spans = [span for span in direct_spans(layout).tolist() if layout.span_length_m[span] > 8]
    points = [Point(*layout.span_ends[at].tolist(), layout.span_length_m[at] / 3) for at in spans]
    described = with_points(layout, points, [f"new {at}" for at in spans]).where[
        layout.node_count :
    ]
    for point, words in zip(points, described, strict=True):
        if layout.gazetteer and words in layout.gazetteer.places:
            continue
        found = read_point(layout, words)
        assert (found.start, found.end) == (point.start, point.end), words
        assert found.along_m == pytest.approx(point.along_m, abs=0.51)


def bundled(name, keys=None):
    return build_layout(beltsim.load(name, keys).layout, seed=1)


@pytest.mark.parametrize("name", ["metro", "mine", "tunnel", "line", "ring", "belt"])
def test_bundled_and_generated_layouts(name):
    layout = bundled({"layout": {"generator": name}} if name in ("line", "ring", "belt") else name)
    check(layout)
    check_devices(layout)
    assert listed_names(",".join(layout.where)) == list(layout.where)  # as pasted after --set


def test_the_ways_round_a_ring_are_told_apart_by_the_compass():
    layout = bundled("metro")
    words = layout.where[30]
    assert beltsim.run("metro", {"placement.at": words, "protocol.name": "ideal"}).stations == [
        "30"
    ]
    assert " heading " in words
    with pytest.raises(InputError, match=r"several ways. Write one of: .*heading.*heading"):
        layout.find(words.partition(" heading ")[0])


ROWS = st.tuples(
    st.sampled_from(["", "Road", "Road", "P1"]),
    st.sampled_from(["P0", "P1", "P2", "s1", "junction"]),
    st.sampled_from(["P0", "P1", "P2", "P3"]),
    st.sampled_from([0.3, 1, 90, 200, 200.2, 410]),
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(ROWS, min_size=1, max_size=7), st.booleans(), st.sampled_from([100, 35]))
def test_any_table_of_roadways(tmp_path_factory, rows, at_places, spacing_m):
    """With loops, parallel roadways, places a step apart, and names that look like our own."""
    text = "Roadway,From,To,Length\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    file = save(tmp_path_factory.mktemp("table"), "a.csv", text)
    layout = build(file, spacing=f"{spacing_m} m", sensors_at_places=at_places)
    check(layout)
    check_devices(layout)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(*[st.integers(0, 3)] * 4, st.sampled_from("AB ")), min_size=1, max_size=9)
)
def test_any_drawing(tmp_path_factory, lines):
    rows = "".join(f"{','.join(str(70 * at) for at in ends)},{name}\n" for *ends, name in lines)
    file = save(tmp_path_factory.mktemp("lines"), "a.csv", "x1,y1,x2,y2,Name\n0,0,0,70,A\n" + rows)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        layout = build(file, spacing="30 m", units="m")
    check(layout)
    check_devices(layout)


def test_sensors_too_close_for_their_words_are_told_apart_by_id(tmp_path):
    check(bundled({"layout": {"generator": "belt", "nodes": 300, "spacing": "0.02 m"}}))
    layout = build(save(tmp_path, "a.csv", "id,x,y\na,0,0\nb,0,0\nc,900,0\n"))
    assert layout.where == ["at (0, 0) (node a)", "at (0, 0) (node b)", "at (900, 0)"]
    check(layout)


@pytest.mark.filterwarnings("ignore::scenarios.errors.InputWarning")
@pytest.mark.parametrize(
    "name",
    [
        "layouts/glasgow-subway.geojson",
        "layouts/berlin-ubahn.geojson",
        "layouts/ky4-water-epanet.inp",
        "layouts/london-tube-dlr.graphml",
        "layouts/mares-cave.dxf",
        "site/chinese-roadways.geojson",
        "site/chainages.csv",
        "site/register.csv",
    ],
)
def test_real_layouts(shared_data, name):
    check(build(shared_data / name))
