"""What a run's pictures cost: `python -m benchmarks.report_cost [NODES ...]`.

The campaigns are `ideal` on generated belts. Times are CPU time. The last column needs Chromium
and Playwright, and is the browser's main thread for each frame while the report plays.
"""

import gc
import shutil
import sys
import tempfile
import time
from pathlib import Path

import beltsim
from beltsim.campaigns.page import campaign_page
from beltsim.output.quantities import figure
from beltsim.output.tables import aligned

NODES = (225, 10_000, 20_000)
NODES_PER_STATION = 100
FRAMES = 120
PLAY = """async frames => {
    document.getElementById("play").click();
    while (frames--) await new Promise(requestAnimationFrame);
}"""


def frame_ms(report: Path) -> str:
    chromium = shutil.which("chromium")
    if chromium is None:
        return "no Chromium"
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page()
        page.goto(report.as_uri(), wait_until="networkidle")
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})
        page.evaluate(PLAY, FRAMES)
        metrics = session.send("Performance.getMetrics")["metrics"]
    busy_s = next(each["value"] for each in metrics if each["name"] == "TaskDuration")
    return figure(1000 * busy_s / FRAMES)


def measure(nodes: int, folder: Path) -> tuple[str, ...]:
    scenario = {
        "layout": {"generator": "belt", "nodes": nodes},
        "placement": {"method": "random", "stations": max(1, nodes // NODES_PER_STATION)},
        "protocol": {"name": "ideal"},
    }
    result = beltsim.run(scenario)
    gc.collect()  # or clearing away the simulation is charged to the pictures
    started_s = time.process_time()
    result.plot_overview().savefig(folder / "overview.png")
    campaign_page(result).write(folder)
    spent_s = time.process_time() - started_s
    report = folder / "report.html"
    return f"{nodes:,}", figure(spent_s), figure(report.stat().st_size / 1e6), frame_ms(report)


def main() -> None:
    rows: list[tuple[str, ...]] = [("Nodes", "Picture and report (s)", "Report (MB)", "Frame (ms)")]
    with tempfile.TemporaryDirectory() as folder:
        rows += [measure(int(nodes), Path(folder)) for nodes in sys.argv[1:] or NODES]
    print(aligned(rows))


if __name__ == "__main__":
    main()
