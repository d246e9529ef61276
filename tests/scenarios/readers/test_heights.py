"""Heights in a unit of their own, and KML's altitude modes."""

import math

import pytest
from pytest import approx

from scenarios.errors import InputWarning
from tests.scenarios.making import build, drawn, geojson, save

MILLIDEGREE_M = 6378137 * math.radians(0.001)
US_FOOT_M = 1200 / 3937


@pytest.mark.parametrize(
    ("crs", "line", "metres", "height_m"),
    [
        ("EPSG:26915+6360", [[5e5, 4e6, 0], [500400, 4e6, 300 / US_FOOT_M]], 500, 300),
        ("EPSG:2263+5703", [[1e6, 2e5, 0], [1e6 + 400 / US_FOOT_M, 2e5, 300]], 500, 300),
        ("EPSG:4269+8228", [[0, 0, 0], [0.001, 0, 100]], math.hypot(MILLIDEGREE_M, 30.48), 30.48),
        ("EPSG:32631+5715", [[5e5, 4e6, 0], [500400, 4e6, 300]], 500, -300),
    ],
)
def test_a_compound_system_gives_heights_their_own_unit(tmp_path, crs, line, metres, height_m):
    layout = build(save(tmp_path, "a.geojson", geojson(line)), crs=crs)
    assert (layout.tunnel_length_m, layout.positions_m[-1, 2]) == approx((metres, height_m))
    assert layout.input_coordinates()[-1] == approx(line[-1])


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("x,y,z (m)\n0,0,0\n1000,0,-30.48", {"units": "ft"}),
        ("x (km),y (km),z (ft)\n0,0,0\n0.3048,0,-100", {}),
        ("x,y,z\n0,0,0\n304.8,0,-100", {"height_units": "ft"}),
    ],
)
def test_a_table_may_give_heights_in_another_unit(tmp_path, text, keys):
    assert build(save(tmp_path, "a.csv", text), **keys).positions_m[1] == approx([304.8, 0, -30.48])


def test_impossible_heights_are_warned_about(tmp_path):
    with pytest.warns(InputWarning, match="span 10,009 m"):
        drawn(tmp_path, [[0, 0, 10], [500, 0, -9999]])


def kml(first, second, heights=(0, 90, 90, 90)):
    def line(mode, start, low, high):
        tag = mode if "<" in mode or not mode else f"<altitudeMode>{mode}</altitudeMode>"
        points = f"<coordinates>{start},0,{low} {start + 0.001},0,{high}</coordinates>"
        return f"<Placemark><LineString>{tag}{points}</LineString></Placemark>"

    return f"<kml>{line(first, 0, *heights[:2])}{line(second, 0.001, *heights[2:])}</kml>"


@pytest.mark.parametrize(
    ("mode", "rise_m"),
    [
        ("absolute", 90),
        ("relativeToGround", 90),
        ("", 90),
        ("clampToGround", 0),
        ("<gx:altitudeMode>clampToSeaFloor</gx:altitudeMode>", 0),
        ("<tessellate>1</tessellate>", 0),
    ],
)
def test_kml_altitudes_count_unless_they_are_clamped(tmp_path, mode, rise_m):
    layout = build(save(tmp_path, "a.kml", kml(mode, mode)))
    assert layout.tunnel_length_m == approx(MILLIDEGREE_M + math.hypot(MILLIDEGREE_M, rise_m))


@pytest.mark.parametrize("modes", [("", ""), ("absolute", "clampToGround")])
def test_kml_lines_that_meet_only_on_the_map_are_flattened(tmp_path, modes):
    with pytest.warns(InputWarning, match="altitudes are not used"):
        layout = build(save(tmp_path, "a.kml", kml(*modes, heights=(800, 850, 0, 0))))
    assert (layout.pieces, layout.tunnel_length_m) == (1, approx(2 * MILLIDEGREE_M))
