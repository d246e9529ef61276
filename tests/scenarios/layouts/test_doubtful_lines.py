"""Outlines and splays are warned about, and the advice gives the right layout."""

import json
import math
import tomllib
from itertools import pairwise

import ezdxf
import pytest
from pytest import approx

from scenarios.errors import InputWarning
from tests.scenarios.making import build, drawn, geojson, save

pytestmark = pytest.mark.filterwarnings("error")

LEGS = [[[x, 0], [x + 50, 0]] for x in range(0, 250, 50)]
SPLAYS = [
    [[x, 0], [x + 4 * math.cos(angle), 4 * math.sin(angle)]]
    for x in range(0, 300, 50)
    for angle in (1, 2, 4, 5)
]


def ring(x, y, width, height):
    return [[x, y], [x + width, y], [x + width, y + height], [x, y + height], [x, y]]


def following_the_advice(path):
    with pytest.warns(InputWarning, match="splays") as caught:
        build(path, units="m")
    advice = str(caught[0].message).partition("Set ")[2].rstrip(".")
    return build(path, units="m", **tomllib.loads(advice)["layout"])


@pytest.mark.parametrize(
    ("leg", "splay"),
    [
        ({"_SPLAY": 0}, {"_SPLAY": 1}),
        ({"_SPLAY": 0, "_SURFACE": 0}, {"_SPLAY": 0, "_SURFACE": 1}),
        ({"is splay": False}, {"is splay": True}),
        ({}, {"splay": "yes"}),
        ({"type": "leg"}, {"type": "splay"}),
    ],
)
def test_marked_splays_name_their_filter(tmp_path, leg, splay):
    document = json.loads(geojson(*LEGS, *SPLAYS))
    for index, feature in enumerate(document["features"]):
        feature["properties"] = leg if index < len(LEGS) else splay
    layout = following_the_advice(save(tmp_path, "a.geojson", json.dumps(document)))
    assert layout.tunnel_length_m == approx(250)


def test_a_layer_of_splays_names_the_layer_to_keep(tmp_path):
    drawing = ezdxf.new()
    for layer, lines in (("CentreLine", LEGS), ("Splays", SPLAYS), ("Grid", [[[0, 9], [99, 9]]])):
        for line in lines:
            drawing.modelspace().add_line(*line, {"layer": layer})
    drawing.saveas(tmp_path / "a.dxf")
    assert following_the_advice(tmp_path / "a.dxf").tunnel_length_m == approx(250)


def test_unmarked_splays_are_told_by_their_shape(tmp_path):
    with pytest.warns(InputWarning, match="24 short dead ends"):
        drawn(tmp_path, *LEGS, *SPLAYS)


@pytest.mark.parametrize(
    "lines",
    [
        [ring(0, y, 400, 60) for y in (0, 65, 130)],
        [ring(0, y, 400, 60) for y in (0, 60, 120)],
        [ring(0, 0, 900, 5)],
        [list(side) for y in (0, 65) for side in pairwise(ring(0, y, 400, 60))],
    ],
    ids=["pillars", "touching", "walls", "loose sides"],
)
def test_outlines_are_warned_about(tmp_path, lines):
    with pytest.warns(InputWarning, match="closed outline"):
        drawn(tmp_path, *lines)


@pytest.mark.parametrize(
    "lines",
    [
        [ring(0, 0, 900, 700)],
        [ring(0, 0, 300, 200), [[0, 0], [-900, 0]], ring(-1200, 0, 300, 200)],
        [*LEGS, *([[x, 0], [x, y]] for x in range(0, 300, 50) for y in (-9, 9))],
    ],
    ids=["ring tunnel", "two loops", "stubs"],
)
def test_true_centre_lines_are_not(tmp_path, lines):
    assert drawn(tmp_path, *lines).pieces == 1
