"""The report as a reader meets it, in Chromium."""

import json
import re

import pytest
from pytest import approx

import beltsim
from beltsim.output.figures import maps, style
from tests.beltsim.campaigns.samples import MARKUP_ID, ODD_IDS, node_rows
from tests.campaigns import scenario

COLUMNS = {
    "Updated after": "completion_time_s",
    "Energy in all": "energy_j",
    "Sending": "energy_tx_j",
    "Receiving": "energy_rx_j",
    "Listening": "energy_listen_j",
    "Flash memory": "energy_flash_j",
    "Battery left": "battery_left_j",
    "Frames sent": "frames_sent",
    "Frames received": "frames_received",
}
# The colour of the map at each point along its middle.
MIDDLE_ROW = """canvas => {
    const copy = new OffscreenCanvas(canvas.width, 1).getContext("2d");
    copy.drawImage(canvas, 0, -Math.floor(canvas.height / 2));
    const row = copy.getImageData(0, 0, canvas.width, 1).data;
    const hex = at => [...row.slice(at, at + 3)].map(v => v.toString(16).padStart(2, "0")).join("");
    return Array.from({length: canvas.width}, (_, x) => "#" + hex(4 * x));
}"""
CLIPPED = """() => [...document.querySelectorAll("body *")].filter(each =>
    !each.closest("svg") && each.checkVisibility() && each.clientWidth &&
    (each.scrollWidth > each.clientWidth + 1 || each.getBoundingClientRect().right > innerWidth)
).map(each => each.outerHTML.slice(0, 80))"""


def drawn(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page


def picture(page):
    return drawn(page).locator("#map").evaluate("canvas => canvas.toDataURL()")


def dots(page, colour):
    """The middle of each dot of this colour on a straight line's map."""
    row = drawn(page).locator("#map").evaluate(MIDDLE_ROW)
    runs = re.finditer("1{8,}", "".join(str(int(each == colour)) for each in row))
    return [(run.start() + run.end()) / 2 for run in runs]


def find(page, node_id):
    page.fill("#find-id", node_id)
    page.press("#find-id", "Enter")
    return drawn(page)


def test_the_slider_shows_the_nodes_that_the_table_says_were_updated(troubled, open_report):
    page = open_report(troubled)
    page.check("[value=progress]")
    end_s = json.loads((troubled / "result.json").read_text())["elapsed_s"]
    times_s = [float(row["completion_time_s"] or "inf") for row in node_rows(troubled).values()]
    seen = set()
    for step in (0, 500, 700, 900, 1000):
        page.fill("#time", str(step))
        updated = sum(time_s <= end_s * step / 1000 for time_s in times_s)
        assert len(dots(page, style.UPDATED)) == updated - 1  # the station has a mark of its own
        assert page.inner_text("#count") == f"{updated} of 12 updated"
        seen.add(updated)
    assert len(seen) > 2


def test_a_selected_node_shows_its_row_of_the_table(troubled, open_report):
    page, rows = open_report(troubled), node_rows(troubled)
    page.check("[value=progress]")
    middle = page.locator("#map").bounding_box()["height"] / 2
    page.click("#map", position={"x": dots(page, style.UPDATED)[2], "y": middle})
    assert page.inner_text("#node-id") == "3"
    for node_id in ("3", "7", "11"):
        shown = find(page, node_id).eval_on_selector_all(
            "#node-figures > div",
            "all => all.map(row => [row.firstChild.textContent, row.querySelector('data').value])",
        )
        row = {name: float(rows[node_id][column] or "nan") for name, column in COLUMNS.items()}
        expected = {name: value for name, value in row.items() if value or "Frames" in name}
        assert {name: float(value) for name, value in shown} == approx(expected, nan_ok=True)
    assert "Missed: no working path" in page.inner_text("#node-story")
    assert "never" in page.inner_text("#node-figures")


def test_the_script_words_figures_as_the_rest_of_the_page_does(troubled, open_report):
    page = open_report(troubled)
    page.click("#find-worst")
    tiles = drawn(page).locator(".tiles dd:not(.note)").all_inner_texts()
    assert page.inner_text("#clock") == tiles[1]
    assert page.inner_text("#node-energy b") == tiles[3]


def test_each_colouring_and_a_passing_fault_change_the_map(troubled, open_report):
    page = open_report(troubled)
    pictures = set()
    for colouring in ("progress", "completion", "energy", "station"):
        page.check(f"[value={colouring}]")
        pictures.add(picture(page))
    assert len(pictures) == 4

    end_s, counts = beltsim.read(troubled).elapsed_s, []
    for time_s in (0.5, 2, 3.5, 4.5):  # node 2 is down from 1 s to 3 s, and node 9 from 4 s
        page.fill("#time", str(round(1000 * time_s / end_s)))
        counts.append(len(dots(page, style.PALETTE[0])))
    assert counts == [11, 10, 11, 10]


def test_the_keyboard_plays_zooms_pans_and_selects(troubled, open_report):
    page = open_report(troubled)
    whole = picture(page)
    page.focus("#map")
    pictures = [whole]
    for key in ("+", "ArrowRight", "0"):
        page.keyboard.press(key)
        pictures.append(picture(page))
    assert len(set(pictures)) == 3 and pictures[-1] == whole

    before = int(page.inner_text("#node-id"))
    page.keyboard.press("p")
    assert page.inner_text("#node-id") == str(before - 1)

    page.keyboard.press("Space")
    while not 0 < int(drawn(page).input_value("#time")) < 1000:
        assert page.inner_text("#play") == "Pause"
    page.keyboard.press("Space")
    paused_at = drawn(page).input_value("#time")
    assert drawn(page).input_value("#time") == paused_at


def test_the_scale_bar_measures_the_map_at_any_zoom(troubled, open_report):
    page = open_report(troubled)
    page.check("[value=station]")
    page.fill("#time", "0")
    find(page, "0")
    for _ in range(2):
        first, second, *_ = dots(page, style.PALETTE[0])
        length_m = float(page.inner_text("#ruler-length").removesuffix(" m"))
        bar_px = page.locator("#ruler-bar").bounding_box()["width"]
        assert length_m * (second - first) / bar_px == approx(100, rel=0.03)
        page.click("#zoom-in")


def test_names_that_look_like_markup_stay_text(oddly_named, open_report):
    page = open_report(oddly_named)
    assert f"Node {MARKUP_ID} was updated last" in page.inner_text("header")
    for node_id in ODD_IDS:
        assert find(page, node_id).text_content("#node-id") == node_id
    assert page.locator("img[src=x]").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.inner_text("#ruler-length") == "Sketch, not to scale"


@pytest.mark.parametrize(("width", "height"), [(1280, 720), (360, 640)])
def test_the_answer_is_on_the_first_screen_and_nothing_is_clipped(
    troubled, open_report, width, height
):
    page = drawn(open_report(troubled, width, height))
    assert page.inner_text("h1") == "The update did not finish: 3 of 12 nodes were missed."
    assert "node 9 (crashed); nodes 10, 11 (no working path" in page.inner_text("header")
    header = page.locator("header").bounding_box()
    assert header["y"] + header["height"] < height
    assert page.evaluate(CLIPPED) == []


def test_a_lone_station_has_a_report(tmp_path, open_report):
    beltsim.run(scenario(nodes=1), out=tmp_path)
    page = drawn(open_report(tmp_path))
    assert page.inner_text("#count") == "1 of 1 updated"
    assert not re.search("NaN|undefined|Infinity", page.inner_text("body"))


def test_a_large_run_is_thinned_and_says_so(tmp_path, open_report):
    from beltsim.campaigns.page import campaign_page

    campaign_page(beltsim.run(scenario(nodes=20_500, protocol="ideal"))).write(tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 10e6
    page = drawn(open_report(tmp_path))
    assert re.search(r"shows [\d,]+ of the 20,500 nodes", page.inner_text(".player"))
    assert page.inner_text("#count") == "20,500 of 20,500 updated"
    assert page.inner_text("#node-id") == "20499"


def test_the_replay_moves_a_mule_along_its_route(tmp_path, open_report):
    keys = {"radio__radius": "30 m", "placement__at": None, "placement__stations": 0}
    beltsim.run(scenario(protocol="ideal", mules=[{"route": "0,5"}], **keys), out=tmp_path)
    page, places = open_report(tmp_path), []
    for step in (100, 300, 700):
        page.locator("#time").fill(str(step))
        row = drawn(page).locator("#map").evaluate(MIDDLE_ROW)
        places.append(row.index(maps.MULE_COLOUR))
    assert places[0] < places[1] and places[2] - places[1] == approx(
        2 * (places[1] - places[0]), abs=4
    )
