import numpy as np
import pytest
from pyproj import Geod, Transformer
from pytest import approx

from scenarios.errors import InputError, InputWarning
from tests.scenarios.making import build, drawn, geojson, save

ROAD = [[0, 0], [400, 0]]


@pytest.mark.parametrize(("length", "parts"), [(1, 1), (100, 1), (100.01, 2), (250, 3), (300, 3)])
def test_a_stretch_is_cut_into_equal_parts(tmp_path, length, parts):
    layout = drawn(tmp_path, [[0, 0], [length / 7, 0], [length, 0]])
    assert layout.positions_m[:, 0] == approx(np.linspace(0, length, parts + 1))
    assert layout.span_length_m == approx(length / parts)


def test_lines_that_only_continue_each_other_make_one_stretch(tmp_path):
    assert drawn(tmp_path, [[0, 0], [150, 0]], [[150, 150], [150, 0]]).node_count == 4


def test_the_map_keeps_the_bends(tmp_path):
    lines = drawn(tmp_path, [[0, 0], [130, 0], [130, 70]]).map_lines()
    assert [line.tolist() for line in lines] == [[[0, 0], [100, 0], [130, 0], [130, 70]]]


def test_repeated_segments_count_once(tmp_path):
    assert drawn(tmp_path, ROAD, ROAD[::-1], [[0, 0], [0, 0]]).tunnel_length_m == 400


def test_shafts_count_unless_heights_are_off(tmp_path):
    mine = [[0, 0, 0], [0, 0, -300], [400, 0, -300]]
    assert drawn(tmp_path, mine).tunnel_length_m == approx(700)
    assert drawn(tmp_path, mine, heights=False).tunnel_length_m == approx(400)


@pytest.mark.parametrize(("snap", "pieces"), [("0 m", 2), ("4.1 m", 2), ("4.2 m", 1)])
def test_snap_closes_the_nearest_gap(tmp_path, snap, pieces):
    layout = drawn(tmp_path, ROAD, [[150, 4.2], [150, 90]], snap=snap)
    assert layout.pieces == pieces
    assert layout.nearest_gap_m() == (approx(4.2) if pieces == 2 else None)


def test_a_dead_end_exactly_on_a_line_makes_a_junction(tmp_path):
    tee = drawn(tmp_path, ROAD, [[200, 0], [200, 100]])
    assert (tee.node_count, tee.tunnel_length_m) == (6, 500)


def test_snap_does_not_join_levels(tmp_path):
    assert drawn(tmp_path, [[0, 0, 0], [400, 0, 0]], [[150, 0, -30], [150, 90, -30]]).pieces == 2


def test_three_ends_that_nearly_meet_make_no_loop(tmp_path):
    star = drawn(tmp_path, [[-90, 0], [-0.3, 0]], [[0.3, 0], [90, 0]], [[0, 0.3], [0, 90]])
    assert (star.node_count, len(star.span_ends), star.pieces) == (4, 3, 1)


def test_snap_closes_a_ring_that_nearly_closes(tmp_path):
    ring = drawn(tmp_path, [[0, 0], [100, 0], [100, 100], [0, 100], [0, 0.5]])
    assert (ring.node_count, len(ring.span_ends)) == (4, 4)


def test_snap_leaves_a_finely_drawn_line_alone(tmp_path):
    assert drawn(tmp_path, [[k / 10, k % 2 / 50] for k in range(200)]).node_count == 2


def test_crossings_join_only_on_request_and_on_one_level(tmp_path):
    level, below = [[200, -100], [200, 100]], [[300, -50, -20], [300, 50, -20]]
    assert drawn(tmp_path, ROAD, level, below).pieces == 3
    joined = drawn(tmp_path, ROAD, level, below, join_crossings=True)
    assert (joined.pieces, joined.node_count, joined.tunnel_length_m) == (2, 9, 700)


def test_keep_largest_keeps_the_longest_piece(tmp_path):
    assert drawn(tmp_path, [[0, 50], [90, 50]], ROAD, keep="largest").tunnel_length_m == 400


@pytest.mark.parametrize("start", [(13.4, 52.5), (-70.3, -34.1), (179.99, 10.0), (15.6, 78.2)])
def test_degrees_give_geodesic_lengths_and_come_back(tmp_path, start):
    stop = Geod(ellps="WGS84").fwd(*start, 60, 5000)[:2]
    layout = build(save(tmp_path, "a.geojson", geojson([start, stop])))
    assert layout.tunnel_length_m == approx(5000, rel=1e-6)
    assert layout.input_coordinates()[[0, -1]] == approx(np.array([start, stop]), abs=1e-8)


@pytest.mark.parametrize("code", [3857, 2263, 32618])  # Web Mercator, US feet, UTM
def test_projected_coordinates_give_lengths_on_the_ground(tmp_path, code):
    start = (-73.98, 40.75)
    stop = Geod(ellps="WGS84").fwd(*start, 30, 2000)[:2]
    line = list(Transformer.from_crs(4326, code, always_xy=True).itransform([start, stop]))
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    layout = build(save(tmp_path, "a.geojson", geojson(line, crs=crs)))
    assert layout.tunnel_length_m == approx(2000, rel=1e-3)
    assert layout.input_coordinates()[0] == approx(line[0], abs=1e-3)


def test_geojson_that_is_not_in_degrees_is_read_as_metres_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="layout.units"):
        assert build(save(tmp_path, "a.geojson", geojson(ROAD))).tunnel_length_m == 400


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (geojson([[0, 0], [80, 5.5]]), "degrees or metres"),
        (geojson([[35.68, 139.76], [35.69, 139.77]]), "longitude first"),
        (geojson(ROAD, [[0, 0], [float("nan"), 1]]), "feature 2: .* not a position"),
        (geojson(ROAD)[:-20], "line 1, column .* cut off"),
        (geojson(ROAD, crs={"type": "link", "properties": {"href": "a.prj"}}), "layout.crs"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [0, 1]]]}', "only 1 polygon"),
        ("[" * 101 + "]" * 101, "100 levels"),
        ("", "no lines"),
    ],
)
def test_bad_geojson_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"a.geojson: .*{message}"):
        build(save(tmp_path, "a.geojson", text))


def test_a_spacing_of_a_millimetre_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"5,000,001 nodes.*layout\.spacing"):
        drawn(tmp_path, [[0, 0], [5000, 0]], spacing="1 mm")
