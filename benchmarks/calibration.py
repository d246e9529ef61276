"""How well `calibrate` recovers settings and predicts: `python -m benchmarks.calibration PART`.

`zigbee` and `deluge` fit logs that the simulator made with hidden settings and other seeds.
`real-code FOLDER` fits the one-page runs of Deluge's own code, and predicts its larger images.
`cost` times a calibration of 50 nodes against Deluge campaigns on `mine`.
"""

import argparse
import statistics
import tempfile
import time
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import beltsim
from beltsim.cli.options import overrides_from
from beltsim.output.quantities import percent, quantity
from beltsim.output.tables import aligned
from benchmarks.real_code import rows_of
from scenarios.campaign import build_campaign
from simulator.kernel.clock import SECOND

STACKS: dict[str, dict[str, Any]] = {
    "zigbee": {
        "layout": {"generator": "belt", "nodes": 16, "seed": 1},
        "radio": {"profile": "nrf52840"},
        "placement": {"stations": 2},
        "image": {"size": 2048},
        "protocol": {"name": "zigbee", "pace": "0 s"},
    },
    "deluge": {
        "layout": {"generator": "belt", "nodes": 30, "seed": 1},
        "radio": {"profile": "cc2420"},
        "placement": {"stations": 4},
        "image": {"size": 10 * 1034},
        "protocol": {"name": "deluge"},
    },
}
LARGE_RUNS = {"zigbee": 3, "deluge": 5}  # of which the median is taken


def hidden_settings(stack: str, rng: np.random.Generator) -> dict[str, float]:
    """In SI units. The delays are even in their logarithm."""
    hidden = {
        "radio.loss": rng.uniform(0.02, 0.25),
        "mac.processing_delay": 0.0005 * 20 ** rng.random(),
    }
    if stack == "zigbee":
        hidden["protocol.block_delay"] = 0.01 * 50 ** rng.random()
    return hidden


def as_keys(hidden: Mapping[str, float]) -> dict[str, Any]:
    return {key: f"{each:.6f} s" if "delay" in key else each for key, each in hidden.items()}


@contextmanager
def log_of(times_s: Mapping[str, float]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        path.write_text("node,time (s)\n" + "".join(f"{a},{b}\n" for a, b in times_s.items()))
        yield path


def finishing_times_s(source: Any, keys: Mapping[str, Any], seed: int) -> dict[str, float]:
    campaign = build_campaign(beltsim.load(source, keys, seed=seed))
    ends_ns = campaign.simulate().milestones_ns[:, -1]
    pairs = zip(campaign.site.layout.ids, ends_ns.tolist(), strict=True)
    return {node: end_ns / SECOND for node, end_ns in pairs if end_ns > 0}


def median_time_s(source: Any, keys: Mapping[str, Any], runs: int, seed: int = 1) -> float:
    campaign = build_campaign(beltsim.load(source, keys, seed=seed))
    return statistics.median(campaign.simulate(run).elapsed_ns for run in range(runs)) / SECOND


def recovery(stack: str, first: int, logs: int) -> None:
    source = STACKS[stack]
    stations = build_campaign(beltsim.load(source)).site.sources
    source = source | {"placement": {"at": [str(node) for node in stations]}}
    large = {"image.size": 10 * source["image"]["size"]}
    held: defaultdict[str, list[tuple[bool, bool, float]]] = defaultdict(list)
    errors, before, after, explained = [], [], [], 0
    for number in range(first, first + logs):
        hidden = hidden_settings(stack, np.random.default_rng(number))
        with log_of(finishing_times_s(source, as_keys(hidden), 1000 + number)) as log:
            found = beltsim.calibrate(source, log=log, seed=number, jobs=1)
        for key, truth in hidden.items():
            low, high = found.ranges[key]["low"], found.ranges[key]["high"]
            held[key].append((key in found.fitted, low <= truth <= high, high - low))
        true_s = median_time_s(source, as_keys(hidden) | large, LARGE_RUNS[stack], 2000 + number)
        errors.append(abs(median_time_s(found.scenario, large, LARGE_RUNS[stack]) / true_s - 1))
        before.append(found.held_out_error_before or 0)
        after.append(found.held_out_error or 0)
        explained += found.explained
    table = [[stack, "Holds the truth", "Median width", "Fitted", "Of those, hold the truth"]]
    for key, cases in held.items():
        width = statistics.median(case[2] for case in cases)
        table.append(
            [
                key,
                f"{sum(case[1] for case in cases)} of {logs}",
                quantity(width, "s") if "delay" in key else percent(width),
                str(sum(case[0] for case in cases)),
                str(sum(case[0] and case[1] for case in cases)),
            ]
        )
    print(aligned(table))
    print(
        f"Ten times the image: {sum(error <= 0.1 for error in errors)} of {logs} within 10 %; "
        f"median error {np.median(errors):.1%}, worst {max(errors):.1%}.\nHeld-out error: "
        f"{np.median(before):.1%} before, {np.median(after):.1%} after. Explained: {explained}."
    )


def real_code(folder: Path) -> None:
    """The log has one time, that of the farthest node, and the true loss is withheld."""
    rows = {(r["scenario"], r["loss"], r["pages"]): r for r in rows_of(folder / "deluge.csv")}
    table, errors = [["Layout", "True loss", "Fitted", "5 pages", "20 pages"]], []
    for (name, loss, pages), row in rows.items():
        if pages != "1" or name not in ("line6", "line11", "ring30"):
            continue
        keys = {**overrides_from(row["settings"].split()), "radio.loss": 0}
        campaign = build_campaign(beltsim.load({}, keys))
        farthest = campaign.site.layout.ids[int(campaign.hops.argmax())]
        with log_of({farthest: float(row["real_time_median_s"])}) as log:
            found = beltsim.calibrate({}, keys, log=log, fit="radio.loss", jobs=1)
        table.append([name, loss, f"{found.scenario['radio']['loss']:.3f}"])
        for larger in ("5", "20"):
            real_s = float(rows[name, loss, larger]["real_time_median_s"])
            errors.append(
                median_time_s(found.scenario, {"image.size": 1034 * int(larger)}, 15) / real_s - 1
            )
            table[-1].append(f"{errors[-1]:+.0%}")
    sizes = np.abs(errors)
    print(aligned(table))
    print(
        f"{(sizes <= 0.1).sum()} of {len(sizes)} within 10 %; median error "
        f"{np.median(sizes):.1%}, worst {sizes.max():.1%}."
    )


def cost() -> None:
    mine = build_campaign(beltsim.load("mine"))
    began_s = time.process_time()
    for run in range(5):
        mine.simulate(run)
    unit_s = (time.process_time() - began_s) / 5
    fifty = {"layout.nodes": 50, "image.size": "24 KiB", "placement.stations": 4}
    for stack, small in STACKS.items():
        source = beltsim.load(small, fifty)
        hidden = as_keys(hidden_settings(stack, np.random.default_rng(0)))
        with log_of(finishing_times_s(source, hidden, 1)) as log:
            began_s = time.process_time()
            found = beltsim.calibrate(source, log=log, jobs=1)
        taken_s = time.process_time() - began_s
        print(
            f"{stack}: {found.runs} runs in {taken_s:.1f} CPU s, or {taken_s / unit_s:.0f} "
            f"campaigns on mine of {unit_s:.2f} s each."
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=[*STACKS, "real-code", "cost"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--logs", type=int, default=30)
    parser.add_argument("--first", type=int, default=100, help="The seed of the first log.")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", beltsim.InputWarning)
    if arguments.part in STACKS:
        recovery(arguments.part, arguments.first, arguments.logs)
    elif arguments.part == "cost":
        cost()
    elif arguments.folder is None:
        parser.error("real-code needs the folder of deluge.csv")
    else:
        real_code(arguments.folder)


if __name__ == "__main__":
    main()
