"""`plan`: from the user's question to the search, and from its answer to a `Plan`."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from beltsim.campaigns.batteries import idle_draw, idle_remarks
from beltsim.execution.fingerprints import digest
from beltsim.execution.runner import CampaignBuilder
from beltsim.execution.runs import Label, Run
from beltsim.output.folder import Folder
from beltsim.plans.candidates import Candidate, Family
from beltsim.plans.cures import tried_cure
from beltsim.plans.default_radio import default_radio, with_worse_links
from beltsim.plans.folder import holds_tested_plan, write_plan
from beltsim.plans.goal import Goal, took_s
from beltsim.plans.losses import critical_relays, losses_by_links, simulated, worth_a_run
from beltsim.plans.objective import with_suited_objective
from beltsim.plans.ranges import Uncertain, keeping_ranges, read_ranges, require_ends_to_run
from beltsim.plans.record import CONFIRMED, PlanDetails, StationLoss, Trial
from beltsim.plans.result import Plan, PlanInterrupted
from beltsim.plans.run_sheet import run_sheet
from beltsim.plans.search import Search
from beltsim.plans.worst_case import Findings, WorstCaseRunner
from beltsim.studies.arguments import (
    Methods,
    Protocols,
    fixed_changes,
    read_count,
    read_quantity,
    read_run_options,
    read_share,
    refuse_clash,
)
from beltsim.studies.axes import Axis, read_values
from beltsim.studies.grid import Grid
from beltsim.studies.record import PLAN
from beltsim.studies.simulation import heading, open_study
from beltsim.version import __version__
from placement import OPTIMAL
from scenarios import units
from scenarios.campaign import Campaign
from scenarios.errors import InputError, gathered_warnings, warn, warnings_so_far
from scenarios.layouts.drawing import Drawing
from scenarios.limits import MAX_RUNS
from scenarios.loading import Source, read_draft
from scenarios.scenario import Scenario, traits
from scenarios.settings.placement import PlacementSettings
from scenarios.text.phrases import counted
from simulator.campaign.rollout.settings import AT_ONCE, ORDERS
from simulator.kernel.clock import SECOND

_MOST_FAMILIES = 1000
_RELAYS_LOCATED = 40
_PLACING_TIME = "10 s"  # for each number of stations
# Past the deadline a run only shows by how much it misses, which the trade-off wants to know.
_DEADLINES_SIMULATED = 2
_IN_WINDOWS = re.compile(r"\s*([-\d.,]{1,20})\s*(night|window)s?\s*", re.IGNORECASE)
_MOST_WINDOWS = 500


@gathered_warnings()
def plan(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    deadline: str,
    max_node_energy: str | None = None,
    goal: float | str | None = None,
    max_readings_lost: float | str | None = None,
    max_gap: str | None = None,
    max_silence: str | None = None,
    confidence: float | str = 0.9,
    uncertain: Uncertain | None = None,
    protocol: Protocols | None = None,
    radius: str | Iterable[str] | None = None,
    placement: Methods | None = None,
    candidates: str | Iterable[str] | None = None,
    max_stations: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder | None = None,
    progress: bool = False,
    quick: bool = False,
) -> Plan:
    """Find the fewest stations that update every node by the `deadline`, such as "10 min".

    Nodes that a scripted fault kills are excused, and `goal` asks for only a share of the others.
    At least `confidence` of all campaigns must do so, with no node spending more than
    `max_node_energy`, no more than the share `max_readings_lost` of the readings lost, and no
    sensor unheard for longer than `max_gap`. The chance of returning a feasible plan that falls
    short is at most 5 %.
    With `[rollout]` the deadline may be "3 nights", `max_silence` limits the time for which any
    sensor has no route, and the plan chooses the order of activation and has a `run_sheet`.
    The plan holds over the ranges in the scenario's `[uncertain]` and in `uncertain`, such as
    `{"radio.loss": (0, 0.2)}` or "radio.loss=0..0.2", and its `sensitivity` ranks their keys.
    Where four tests confirm none, the result says what deadline can be promised instead.
    `quick` stops at the search's answer, which is not confirmed and carries no such promise.
    """
    fixed = fixed_changes(overrides, seed)
    deadline_ns, in_windows = _read_deadline(deadline, scenario, fixed)
    wanted = Goal(
        deadline_ns / SECOND,
        None
        if max_node_energy is None
        else read_quantity("--max-node-energy", max_node_energy, units.ENERGY),
        read_share("--confidence", confidence, 0.5, 0.999),
        max_readings_lost=None if max_readings_lost is None else _read_lost(max_readings_lost),
        max_gap_s=None
        if max_gap is None
        else read_quantity("--max-gap", max_gap, units.DURATION) / SECOND,
        max_silence_s=None
        if max_silence is None
        else read_quantity("--max-silence", max_silence, units.DURATION) / SECOND,
        deadline_in_windows=in_windows,
    )
    most = None if max_stations is None else read_count("--max-stations", max_stations)
    options = read_run_options(jobs, scheduler, out, progress)
    if candidates is not None:
        refuse_clash("--candidates", "placement.candidates", fixed)
        fixed["placement.candidates"] = candidates if isinstance(candidates, str) else [*candidates]
    if goal is not None:
        refuse_clash("--goal", "goal", fixed)
        fixed["goal"] = read_share("--goal", goal, 0.01, 1)
    fixed |= read_ranges(uncertain)
    if radius is not None:
        refuse_clash("--radius", "uncertain.radio.radius", fixed)
    grid, picks_method = _grid(scenario, fixed, protocol, radius, placement, deadline_ns)
    builder = CampaignBuilder(on_trial=True)
    parts = [PLAN, __version__, vars(wanted), most, picks_method, grid.fingerprint(builder.inputs)]
    families = _families(grid, builder, most, picks_method, wanted)
    ranges = (family.candidate(family.least).scenario.uncertain for family in families)
    identity = digest([*parts, *filter(None, ranges)])
    first = families[0].candidate(families[0].least).scenario
    wanted = replace(wanted, goal_share=first.goal)
    own_limit_ns = first.time_limit_ns
    with open_study(PLAN, builder, options, identity, MAX_RUNS) as runner:
        runner.journal.describe(heading(PLAN, first))
        quick = quick and not holds_tested_plan(options.folder)  # whose runs are all saved
        limit_ns = min(_DEADLINES_SIMULATED * deadline_ns, own_limit_ns)
        trial_runner = WorstCaseRunner(runner, limit_ns, wanted, quick)
        result = _search(wanted, families, trial_runner, builder, quick)
        runner.stop()
        runner.journal.finish(partial(write_plan, result))
    if not result.finished:
        raise PlanInterrupted(result)
    return result


def _read_deadline(given: str, source: Source, fixed: dict[str, Any]) -> tuple[int, str | None]:
    """So many nights end when the last of their windows shuts. Those come with their words."""
    if not (match := _IN_WINDOWS.fullmatch(str(given))):
        return int(read_quantity("--deadline", given, units.DURATION)), None
    if not match[1].isdecimal() or not 1 <= (count := int(match[1])) <= _MOST_WINDOWS:
        raise InputError(f"--deadline: give a whole number of nights from 1 to {_MOST_WINDOWS}.")
    rollout = Grid(read_draft(source), fixed, []).scenario(()).rollout
    windows = rollout.timetable(rollout.windows or ()).openings()
    _, end_ns = next(islice(windows, count - 1, None), (0, None))
    if end_ns is None:
        raise InputError(
            f'--deadline: "{given}" needs windows that open and shut, such as rollout.windows = '
            '["01:00-04:30"]. Or give a time, such as "8 h".'
        )
    return end_ns, counted(count, match[2].lower())


def _read_lost(given: float | str) -> float:
    """Unlike the other limits, this one may be nothing."""
    with suppress(InputError):
        if units.SHARE.parse(given) == 0:
            return 0.0
    return read_share("--max-readings-lost", given, 0, 1)


def _require_rollout(scenario: Scenario, goal: Goal) -> None:
    restarts = scenario.rollout.restarts and traits(scenario).sends_frames
    if goal.max_silence_s is not None and not restarts:
        raise InputError(
            f"{scenario.source}: --max-silence limits the silence that installs cause, and no node "
            "installs. Set rollout.install, under a protocol that sends frames."
        )


def _require_readings(scenario: Scenario, goal: Goal) -> None:
    if goal.max_readings_lost is None and goal.max_gap_s is None:
        return
    interval_ns = scenario.traffic.interval_ns
    if interval_ns is None or not traits(scenario).sends_frames:
        raise InputError(
            f"{scenario.source}: --max-readings-lost and --max-gap limit the readings, and none "
            "are sent. Set traffic.interval, under a protocol that sends frames."
        )
    if goal.max_gap_s is not None and goal.max_gap_s * SECOND <= interval_ns:
        raise InputError(
            f"{scenario.source}: --max-gap must be longer than traffic.interval, since readings "
            f"are {units.DURATION.format(interval_ns)} apart even if none is lost."
        )


def _grid(
    source: Source,
    fixed: dict[str, Any],
    protocol: Protocols | None,
    radius: str | Iterable[str] | None,
    placement: Methods | None,
    deadline_ns: int,
) -> tuple[Grid, bool]:
    """A family of candidates at each point, and whether the placement method is left to us."""
    axes = []
    for option, key, given in (
        ("--protocol", "protocol.name", protocol),
        ("--radius", "radio.radius", radius),
        ("--placement", "placement.method", placement),
    ):
        if given is not None:
            refuse_clash(option, key, fixed)
            axes.append(Axis(key, key, read_values(option, key, given)))
    draft = read_draft(source)
    own = Grid(draft, fixed, axes).scenario((0,) * len(axes))
    changes = fixed | _freed(own, fixed)
    is_chosen = placement is not None or "placement.method" in fixed
    if "method" in own.placement.model_fields_set:
        is_chosen = is_chosen or own.placement.method != PlacementSettings().method
    if placement is None:
        method = own.placement.method if is_chosen else OPTIMAL
        as_it_is: dict[Label, dict[str, Any]] = {str(method): {}} if is_chosen else {}
        axes.append(Axis("placement.method", "placement.method", [method], as_it_is))
        if not is_chosen and own.placement.time_limit_ns == PlacementSettings().time_limit_ns:
            changes["placement.time_limit"] = _PLACING_TIME
    if own.rollout.restarts and own.rollout.activate == AT_ONCE and "rollout.activate" not in fixed:
        axes.append(Axis("rollout.activate", "rollout.activate", ORDERS))
    if own.time_limit_ns < deadline_ns:
        changes["time_limit"] = units.DURATION.format(deadline_ns)
    return Grid(draft, changes, axes), not is_chosen


def _freed(own: Scenario, fixed: Mapping[str, Any]) -> dict[str, None]:
    """The changes that leave the stations to the search."""
    keys = ("placement.at", "placement.radius", "placement.stations")
    if own.placement.at is not None:
        warn(
            f"{own.source}: plan chooses the stations, and sets placement.at aside. List those "
            "that must stay in placement.existing."
        )
    for key in keys[1:]:
        if fixed.get(key) is not None:
            warn(f"{key} has no effect: plan finds the number of stations. See --max-stations.")
    return dict.fromkeys(keys)


def _families(
    grid: Grid, builder: CampaignBuilder, max_stations: int | None, picks_method: bool, goal: Goal
) -> list[Family]:
    """One that cannot work at all, such as a radius beyond the chip's reach, is passed over."""
    if grid.size > _MOST_FAMILIES:
        raise InputError(
            f"plan searches at most {_MOST_FAMILIES:,} combinations of protocol, radius and "
            f"placement, not {grid.size:,}. List fewer."
        )
    families, refusals = [], []
    for point in grid.points():
        try:
            scenario = grid.scenario(point)
            scenario = with_suited_objective(scenario, builder.sites) if picks_method else scenario
            _require_readings(scenario, goal)
            _require_rollout(scenario, goal)
            family = Family(scenario, builder, max_stations, round(goal.deadline_s * SECOND))
            require_ends_to_run(family.candidate(family.least).scenario, builder)
            families.append(family)
        except InputError as error:
            refusals.append((grid.settings(point), error))
    if not families:
        raise refusals[0][1]
    for settings, reason in refusals:
        warn(f"passing over {', '.join(map(str, settings.values()))}: {reason}")
    return families


def _search(
    goal: Goal,
    families: list[Family],
    runner: WorstCaseRunner,
    builder: CampaignBuilder,
    quick: bool,
) -> Plan:
    search = Search(goal, families, runner, quick)
    losses: list[StationLoss] = []
    chosen, cure, radio, stopped = None, None, None, False
    try:
        chosen = search.choose()
        runner.examine(chosen)
        if search.held_up is not None:
            cure = tried_cure(search.held_up, goal, runner)
        if chosen is search.best:
            losses = losses_by_links(chosen, builder.campaign(chosen.scenario))
            places = [] if quick else worth_a_run(chosen, losses)
            runner.expect(len(places))
            for place in places:
                losses[place] = simulated(losses[place], chosen, goal, runner)
        if (search.best or search.promised_s) and default_radio(chosen):
            promise = replace(goal, deadline_s=search.promised_s or goal.deadline_s)
            radio = with_worse_links(chosen, _family_of(chosen, families), promise, runner, quick)
    except KeyboardInterrupt:
        chosen, stopped = chosen or search.best, True
        if chosen is None:
            raise
        losses = losses or losses_by_links(chosen, builder.campaign(chosen.scenario))
    trials, campaign = search.trials(), builder.campaign(chosen.scenario)
    relays, found = critical_relays(campaign), runner.findings(chosen) or Findings([], [])
    is_spared = campaign.is_spared(round(goal.deadline_s * SECOND))
    details = PlanDetails(
        goal=goal,
        trials=[trials[each] for family in families for each in family.made() if each in trials],
        chosen=trials[chosen],
        max_stations=max(family.most for family in families),
        drawing=Drawing.of(chosen.layout),
        nodes=np.array(chosen.nodes, np.int64),
        provisional=chosen is search.best and trials[chosen].verdict != CONFIRMED,
        stopped=stopped,
        existing=chosen.existing,
        losses=losses,
        where=_locations(trials, chosen, [*relays][:_RELAYS_LOCATED]),
        promised_s=search.promised_s,
        cure=cure,
        killed=[chosen.layout.ids[node] for node in np.flatnonzero(~is_spared).tolist()],
        critical_relays=relays,
        radio=campaign.radio_in_use,
        supply=campaign.supply,
        sensitivity=found.effects,
        worst_cases=found.cases,
        default_radio=radio or default_radio(chosen),
    )

    def behind(run: Run) -> Campaign:
        scenario = runner.scenario_of(chosen, run)
        return campaign if scenario is chosen.scenario else builder.campaign(scenario)

    if not stopped:
        if (worst := details.worst_run) is not None:
            details = replace(details, worst_extra_j=_extra_j(behind(worst), worst))
        promise = replace(goal, deadline_s=details.promised_s or goal.deadline_s)
        slowest = max(filter(promise.met_by, details.evidence.runs), key=took_s, default=None)
        if (
            campaign.rollout is not None
            and slowest is not None
            and (search.best or details.promised_s)
        ):
            details = replace(details, run_sheet=run_sheet(behind(slowest), slowest))
    return Plan(
        **heading(PLAN, keeping_ranges(chosen.scenario, _family_of(chosen, families).expected)),
        details=details,
        warnings=warnings_so_far(),
        inputs=builder.inputs.hashes(),
    )


def _family_of(candidate: Candidate, families: list[Family]) -> Family:
    return next(family for family in families if candidate in family.made())


def _extra_j(campaign: Campaign, run: Run) -> float | None:
    """The update's part of what the run's worst node spent. This is a plan's one idle run."""
    if run.worst_node is None or run.elapsed_s is None:
        return None
    baseline = campaign.without_update(run.replication, round(run.elapsed_s * SECOND))
    for remark in idle_remarks(campaign, idle_draw(campaign, baseline)):
        warn(remark)
    idle_j = baseline.energy_j[campaign.site.layout.index_of(run.worst_node)]
    return (run.worst_node_energy_j or 0.0) - float(idle_j)


def _locations(
    trials: Mapping[Candidate, Trial], chosen: Candidate, relays: list[str]
) -> dict[str, str]:
    """Where the plan's stations, worst nodes and `relays` are, and the stations of one fewer."""
    where: dict[str, str] = {}
    for each in [*(each for each in trials if len(each.nodes) == len(chosen.nodes) - 1), chosen]:
        worst = [run.worst_node for run in trials[each].variant.runs if each is chosen]
        named, layout = {*each.stations, *worst, *relays}, each.layout
        where |= {
            name: at for name, at in zip(layout.ids, layout.where, strict=True) if name in named
        }
    return where
