"""Someone with a report, on a screen or on paper, can find each place that it names."""

import io
import shutil
import subprocess
from itertools import combinations

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from PIL import Image

import beltsim
from beltsim.campaigns.page import campaign_page
from beltsim.link_budget.text import coverage_text
from beltsim.output.figures import fonts, style
from beltsim.output.html.embedding import _svg
from beltsim.plans.page import plan_page
from tests.beltsim.output.browsers import Chromium, firefox

IDEAL = {"protocol.name": "ideal", "radio.hop_delay": "1 s", "image.size": "100 B"}
LONG = "北翼第三采区运输大巷甲烷传感器{:03}号监测点东侧皮带机头"
# What the replay writes and where its stations' triangles are, by watching the canvas draw.
REPLAY = """async () => {
    const [pen, names, stations] = [CanvasRenderingContext2D.prototype, [], []];
    const { fillText, moveTo, fill } = pen;
    let apex;
    pen.fillText = function (text, ...rest) {
        const { e, f } = this.getTransform();
        names.push([text, e, f, this.measureText(text).width]);
        fillText.call(this, text, ...rest);
    };
    pen.moveTo = function (x, y) { apex = [x, y + 7]; moveTo.call(this, x, y); };
    pen.fill = function () {
        if (this.fillStyle === "#1b2430") stations.push(apex);
        fill.call(this);
    };
    const frame = () => new Promise(requestAnimationFrame);
    await frame(), await frame();
    names.length = stations.length = 0;
    document.getElementById("zoom-fit").click();
    await frame(), await frame();
    return { names, stations, middle: document.getElementById("map").clientHeight / 2 };
}"""
# The names of a page's first map, as the browser sets them.
MAP = """() => {
    const home = document.body.appendChild(document.createElement("div"));
    home.innerHTML = atob(document.images[0].currentSrc.split(",")[1]);
    return [...home.querySelectorAll("[id^=name-] text")].map(each => {
        const { left, top, right, bottom } = each.getBoundingClientRect();
        return [each.textContent, left, top + 1, right, bottom - 1];
    });
}"""


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def reader(request):
    if request.param == "chromium":
        yield Chromium(request.getfixturevalue("browser"))
    else:
        with firefox() as opened:
            yield opened


def written(folder, page):
    page.write(folder)
    return folder


@pytest.fixture(scope="module")
def bores(tmp_path_factory):
    """Two bores with one row of pixels between them, and more stations than a short list holds."""
    folder = tmp_path_factory.mktemp("bores")
    (folder / "a.csv").write_text(
        "Name,x1,y1,x2,y2\nSouth bore,0,0,7000,0\nNorth bore,7000,20,0,20\nLink,0,0,0,20\n"
    )
    scenario = {"layout": {"file": str(folder / "a.csv")}, "faults": [{"nodes": ["30", "31"]}]}
    keys = IDEAL | {"placement.at": [str(node) for node in (*range(2, 29), *range(33, 70))][:62]}
    many = beltsim.run(scenario, keys)
    return written(folder, campaign_page(beltsim.run(scenario, IDEAL))), many


@pytest.fixture(scope="module")
def long_names(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long")
    rows = "".join(f"{LONG.format(k)},{90 * k},0\n" for k in range(30))
    (folder / "a.csv").write_text("id,x,y\n" + rows, encoding="utf-8")
    return written(
        folder, campaign_page(beltsim.run(folder / "a.csv", IDEAL | {"placement.stations": 4}))
    )


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    found = beltsim.plan("mine", IDEAL, deadline="7 s", quick=True, jobs=1)
    return written(tmp_path_factory.mktemp("plan"), plan_page(found)), found


@pytest.mark.parametrize("width", [1366, 390])
def test_each_bores_name_stands_on_its_own_side(reader, bores, width):
    reader.open(bores[0], width)
    drawn = reader.call(REPLAY)
    heights = {text: y for text, _, y, _ in drawn["names"]}
    assert heights["North bore"] < drawn["middle"] < heights["South bore"]


@pytest.mark.parametrize("width", [1366, 390])
def test_long_names_keep_their_numbers_and_cover_neither_stations_nor_the_roadway(
    reader, long_names, width
):
    reader.open(long_names, width)
    drawn = reader.call(REPLAY)
    assert len(drawn["stations"]) == 4 <= len(drawn["names"])
    for text, x, y, text_px in drawn["names"]:
        assert any(f"{k:03}" in text for k in range(30)) and abs(y - drawn["middle"]) > 9
        assert all(
            abs(x - east) > text_px / 2 + 5 or abs(y - down) > 11
            for east, down in drawn["stations"]
        )


@pytest.mark.parametrize("width", [1366, 390])
def test_a_plans_map_names_each_of_many_stations_clear_of_the_others(reader, plan, width):
    folder, found = plan
    reader.open(folder, width)
    boxes = {text: box for text, *box in reader.call(MAP) if text.isdecimal()}
    assert len(found.stations) > 12 and sorted(boxes) == sorted(found.stations)
    for one, other in combinations(boxes.values(), 2):
        assert max(one[0], other[0]) >= min(one[2], other[2]) or max(one[1], other[1]) >= min(
            one[3], other[3]
        )


def test_a_printed_plan_fills_its_pages(reader, plan, tmp_path):
    if not shutil.which("pdftoppm"):
        pytest.skip("pdftoppm is not on the PATH")
    reader.open(plan[0], 1366)
    command = ["pdftoppm", "-gray", "-r", "30", "-", tmp_path / "page"]
    subprocess.run(command, input=reader.pdf(), check=True)
    *pages, _ = (np.array(Image.open(path)) for path in sorted(tmp_path.glob("page*")))
    assert pages
    for page in pages:  # the lowest print, in each half of the page's width
        lowest = [
            np.flatnonzero((half < 200).any(axis=1)).max() for half in np.array_split(page, 2, 1)
        ]
        assert min(lowest) > 0.6 * len(page)


def test_the_play_bar_covers_nothing_on_a_low_screen(reader, bores):
    reader.open(bores[0], 1366, 650)
    bar, view, footing = reader.call(
        """() => [".transport", ".view", ".footing"].map(each => {
            const { top, bottom } = document.querySelector(each).getBoundingClientRect();
            return [top, bottom];
        })"""
    )
    assert bar[1] <= view[0] < view[1] <= footing[0] + 1 and bar[1] < 650


def test_the_replay_finds_places_and_plays_from_the_slider(tmp_path, open_report):
    (tmp_path / "a.csv").write_text(
        "Tunnel,From,To,Start ch,End ch\nUp,Portal,Sump,1+000,1+190\nUp,Sump,Face,1+190,1+400\n"
    )
    page = open_report(written(tmp_path, campaign_page(beltsim.run(tmp_path / "a.csv", IDEAL))))
    for words, node in (
        ("sump", "s2"),
        ("Up, ch 1+290", "s3"),
        ("1+110", "s1"),
        ("Port", "Portal"),
    ):
        page.fill("#find-id", words)
        page.press("#find-id", "Enter")
        assert page.inner_text("#node-id") == node
    page.press("#time", "Space")
    assert page.inner_text("#play") == "Pause" and page.evaluate("scrollY") == 0


def test_a_multicast_replay_shows_its_fragments_arriving(tmp_path, open_report):
    result = beltsim.run("lorawan", {"image.size": "2 KiB"})
    page, held = open_report(written(tmp_path, campaign_page(result))), []
    assert page.inner_text("#scale-low") != page.inner_text("#scale-high")
    for step in range(100, 1000, 100):
        page.fill("#time", str(step))
        page.evaluate("new Promise(requestAnimationFrame)")
        held.append(int(page.inner_text("#node-progress b").removesuffix(" %")))
    assert held == sorted(set(held)) and held[0] > 0


def test_missed_nodes_head_a_list_that_says_where_it_stops(bores):
    html = campaign_page(bores[1]).html().partition("Where to find them")[2]
    assert html.index("<td>30</td><td>Missed") < html.index("Station")
    assert "These are the first 60 of" in html


def shown(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=40)
    return {each.get_text(): each for each in figure.axes[0].texts if each.get_visible()}


def test_weak_links_are_on_the_map_and_have_places():
    result = beltsim.coverage("mine", {"layout.spacing": "400 m"})
    ends = {link[end] for link in result.weak_links for end in ("from", "to")}
    assert len(ends) > 50 and ends <= shown(result.plot_weak_links()).keys()
    assert " from " in (where := result.weak_links[0]["to_where"]) or "junction" in where
    assert where in coverage_text(result)


@pytest.fixture
def installed(monkeypatch):
    """The machine's font files, which a test may add to."""
    paths = []
    monkeypatch.setattr(fonts, "_installed", lambda: paths)
    monkeypatch.setattr(fonts, "_family_with", fonts._family_with.__wrapped__)
    monkeypatch.setattr(font_manager.fontManager, "ttflist", [*font_manager.fontManager.ttflist])
    return paths


def font_with(letters, path):
    pen, glyphs = TTGlyphPen(None), [".notdef", "block"]
    pen.moveTo((0, 0)), pen.lineTo((0, 800)), pen.lineTo((900, 0)), pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder(glyphs)
    font.setupCharacterMap(dict.fromkeys(map(ord, letters), "block"))
    font.setupGlyf(dict.fromkeys(glyphs, pen.glyph()))
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Blocks", "styleName": "Regular"})
    font.setupOS2(), font.setupPost(), font.save(path)
    return str(path)


def test_names_in_other_scripts_get_a_font_or_are_left_to_the_browser(tmp_path, installed):
    (tmp_path / "a.csv").write_text("Name,x1,y1,x2,y2\n主巷,0,0,900,0\n", encoding="utf-8")
    layout = beltsim.layout(tmp_path / "a.csv")
    figure = layout.map()
    assert list(shown(figure)) == ["Names are left out for want of a font"]
    assert "主巷</text>" in _svg(figure, 7).decode()
    installed.append(font_with("主巷", tmp_path / "blocks.ttf"))
    assert "Blocks" in shown(layout.map())["主巷"].get_fontfamily()


def test_a_shortened_name_keeps_what_tells_it_apart():
    assert len({style.shortened(LONG.format(k), 28) for k in range(200)}) == 200
    assert fonts.columns(style.shortened(LONG.format(7), 28)) <= 28
