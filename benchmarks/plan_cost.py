"""What `plan --quick` and a confirmed plan cost, in CPU seconds and in full runs.

    python -m benchmarks.plan_cost [SCENARIO [DEADLINE ...]]

The scenario, by default the tutorial's roadways with Deluge, gets an image of 200 KiB. Everything
runs in this process, and neither starting Python nor writing a report is counted.
"""

import re
import statistics
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import beltsim
from beltsim.execution.runs import Run
from beltsim.studies import simulation
from scenarios.campaign import Campaign

MOST_RUNS_WHEN_QUICK = 12
MOST_OVER_CONFIRMATION = 1.3
DEADLINES = ("15 min", "12 min")
TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"


def timed_plan(source: str, deadline: str, quick: bool) -> tuple[beltsim.Plan, float, list[float]]:
    """The plan, its CPU seconds, and those of each run in the order of their simulation."""
    simulate, runs_s = simulation.simulate_run, []

    def timed(campaign: Campaign, replication: int) -> Run:
        started_s = time.process_time()
        run = simulate(campaign, replication)
        runs_s.append(time.process_time() - started_s)
        return run

    make, started_s = beltsim.plan, time.process_time()
    with patch.object(simulation, "simulate_run", timed):
        plan = make(source, {"image.size": "200 KiB"}, deadline=deadline, quick=quick, jobs=1)
    return plan, time.process_time() - started_s, runs_s


def measure(source: str, deadline: str) -> bool:
    guess, quick_s, quick_runs_s = timed_plan(source, deadline, quick=True)
    plan, plan_s, runs_s = timed_plan(source, deadline, quick=False)
    run_s = statistics.mean(runs_s)
    print(f"Deadline {deadline}: a full run takes {run_s:.2f} s")
    found = f"{len(guess.stations)} stations, {len(quick_runs_s)} runs, {quick_s:.1f} s"
    met = verdict(f"quick: {found}", quick_s / run_s, "a full run", MOST_RUNS_WHEN_QUICK)
    if plan.confirmation is None:
        print(f"  no plan is feasible: {len(runs_s)} runs, {plan_s:.1f} s")
        return met
    count, losses = plan.confirmation["runs"], plan.station_losses
    after = sum(each["status"] is not None for each in losses)
    after += sum(row["runs"] for row in plan.summary if row["verdict"] == "sampled")
    confirming_s = sum(runs_s[: len(runs_s) - after][-count:])
    found = f"{len(plan.stations)} stations, {len(runs_s)} runs, {plan_s:.1f} s"
    unit = f"its {count} confirming runs"
    return verdict(f"confirmed: {found}", plan_s / confirming_s, unit, MOST_OVER_CONFIRMATION) & met


def verdict(found: str, ratio: float, unit: str, most: float) -> bool:
    word = "met" if ratio <= most else "MISSED"
    print(f"  {found}: {ratio:.2f} × {unit}; the target of {most} × is {word}", flush=True)
    return ratio <= most


def tutorial_site(folder: Path) -> str:
    (table,) = re.findall(r"# roadways.csv\n(.*?)```", TUTORIAL.read_text("utf-8"), re.DOTALL)
    (folder / "roadways.csv").write_text(table)
    (folder / "site.toml").write_text('layout = { file = "roadways.csv", spacing = "200 m" }')
    return str(folder / "site.toml")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        source = sys.argv[1] if sys.argv[1:] else tutorial_site(Path(folder))
        met = [measure(source, deadline) for deadline in sys.argv[2:] or DEADLINES]
    raise SystemExit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
