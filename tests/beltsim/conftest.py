import shutil

import pytest


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing takes a hundred times as long as these studies do."""
    for feature in ("studies", "plans"):
        monkeypatch.setattr(f"beltsim.{feature}.folder._write_pictures", lambda *_: None)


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
