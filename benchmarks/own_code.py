"""What a frame costs in a user's own code, beside Deluge: `python -m benchmarks.own_code`.

Contestants take turns, and each figure is the median of the repeats. The two styles of `Pull` are
taken from the manual.
"""

import re
import resource
import statistics
import sys
from types import ModuleType
from typing import Any

import beltsim
from beltsim.output.quantities import figure
from beltsim.output.tables import aligned
from beltsim.starter.init import FIRMWARE
from benchmarks.builds import COMPILED, ROOT, call, judged
from scenarios.campaign import build_campaign

REPEATS = 5
MOST_TIMES_DELUGE = 3
DELUGE, IN_C, WATCHED = "Deluge, built in", "The C example", "The C example, beside a process"


def from_the_manual(module_name: str, class_name: str) -> Any:
    page = (ROOT / "docs" / "own-protocol.md").read_text(encoding="utf-8")
    (code,) = re.findall(rf"^# {module_name}\.py\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    module = sys.modules[module_name] = ModuleType(module_name)
    exec(code, vars(module))
    return getattr(module, class_name)


def contestants() -> dict[str, dict[str, Any]]:
    in_c = {"protocol.name": "native", "protocol.source": FIRMWARE}
    first_seconds = {"time_limit": "20 s"}
    return {
        DELUGE: {"protocol.name": "deluge"},
        IN_C: in_c,
        WATCHED: in_c | {"time_limit": "5 s"},
        "Pull, with callbacks": {"protocol.name": from_the_manual("pull", "Pull")} | first_seconds,
        "Pull, as a generator": {"protocol.name": from_the_manual("pull_process", "PullProcess")}
        | first_seconds,
    }


def idle(campaign: Any) -> Any:
    yield campaign.env.event()


def cpu_s() -> float:
    """Firmware runs in a child process, which counts too."""
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def measure() -> dict[str, tuple[int, float]]:
    campaigns = {
        name: build_campaign(beltsim.load("mine", keys)) for name, keys in contestants().items()
    }
    frames: dict[str, int] = {}
    times_s: dict[str, list[float]] = {name: [] for name in campaigns}
    for _ in range(REPEATS):
        for name, campaign in campaigns.items():
            started_s = cpu_s()
            outcome = campaign.simulate(processes=[idle] if name == WATCHED else [])
            times_s[name].append(cpu_s() - started_s)
            frames[name] = int(outcome.frames_sent.sum())
    return {name: (frames[name], statistics.median(times_s[name])) for name in campaigns}


def main() -> None:
    measured = call(COMPILED, measure)
    frame_us = {name: 1e6 * time_s / frames for name, (frames, time_s) in measured.items()}
    rows = [("On mine", "Frames", "µs a frame", "÷ Deluge", "")]
    for name, (frames, _) in measured.items():
        ratio = frame_us[name] / frame_us[DELUGE]
        verdict = f"{MOST_TIMES_DELUGE} × {judged(ratio <= MOST_TIMES_DELUGE)}" * (name == IN_C)
        rows.append((name, *map(figure, (frames, frame_us[name], ratio)), verdict))
    print(aligned(rows))


if __name__ == "__main__":
    main()
