"""`plan`: from the user's question to the search, and from its answer to a `Plan`."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from beltsim.execution.fingerprints import digest
from beltsim.execution.runner import CampaignBuilder
from beltsim.execution.runs import Label
from beltsim.output.folder import Folder
from beltsim.plans.candidates import Candidate, Family
from beltsim.plans.cures import tried_cure
from beltsim.plans.folder import holds_tested_plan, write_plan
from beltsim.plans.goal import Goal
from beltsim.plans.losses import losses_by_links, simulated, worth_a_run
from beltsim.plans.objective import with_suited_objective
from beltsim.plans.record import CONFIRMED, PlanDetails, StationLoss, Trial
from beltsim.plans.result import Plan, PlanInterrupted
from beltsim.plans.search import Search
from beltsim.plans.trials import TrialRunner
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
from scenarios.errors import InputError, gathered_warnings, warn, warnings_so_far
from scenarios.layouts.drawing import Drawing
from scenarios.limits import MAX_RUNS
from scenarios.loading import Source, read_draft
from scenarios.scenario import Scenario
from scenarios.settings.placement import PlacementSettings
from simulator.kernel.clock import SECOND

_MOST_FAMILIES = 1000
_PLACING_TIME = "10 s"  # for each number of stations
# Past the deadline a run only shows by how much it misses, which the trade-off wants to know.
_DEADLINES_SIMULATED = 2


@gathered_warnings()
def plan(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    deadline: str,
    max_node_energy: str | None = None,
    confidence: float | str = 0.9,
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

    At least `confidence` of all campaigns must do so, with no node spending more than
    `max_node_energy`. The chance of returning a feasible plan that falls short is at most 5 %.
    Where four tests confirm none, the result says what deadline can be promised instead.
    `quick` stops at the search's answer, which is not confirmed and carries no such promise.
    """
    deadline_ns = int(read_quantity("--deadline", deadline, units.DURATION))
    goal = Goal(
        deadline_ns / SECOND,
        None
        if max_node_energy is None
        else read_quantity("--max-node-energy", max_node_energy, units.ENERGY),
        read_share("--confidence", confidence, 0.5, 0.999),
    )
    most = None if max_stations is None else read_count("--max-stations", max_stations)
    options = read_run_options(jobs, scheduler, out, progress)
    fixed = fixed_changes(overrides, seed)
    if candidates is not None:
        refuse_clash("--candidates", "placement.candidates", fixed)
        fixed["placement.candidates"] = candidates if isinstance(candidates, str) else [*candidates]
    grid, picks_method = _grid(scenario, fixed, protocol, radius, placement, deadline_ns)
    builder = CampaignBuilder(on_trial=True)
    identity = digest(
        [PLAN, __version__, vars(goal), most, picks_method, grid.fingerprint(builder.inputs)]
    )
    families = _families(grid, builder, most, picks_method)
    first = families[0].candidate(families[0].least).scenario
    own_limit_ns = first.time_limit_ns
    with open_study(PLAN, builder, options, identity, MAX_RUNS) as runner:
        runner.journal.describe(heading(PLAN, first))
        trial_runner = TrialRunner(runner, min(_DEADLINES_SIMULATED * deadline_ns, own_limit_ns))
        quick = quick and not holds_tested_plan(options.folder)  # whose runs are all saved
        result = _search(goal, families, trial_runner, builder, quick)
        runner.stop()
        runner.journal.finish(partial(write_plan, result))
    if not result.finished:
        raise PlanInterrupted(result)
    return result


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
    grid: Grid, builder: CampaignBuilder, max_stations: int | None, picks_method: bool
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
            family = Family(scenario, builder, max_stations)
            family.candidate(family.least)
            families.append(family)
        except InputError as error:
            refusals.append((grid.settings(point), error))
    if not families:
        raise refusals[0][1]
    for settings, reason in refusals:
        warn(f"passing over {', '.join(map(str, settings.values()))}: {reason}")
    return families


def _search(
    goal: Goal, families: list[Family], runner: TrialRunner, builder: CampaignBuilder, quick: bool
) -> Plan:
    search = Search(goal, families, runner, quick)
    losses: list[StationLoss] = []
    chosen, cure, stopped = None, None, False
    try:
        chosen = search.choose()
        if search.held_up is not None:
            cure = tried_cure(search.held_up, goal, runner)
        if chosen is search.best:
            losses = losses_by_links(chosen, builder.sites.site(chosen.scenario))
            places = [] if quick else worth_a_run(chosen, losses)
            runner.expect(len(places))
            for place in places:
                losses[place] = simulated(losses[place], chosen, goal, runner)
    except KeyboardInterrupt:
        chosen, stopped = chosen or search.best, True
        if chosen is None:
            raise
        losses = losses or losses_by_links(chosen, builder.sites.site(chosen.scenario))
    trials = search.trials()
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
        where=_locations(trials, chosen),
        promised_s=search.promised_s,
        cure=cure,
    )
    return Plan(
        **heading(PLAN, chosen.scenario),
        details=details,
        warnings=warnings_so_far(),
        inputs=builder.inputs.hashes(),
    )


def _locations(trials: Mapping[Candidate, Trial], chosen: Candidate) -> dict[str, str]:
    """Where the plan's stations and worst nodes are, and the stations of one fewer."""
    where: dict[str, str] = {}
    for each in [*(each for each in trials if len(each.nodes) == len(chosen.nodes) - 1), chosen]:
        worst = [run.worst_node for run in trials[each].variant.runs if each is chosen]
        named, layout = {*each.stations, *worst}, each.layout
        where |= {
            name: at for name, at in zip(layout.ids, layout.where, strict=True) if name in named
        }
    return where
