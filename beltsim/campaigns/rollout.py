"""A roll-out's figures: who runs the new firmware since when, and who was silent meanwhile."""

from bisect import bisect_right
from collections import Counter
from itertools import takewhile
from typing import Any

import numpy as np

from beltsim.campaigns import record
from scenarios.campaign import Campaign
from scenarios.layouts.graphs import Floats
from simulator.campaign.rollout.coordinator import RolloutRecord
from simulator.campaign.rollout.installer import Stage
from simulator.campaign.simulation import Outcome
from simulator.campaign.stop_condition import STOPPED, TIME_LIMIT
from simulator.hardware.progress import NOT_REACHED
from simulator.kernel.clock import SECOND

_WHY_VISIT = {Stage.WAITING: "no_image", Stage.ON_TRIAL: "unconfirmed"}


def rollout_figures(campaign: Campaign, outcome: Outcome) -> record.Rollout | None:
    config, done, ids = campaign.rollout, outcome.rollout, campaign.site.layout.ids
    if config is None or done is None:
        return None
    stages, bad = done.stages, set(done.bad)
    rolled_back = sorted(node for node in stages if stages[node] == Stage.ROLLED_BACK)
    spared = campaign.is_spared(outcome.elapsed_ns)
    silences = (each for each in done.silences if spared[each.node])
    longest = max(silences, key=lambda each: each.until_ns - each.from_ns, default=None)
    windows, start = _windows(campaign, outcome, done), campaign.scenario.rollout.start_time
    is_cut_short = outcome.ending in (TIME_LIMIT, STOPPED)
    begun = () if is_cut_short else config.waves[: len(done.waves)]
    return record.Rollout(
        activated=sum(stage == Stage.ACTIVE for stage in stages.values()),
        rolled_back=len(rolled_back),
        halted=done.halted,
        finished_s=None if is_cut_short else _seconds(done.last_back_ns if stages else 0),
        windows_used=sum(each.is_used for each in windows),
        longest_silence_s=(longest.until_ns - longest.from_ns) / SECOND if longest else 0.0,
        longest_silence_node=ids[longest.node] if longest else None,
        sensors=len(stages),
        activate=config.order,
        install_s=config.install.down_ns / SECOND if config.install.restarts else None,
        rejoin_s=config.install.rejoin_ns / SECOND,
        starts_s=start.since_ns / SECOND if start else 0.0,
        rolled_back_nodes=[ids[node] for node in rolled_back],
        good_rolled_back=[ids[node] for node in rolled_back if node not in bad],
        need_visit={
            ids[node]: _why_visit(done, node)
            for wave in begun
            for node in wave.nodes
            if stages[node] not in (Stage.ACTIVE, Stage.ROLLED_BACK)
        },
        waves=_waves(campaign, done),
        windows=windows,
    )


def confirmed_ns(campaign: Campaign, done: RolloutRecord) -> np.ndarray:
    """When each node's new image became its own for good. A station needs none."""
    times_ns = np.where(campaign.is_sensor, NOT_REACHED, 0)
    for step in done.steps:
        if step.stage == Stage.ACTIVE:
            times_ns[step.node] = step.time_ns
    return times_ns


def rollout_details(campaign: Campaign, done: RolloutRecord | None) -> dict[str, Any]:
    if campaign.rollout is None or done is None:
        return {}
    count = campaign.site.layout.node_count
    wave, activated_s = np.zeros(count, np.int64), np.full(count, np.nan)
    for number, each in enumerate(campaign.rollout.waves, start=1):
        wave[list(each.nodes)] = number
    for node, booted_ns in done.booted_ns.items():
        if done.stages[node] == Stage.ACTIVE:
            activated_s[node] = booted_ns / SECOND
    nodes = np.array([each.node for each in done.silences], np.int64)
    spells_s = np.reshape([(each.from_ns, each.until_ns) for each in done.silences], (-1, 2))
    spells_s = spells_s / SECOND
    unreachable_s: Floats = np.bincount(nodes, np.diff(spells_s).ravel(), count).astype(float)
    confirmed_s = confirmed_ns(campaign, done) / SECOND
    return {
        "wave": wave,
        "activated_s": activated_s,
        "unreachable_s": unreachable_s,
        "confirmed_s": np.where(np.isnan(activated_s), np.nan, confirmed_s),
        "silence_nodes": nodes,
        "silence_spells_s": spells_s,
    }


def _why_visit(done: RolloutRecord, node: int) -> str:
    if done.stages[node] == Stage.BRICKED:
        return "bricked"
    return "down" if node in done.down else _WHY_VISIT.get(done.stages[node], "not_installed")


def _waves(campaign: Campaign, done: RolloutRecord) -> list[record.Wave]:
    assert campaign.rollout is not None
    installs_ns = {each.node: each.time_ns for each in done.steps if each.stage == Stage.INSTALLING}
    waves = []
    for number, wave in enumerate(campaign.rollout.waves):
        stages = [done.stages[node] for node in wave.nodes]
        own_ns = [installs_ns[node] for node in wave.nodes if node in installs_ns]
        times = done.waves[number] if number < len(done.waves) else None
        waves.append(
            record.Wave(
                nodes=len(stages),
                from_s=_seconds(times.from_ns if times else None),
                until_s=_seconds(times.until_ns if times else None),
                soak_s=wave.soak_ns / SECOND,
                activated=stages.count(Stage.ACTIVE),
                failed=sum(stage.has_failed for stage in stages),
                first_install_s=_seconds(min(own_ns, default=None)),
            )
        )
    return waves


def _windows(campaign: Campaign, outcome: Outcome, done: RolloutRecord) -> list[record.Window]:
    """Those that opened before the end. One is used if a wave was under way, or a node moved on."""
    assert campaign.rollout is not None
    if (timetable := campaign.rollout.windows) is None:
        return []
    end_ns = outcome.elapsed_ns
    spans = list(takewhile(lambda each: each[0] <= end_ns, timetable.openings()))
    starts_ns = [start_ns for start_ns, _ in spans]
    beginning = Stage.INSTALLING if campaign.rollout.install.restarts else Stage.ACTIVE
    moved = Counter((bisect_right(starts_ns, step.time_ns) - 1, step.stage) for step in done.steps)
    gains_ns = outcome.milestones_ns[campaign.is_sensor].ravel()
    windows = []
    for number, (start_ns, until_ns) in enumerate(spans):
        assert until_ns is not None, "hours that never end are no windows"
        waves = [
            count
            for count, wave in enumerate(done.waves, start=1)
            if wave.from_ns < until_ns and start_ns < (wave.until_ns or end_ns)
        ]
        has_gained = ((start_ns <= gains_ns) & (gains_ns <= until_ns)).any()
        windows.append(
            record.Window(
                from_s=start_ns / SECOND,
                until_s=until_ns / SECOND,
                is_used=bool(waves or moved[number, beginning] or has_gained),
                waves=waves,
                received=moved[number, Stage.VERIFYING],
                installed=moved[number, beginning],
            )
        )
    return windows


def _seconds(time_ns: int | None) -> float | None:
    return None if time_ns is None else time_ns / SECOND
