"""Reports on a narrow screen and on A4, in Chromium."""

import re
import shutil
from pathlib import Path

import pytest
from pytest import approx

import beltsim
from tests.campaigns import scenario

RELEASED = Path(__file__).parents[2] / "formats" / "1"
STICKING_OUT = """() => [...document.querySelectorAll("header *, .card *")].filter(each =>
    !each.closest("svg, .wide thead") && each.checkVisibility() &&
    each.getBoundingClientRect().right > (each.closest(".card") ?? document.body)
        .getBoundingClientRect().right
).map(each => each.outerHTML.slice(0, 80))"""


def test_a_plan_fits_a_phone_and_its_answer_one_screen_and_two_pages(tmp_path, open_report):
    folder = shutil.copytree(RELEASED / "plan", tmp_path / "plan")
    beltsim.report(folder)
    assert open_report(folder, 390).evaluate(STICKING_OUT) == []
    page = open_report(folder, 1280, 800)
    last = page.locator(".bullets").last.bounding_box()
    assert last["y"] + last["height"] < 800
    boxes = re.findall(rb"/MediaBox \[0 0 (\S+) (\S+)\]", page.pdf(prefer_css_page_size=True))
    assert [tuple(map(float, box)) for box in boxes] == [approx((595, 842), abs=1)] * 2


@pytest.fixture(scope="module")
def slow_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slow")
    beltsim.run(scenario(protocol="ideal", radio__hop_delay="671 s"), out=folder)
    return folder


def test_a_legend_of_long_times_fits_a_phone(slow_run, open_report):
    page = open_report(slow_run, 390)
    page.get_by_text("11 min 11 s").first.wait_for()
    assert page.evaluate(STICKING_OUT) == []


def test_a_phone_gets_a_saved_map_that_was_lettered_for_its_width(tmp_path, open_report):
    beltsim.layout(scenario(), out=tmp_path)
    beltsim.report(tmp_path)
    shown = "image => [image.currentSrc.slice(0, 14), image.width / image.naturalWidth]"
    phone, desk = (open_report(tmp_path, px).locator("img").evaluate(shown) for px in (390, 1280))
    assert (phone[0], desk[0]) == ("data:image/svg", "data:image/png")
    assert phone[1] > 0.8
