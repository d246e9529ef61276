"""CPU time for each frame, beside ns-3 and wsnsimpy: `python -m benchmarks.speed`.

All contestants take turns, and each figure is the median of the repeats.
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import astuple
from functools import partial
from pathlib import Path

import beltsim
from beltsim.output.quantities import figure
from beltsim.output.tables import aligned
from benchmarks.broadcast.on_beltsim import on_beltsim
from benchmarks.broadcast.on_ns3 import on_ns3
from benchmarks.broadcast.on_wsnsimpy import on_wsnsimpy
from benchmarks.broadcast.workload import Measurement, Workload
from benchmarks.builds import COMPILED, PLAIN, call, judged
from scenarios.campaign import build_campaign

REPEATS = 5
BUILDS = (COMPILED, PLAIN)
OUR_FRAMES = 200_000
MINE_NODES = 225
# Peer, nodes, our channel, the peer's simulated seconds, and how many times faster compiled
# code is meant to be.
CONTESTS = (
    ("ns-3", 25, "disk", 100, 2.5),
    ("ns-3", 225, "disk", 5, 40),
    ("ns-3", 2250, "disk", 0.25, 50),
    ("ns-3", 225, "sinr", 5, 4),
    ("wsnsimpy", 225, "disk", 5, 10),
)
PEERS = {"ns-3": on_ns3, "wsnsimpy": on_wsnsimpy}


def broadcast(nodes: int, channel: str) -> tuple[float, ...]:
    workload = Workload(nodes, seconds=OUR_FRAMES / nodes / Workload.rate)
    return astuple(on_beltsim(workload, channel))


def campaign_on_mine(protocol: str) -> tuple[float, ...]:
    campaign = build_campaign(beltsim.load("mine", {"protocol.name": protocol}))
    started_s = time.process_time()
    outcome = campaign.simulate()
    cpu_s = time.process_time() - started_s
    received = int(outcome.frames_received.sum())
    due = received + sum(outcome.lost_by_cause.values())
    return astuple(Measurement(int(outcome.frames_sent.sum()), due, received, cpu_s))


def ours(build: str, function: Callable[..., object], *arguments: object) -> Measurement:
    return Measurement(*call(build, function, *arguments))


def in_turn(*contestants: Callable[[], Measurement]) -> list[Measurement]:
    rounds = [[contestant() for contestant in contestants] for _ in range(REPEATS)]
    ranked = (sorted(each, key=lambda run: run.frame_us) for each in zip(*rounds, strict=True))
    return [each[REPEATS // 2] for each in ranked]


def against_peers() -> str:
    rows = [
        (
            "Peer",
            "Nodes",
            "Channel",
            "Peer µs",
            "Delivery",
            "Build",
            "Our µs",
            "Delivery",
            "Faster",
            "",
        )
    ]
    for peer, nodes, channel, seconds, target in CONTESTS:
        theirs, *by_build = in_turn(
            partial(PEERS[peer], Workload(nodes, seconds)),
            *(partial(ours, build, broadcast, nodes, channel) for build in BUILDS),
        )
        for build, own in zip(BUILDS, by_build, strict=True):
            ratio = theirs.frame_us / own.frame_us
            verdict = f"{figure(ratio)} ×", against(target, ratio, build)
            rows.append((peer, str(nodes), channel, *cost(theirs), build, *cost(own), *verdict))
    return aligned(rows)


def against(target: float, ratio: float, build: str) -> str:
    return f"{target} × {judged(ratio >= target)}" if build == COMPILED else ""


def cost(measurement: Measurement) -> tuple[str, str]:
    return figure(measurement.frame_us), f"{measurement.delivery:.3f}"


def whole_campaigns() -> str:
    protocols = ("deluge", "mnp", "belt")
    rows = [("On mine", "Build", "Frames", "CPU s", "µs a frame", "ns-3 ÷ ours", "")]
    for build in BUILDS:
        bare, *campaigns = in_turn(
            partial(on_ns3, Workload(MINE_NODES, 5)),
            *(partial(ours, build, campaign_on_mine, protocol) for protocol in protocols),
        )
        for protocol, run in zip(protocols, campaigns, strict=True):
            ratio = bare.frame_us / run.frame_us
            figures = map(figure, (run.sent, run.cpu_s, run.frame_us, ratio))
            rows.append((protocol, build, *figures, against(30, ratio, build)))
    return aligned(rows)


def start_up() -> str:
    def wall_s(*command: object) -> float:
        started_s = time.perf_counter()
        subprocess.run(list(map(str, command)), check=True, capture_output=True)
        return time.perf_counter() - started_s

    program = Path(sys.executable).with_name("beltsim")
    rounds = [(wall_s(sys.executable, "-c", ""), wall_s(program, "--help")) for _ in range(21)]
    bare_s, help_s = map(statistics.median, zip(*rounds, strict=True))
    verdict = judged(help_s <= max(10 * bare_s, 0.3))
    return f"beltsim --help: {help_s:.3f} s, {help_s / bare_s:.1f} × a bare Python: {verdict}"


def main() -> None:
    for table in (against_peers, whole_campaigns, start_up):
        print(table(), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
