"""What the crew does in each night of a planned roll-out, and checks before it goes on."""

from collections.abc import Iterator
from typing import NamedTuple

from beltsim.campaigns.record import Rollout
from beltsim.campaigns.rollout import rollout_figures
from beltsim.campaigns.rollout_text import clock, window_noun, window_number
from beltsim.campaigns.text import nodes_named
from beltsim.execution.runs import Run
from beltsim.output.quantities import duration, percent
from beltsim.plans.record import SheetLine
from scenarios.campaign import Campaign

_NAMES = 6


class _Entry(NamedTuple):
    time_s: float
    action: str
    check: str = ""


def run_sheet(campaign: Campaign, run: Run) -> list[SheetLine]:
    """With the times of that run, which is simulated again for them."""
    rollout = rollout_figures(campaign, campaign.simulate(run.replication))
    if rollout is None or not rollout.sensors:
        return []
    noun = window_noun(rollout).capitalize()
    lines = []
    for entry in sorted([*_waves(campaign, rollout), *_windows(rollout)], key=lambda e: e.time_s):
        number = window_number(rollout, entry.time_s)
        at = clock(rollout, entry.time_s) if number else f"+{duration(entry.time_s)}"
        lines.append(SheetLine(f"{noun} {number}" if number else "", at, *entry))
    return lines


def _waves(campaign: Campaign, rollout: Rollout) -> Iterator[_Entry]:
    assert campaign.rollout is not None
    config, ids = campaign.rollout, campaign.site.layout.ids
    for number, (wave, planned) in enumerate(zip(rollout.waves, config.waves, strict=True), 1):
        if wave.from_s is None:
            return
        name = f"wave {number}" if len(rollout.waves) > 1 else "the update"
        who = nodes_named([ids[node] for node in planned.nodes], _NAMES)
        openings_s = (w.from_s for w in rollout.windows if w.until_s > wave.from_s)
        check = "The earlier waves still report." if number > 1 else "Every sensor reports."
        yield _Entry(max(wave.from_s, next(openings_s, 0.0)), f"Start {name}: {who}.", check)
        if wave.first_install_s is not None and rollout.install_s is not None:
            order, off = rollout.activate.replace("-", " "), duration(rollout.install_s)
            action = f"Installs begin, {order}. Each radio is off for {off}."
            yield _Entry(wave.first_install_s, action, "The control room expects silences.")
        if wave.until_s is not None:
            action = f"{name.capitalize()} is over."
            check = f"{wave.activated:,} of {wave.nodes:,} report the new firmware."
            if number < len(rollout.waves):
                action += f" Soak for {duration(wave.soak_s)}." * bool(wave.soak_s)
                limit = percent(config.halt_above)
                check += f" Halt if more than {limit} have failed." * (config.halt_above < 1)
            yield _Entry(wave.until_s, action, check)
    if rollout.finished_s is not None and rollout.finished_s > (rollout.waves[-1].until_s or 0):
        check = f"{rollout.activated:,} of {rollout.sensors:,} report the new firmware."
        yield _Entry(rollout.finished_s, "The last straggler is back.", check)


def _windows(rollout: Rollout) -> Iterator[_Entry]:
    """A wave that outlasts a window is paused, and taken up again."""
    received = 0
    begun = [(w.from_s, w.until_s) for w in rollout.waves if w.from_s is not None]
    is_paused = False
    for window in rollout.windows:
        received += window.received
        if is_paused:
            yield _Entry(window.from_s, "Go on with the update.", "Every sensor reports.")
        is_paused = any(
            from_s < window.until_s < (until_s or 0) and window.is_used for from_s, until_s in begun
        )
        if is_paused:
            check = f"{received:,} of {rollout.sensors:,} have the image, and all report."
            yield _Entry(window.until_s, "Pause the update.", check)
