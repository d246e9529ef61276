"""Our DXF geometry against closed forms, and against what ezdxf draws for the same entities."""

import math

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import disassemble
from pytest import approx

from scenarios.errors import InputError
from scenarios.readers import read_raw_layout
from scenarios.settings.layout import LayoutSettings
from tests.scenarios.making import build, save

ZIGZAG = [(0, 0, 0), (100, 60, 5), (180, -20, 10), (300, 40, 0), (420, 0, -9)]
BULGING = [(0, 0, 2), (200, 0, -0.3), (200, 150, 0), (-90, 150, 0.5)]
TILTED = {"extrusion": (1, 2, 2)}


def nested(space):
    inner, outer = space.doc.blocks.new("A", base_point=(5, 7, 1)), space.doc.blocks.new("B")
    inner.add_lwpolyline(BULGING, format="xyb")
    outer.add_blockref("A", (30, 0, 9), {"rotation": 30, "xscale": -1})
    space.add_blockref("B", (9, 9, 9), {"rotation": 100, **TILTED}).set_scale(2)


def in_rows(space):
    space.doc.blocks.new("A").add_line((0, 0), (10, 5))
    space.add_blockref("A", (4, 4), {"rotation": 20}).set_scale(2).grid((2, 3), (50, 70))


DRAWINGS = {
    "arc past zero": lambda s: s.add_arc((5, 5, 3), 100, 300, 200),
    "mirrored arc": lambda s: s.add_arc((50, 5), 100, 0, 90, dxfattribs={"extrusion": (0, 0, -1)}),
    "bulges": lambda s: s.add_lwpolyline(BULGING, "xyb", close=True, dxfattribs={"elevation": -7}),
    "tilted bulges": lambda s: s.add_lwpolyline(BULGING, "xyb", dxfattribs=TILTED),
    "raised": lambda s: s.add_polyline2d(BULGING, "xyb", dxfattribs={"elevation": (0, 0, -600)}),
    "3D": lambda s: s.add_polyline3d(ZIGZAG, close=True),
    "control points": lambda s: s.add_open_spline(ZIGZAG),
    "weights": lambda s: s.add_rational_spline(ZIGZAG, [1, 2, 0.7, 1, 1]),
    "fit points": lambda s: s.add_spline(ZIGZAG),
    "tangents": lambda s: s.add_spline(
        ZIGZAG, dxfattribs={"start_tangent": (0, 1, 0), "end_tangent": (1, 0, 0)}
    ),
    "nested blocks": nested,
    "block in rows": in_rows,
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_entities_lie_where_ezdxf_draws_them(tmp_path, name):
    drawing = ezdxf.new()
    DRAWINGS[name](drawing.modelspace())
    drawing.saveas(tmp_path / "a.dxf")
    parts = disassemble.to_primitives(disassemble.recursive_decompose(drawing.modelspace()), 0.01)
    theirs = [np.array([point.xyz for point in part.vertices()]) for part in parts]
    survey = read_raw_layout(LayoutSettings(file=tmp_path / "a.dxf"))
    ours = np.split(survey.coordinates.values, np.flatnonzero(np.diff(survey.line)) + 1)
    for view in ([0, 1], [0, 2]):
        shapes = (shapely.MultiLineString([x[:, view] for x in lines]) for lines in (ours, theirs))
        assert shapely.hausdorff_distance(*shapes) < 1.5


def bare(groups):
    """As small programs write DXF: without a header, handles or subclass markers."""
    return "\n".join(f"0 SECTION 2 ENTITIES {groups} 0 ENDSEC 0 EOF".split())


@pytest.mark.parametrize("end", ["10 300 20 0", "10 -300 20 0", "10 0 20 300"])
@pytest.mark.parametrize("bulge", [3, -3, 1, 0.2])
def test_a_bulge_gives_its_arc_in_any_direction(tmp_path, end, bulge):
    layout = build(save(tmp_path, "a.dxf", bare(f"0 LWPOLYLINE 10 0 20 0 42 {bulge} {end}")))
    turn = 4 * math.atan(abs(bulge))
    assert layout.tunnel_length_m == approx(150 / math.sin(turn / 2) * turn, rel=3e-4)


def test_a_smoothed_polyline_does_not_visit_its_frame_and_a_mesh_is_no_tunnel(tmp_path):
    vertices = "0 VERTEX 10 0 20 0 70 8 0 VERTEX 10 9 20 900 70 16 0 VERTEX 10 70 20 0 70 8"
    text = bare(f"0 POLYLINE 70 4 {vertices} 0 SEQEND 0 POLYLINE 70 64 {vertices} 0 SEQEND")
    layout = build(save(tmp_path, "a.dxf", text))
    assert layout.tunnel_length_m == 70
    assert "Passed over 1 surface." in layout.notes


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ("0 LINE 10 0 20 0 11 5", "line 5: the LINE lacks a coordinate"),
        ("0 LWPOLYLINE 10 0 10 5 20 5", "lacks a coordinate"),
        ("0 SPLINE 71 1 40 0 10 0 20 0 10 5 20 5", "knots"),
        ("0 INSERT 2 A 70 30000 71 30000", "500 MB"),
    ],
)
def test_broken_entities_are_refused(tmp_path, groups, message):
    with pytest.raises(InputError, match=message):
        build(save(tmp_path, "a.dxf", bare(groups)))
