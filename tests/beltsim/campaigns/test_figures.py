"""The Matplotlib figures of a result."""

import io
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from matplotlib.text import Text
from PIL import Image
from pytest import approx

import beltsim
from beltsim.campaigns.figures import curves, moments
from beltsim.output.figures import cartography, style
from tests.campaigns import run

pytestmark = pytest.mark.filterwarnings("error")

MAGIC = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}


def saved(figure, kind):
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=40)
    return file.getvalue()


def line_named(figure, label):
    return next(line for line in figure.axes[0].lines if line.get_label() == label)


def shown_labels(figure):
    """Each piece of text that is drawn, with its box."""
    boxes, draw = [], Text.draw

    def noting(text, renderer):
        if text.get_visible() and text.get_text():
            boxes.append((text.get_text(), text.get_window_extent(renderer).frozen()))
        draw(text, renderer)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", noting)
        figure.draw_without_rendering()
    return boxes


@pytest.mark.parametrize(
    ("plot", "arguments", "kind"),
    [
        ("map", ("station",), "pdf"),
        ("map", ("progress", 0.5), "svg"),
        ("node", (r"$\nosuch{$",), "png"),
        ("node", ("矿井",), "pdf"),
        ("energy", (), "svg"),
        ("frames", (), "png"),
        ("theory", (), "pdf"),
    ],
)
def test_figures_save_quietly_whatever_the_nodes_are_called(oddly_named, plot, arguments, kind):
    figure = getattr(beltsim.read(oddly_named), f"plot_{plot}")(*arguments)
    assert saved(figure, kind).startswith(MAGIC[kind])


@pytest.mark.parametrize("name", ["mine", "line", "berlin"])
def test_the_overview_has_no_clipped_or_overlapping_label(name, troubled, request):
    if name == "line":
        result = beltsim.read(troubled)
    elif name == "mine":
        result = beltsim.run("mine", {"protocol.name": "ideal"})
    else:
        berlin = request.getfixturevalue("shared_data") / "layouts" / "berlin-ubahn.geojson"
        changes = {"layout.keep": "largest", "placement.stations": 20, "protocol.name": "ideal"}
        result = beltsim.run(berlin, changes)
    figure = result.plot_overview()
    labels = shown_labels(figure)
    assert len(labels) > 30
    page = figure.bbox.padded(1)
    assert [text for text, box in labels if page.count_contains(box.corners()) < 4] == []
    pairs = combinations(labels, 2)
    assert [(one, other) for (one, a), (other, b) in pairs if a.padded(-1).overlaps(b)] == []


def test_the_ideal_wave_is_drawn_at_one_hop_for_each_delay():
    result = run(nodes=11, protocol="ideal", radio__hop_delay="2 s")
    expected = np.array([(2 * hops, hops) for hops in range(11)])
    wave = result.plot_distance_time()
    assert line_named(wave, "The whole image").get_xydata() == approx(expected)
    assert line_named(wave, "Eq. 7: hops × airtime").get_xydata() == approx(expected[[0, -1]])
    progress = line_named(result.plot_progress(), "Hold the whole image").get_xydata()
    assert progress[:-1] == approx(expected + np.array([0, 1]))
    held = result.plot_map("progress", time_s=7).axes[0].collections[0].get_array()
    assert held.tolist() == [100] * 4 + [0] * 7


def test_a_front_is_the_time_by_which_half_of_the_nodes_at_a_distance_had_passed():
    details = run("belt", nodes=40, radio__loss=0.1).details
    for hops, front_s in zip(*curves.fronts(details), strict=True):
        times_s = details.milestones_s[details.hops == hops]
        assert ((times_s <= front_s).mean(axis=0) >= 0.5).all()
        assert ((times_s < front_s).mean(axis=0) < 0.5).all()


def test_spells_of_trouble_are_the_scripted_faults(troubled):
    assert moments.spells(beltsim.read(troubled).details) == [
        moments.Spell("crash", 2, 1.0, 3.0),
        moments.Spell("crash", 9, 4.0, float("inf")),
    ]


def test_a_long_idle_wait_does_not_squeeze_the_wave():
    late_crash = {"kind": "crash", "nodes": ["1"], "at": "50 min", "duration": "1 s"}
    result = run(faults=[{"kind": "jam", "nodes": ["4"], "loss": 0.999999}, late_crash])
    last_s = np.nanmax(result.details.milestones_s)
    assert result.elapsed_s > 3600
    assert last_s < result.plot_progress().axes[0].get_xlim()[1] < 1.5 * last_s


@pytest.mark.parametrize(
    ("call", "cure"),
    [
        (lambda result: result.plot_map("heat"), "Choose from completion_time"),
        (lambda result: result.plot_map("energy", time_s=1), 'coloured by "progress"'),
        (lambda result: result.plot_node("110"), 'no node "110"'),
        (lambda result: result.save_gif("wave.mp4"), "end its name with .gif"),
        (lambda result: result.to_pandas("frames"), "Choose from nodes, timeline"),
    ],
)
def test_a_wrong_request_is_told_its_cure(troubled, call, cure):
    with pytest.raises(beltsim.InputError, match=cure):
        call(beltsim.read(troubled))


def test_the_gif_shows_the_image_spreading(oddly_named, tmp_path):
    beltsim.run(oddly_named / "result.json", out=tmp_path, gif=True)
    updated = np.array(list(bytes.fromhex(style.UPDATED[1:])))
    areas = []
    with Image.open(tmp_path / "wave.gif") as gif:
        for frame in (0, gif.n_frames // 2, gif.n_frames - 1):
            gif.seek(frame)
            areas.append((abs(np.array(gif.convert("RGB")) - updated).max(axis=2) < 12).sum())
    assert areas[0] < areas[1] < areas[2]


def test_drawing_leaves_pyplot_and_the_global_settings_alone(troubled):
    program = (
        "import sys, matplotlib, beltsim; before = dict(dict.items(matplotlib.rcParams));"
        "from beltsim.output.html.blocks import Chart;"
        "figure = beltsim.read(sys.argv[1]).plot_energy(); Chart(figure).html();"
        "assert figure._repr_png_().startswith(b'\\x89PNG');"
        "assert dict(dict.items(matplotlib.rcParams)) == before;"
        "assert not {'matplotlib.pyplot', 'pandas'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, troubled], check=True)


@given(arrays(float, st.tuples(st.integers(1, 200), st.just(2)), elements=st.integers(-999, 999)))
def test_thinning_keeps_to_its_limit_and_leaves_no_node_far_from_a_kept_one(positions):
    kept = cartography.thinned(positions, 50)
    assert 0 < len(kept) == len(set(kept)) <= 50
    gaps = np.linalg.norm(positions[:, None] - positions[kept], axis=2).min(axis=1)
    assert gaps.max() <= np.ptp(positions, axis=0).max() / 2


def test_neighbouring_territories_differ_in_colour_though_colours_are_few():
    groups = np.random.default_rng(1).permutation(40).repeat(5)
    positions = np.column_stack([np.arange(200.0), np.zeros(200)])
    colours = cartography.group_colours(positions, groups, 8).reshape(40, 5)
    assert (colours == colours[:, :1]).all()
    assert np.diff(colours[:, 0]).all()
