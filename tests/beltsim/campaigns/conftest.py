import shutil
from itertools import pairwise

import pytest

import beltsim
from tests.beltsim.campaigns.samples import ODD_IDS
from tests.campaigns import scenario

FAULTS = [
    {"kind": "crash", "nodes": ["2"], "at": "1 s", "duration": "2 s"},
    {"kind": "crash", "nodes": ["9"], "at": "4 s"},
]


@pytest.fixture(scope="session")
def troubled(tmp_path_factory):
    """A line of 12 whose last three nodes are missed: node 9 crashes before the image comes."""
    folder = tmp_path_factory.mktemp("troubled")
    beltsim.run(scenario(nodes=12, image="4 KiB", radio__loss=0.1, faults=FAULTS), out=folder)
    return folder


@pytest.fixture(scope="session")
def oddly_named(tmp_path_factory):
    """A chain without coordinates, whose ids look like markup, mathematics and formulas."""
    folder = tmp_path_factory.mktemp("odd")
    rows = [f"{one},{other}" for one, other in pairwise(ODD_IDS)]
    (folder / "links.csv").write_text("\n".join(["from,to", *rows]), encoding="utf-8")
    table = {
        "layout": {"links": str(folder / "links.csv")},
        "placement": {"at": list(ODD_IDS[:3])},
        "image": {"size": "1 KiB"},
    }
    beltsim.run(table, out=folder / "out")
    return folder / "out"


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("Chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=chromium)
        yield launched
        launched.close()


@pytest.fixture
def open_report(browser):
    """Opens a folder's report. The test fails if the page complains or asks for anything."""
    context = browser.new_context()
    complaints = []

    def opened(folder, width=1280, height=800):
        address = (folder / "report.html").as_uri()
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": height})
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("dialog", complaints.append)
        page.on("request", lambda asked: asked.url == address or complaints.append(asked.url))
        page.goto(address)
        return page

    yield opened
    context.close()
    assert complaints == []
