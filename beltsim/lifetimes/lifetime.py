"""`lifetime`: campaign after campaign on the same batteries."""

from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from pathlib import Path
from typing import Any

from beltsim.execution.fingerprints import digest
from beltsim.execution.pools import WorkerDied
from beltsim.execution.runner import CampaignBuilder, Runner, open_runner
from beltsim.execution.runs import Run
from beltsim.lifetimes.ageing import MOST_CAMPAIGNS, Ageing, simulate_update
from beltsim.lifetimes.folder import FOLDER, LifeJournal, saved_lives, write_lifetime
from beltsim.lifetimes.record import DAY_S, KIND, Heading
from beltsim.lifetimes.result import Lifetime
from beltsim.output.folder import Folder
from beltsim.output.quantities import duration
from beltsim.studies.arguments import (
    Methods,
    Protocols,
    fixed_changes,
    read_count,
    read_quantity,
    read_run_options,
)
from beltsim.studies.compare import comparison_grids
from beltsim.studies.grid import Grid
from beltsim.version import __version__
from scenarios.errors import InputError, gathered_warnings, warn
from scenarios.loading import Source, read_draft
from scenarios.units import DURATION
from simulator.campaign.stop_condition import TIME_LIMIT
from simulator.kernel.clock import SECOND

_DAYS_IN = {7: "w week weeks", 365.25 / 12: "month months", 365.25: "y yr year years"}
_CALENDAR = replace(
    DURATION,
    example="30 d",
    units={
        **DURATION.units,
        **{
            name: round(days * DAY_S) * SECOND
            for days, names in _DAYS_IN.items()
            for name in names.split()
        },
    },
)
_MOST_LIVES = 1000
_PATIENCE_S = 1.0


@gathered_warnings()
def lifetime(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    every: str = "30 d",
    until: str | None = None,
    placement: Methods | None = None,
    protocol: Protocols | None = None,
    replications: int = 1,
    seed: int | None = None,
    jobs: int | None = None,
    out: Folder | None = None,
    progress: bool = False,
) -> Lifetime:
    """Update the network `every` so often, until flat batteries cut a live node off.

    Between campaigns each sensor draws `battery.service_current`. `until` ends it sooner.
    Lists of placement methods and protocols are compared, each over `replications` lives.
    """
    every_ns = int(read_quantity("--every", every, _CALENDAR))
    until_s = None if until is None else read_quantity("--until", until, _CALENDAR) / SECOND
    count = read_count("--replications", replications)
    options = read_run_options(jobs, None, out, progress)
    drafts, fixed = {"": read_draft(scenario)}, fixed_changes(overrides, seed)
    (grid,) = comparison_grids(drafts, fixed, placement, protocol, {}).values()
    if grid.size * count > _MOST_LIVES:
        raise InputError(f"lifetime follows at most {_MOST_LIVES:,} lives. Ask for fewer.")
    builder = CampaignBuilder()
    identity = digest([KIND, __version__, grid.fingerprint(builder.inputs), every_ns, until_s])
    lives = _begin(grid, builder, count, every_ns, until_s)
    own = grid.scenario(next(grid.points()))
    heading = Heading(
        *(__version__, own.source, own.seed, every_ns / SECOND, until_s, own.to_dict()),
        inputs=builder.inputs.hashes(),
    )
    with open_runner(builder, simulate_update, FOLDER, options, identity, len(lives)) as runner:
        if options.folder is not None:
            _resume(lives, options.folder)
        _grow_old(lives, runner, LifeJournal(runner.journal, options.folder, heading))
        runner.stop()
        _warn_of_overruns(lives, every_ns)
        result = Lifetime(
            **vars(replace(heading, warnings=runner.journal.warnings())),
            finished=True,
            _lives=[each.life for each in lives],
            _runs=[run for each in lives for run in each.runs],
            _maps={each.birth.variant: each.campaign.site.layout for each in lives[::count]},
        )
        runner.journal.finish(lambda stage: write_lifetime(result, stage))
    return result


def _begin(
    grid: Grid, builder: CampaignBuilder, count: int, every_ns: int, until_s: float | None
) -> list[Ageing]:
    lives = []
    for point in grid.points():
        campaign = builder.campaign(grid.scenario(point))
        for life in range(count):
            labels = grid.number(point), grid.settings(point), life
            lives.append(Ageing(builder.for_replication(campaign, life), labels, every_ns, until_s))
    return lives


def _resume(lives: Sequence[Ageing], folder: Path) -> None:
    _, saved = saved_lives(folder)
    for each in lives:
        if (key := (each.birth.variant, each.birth.life)) in saved:
            life, each.runs = saved[key]
            each.age = life.age


def _grow_old(lives: Sequence[Ageing], runner: Runner, journal: LifeJournal) -> None:
    """A life's campaigns run in turn, and several lives side by side."""
    pool, progress = runner.pool, runner.progress
    expected = {each: each.expected_campaigns() for each in lives}
    progress.skip(sum(each.age.campaigns for each in lives))
    waiting = deque(each for each in lives if not each.is_over)
    in_hand: dict[Future[Run], Ageing] = {}
    while waiting or in_hand:
        progress.expect(sum(expected.values()), guessed=True)
        while waiting and len(in_hand) < pool.queue_depth():
            life = waiting.popleft()
            if life.age.campaigns:
                _require_an_end(max(expected[life], life.age.campaigns + 1))
            in_hand[pool.submit(*life.next_campaign())] = life
        finished, _ = wait(in_hand, _PATIENCE_S, FIRST_COMPLETED)
        if not finished:
            pool.check()
        for future in finished:
            life = in_hand.pop(future)
            try:
                update = pool.result(future)
            except WorkerDied:
                raise InputError("A worker ended in mid-campaign. Try --jobs 1.") from None
            columns = life.go_through(update)
            journal.add(life.life, columns, update)
            progress.advance()
            if life.age.campaigns == 1 or life.age.campaigns >= expected[life] or life.is_over:
                expected[life] = life.expected_campaigns()
            if not life.is_over:
                waiting.append(life)


def _require_an_end(campaigns: float) -> None:
    if campaigns > MOST_CAMPAIGNS:
        raise InputError(
            f"The batteries would outlast {MOST_CAMPAIGNS:,} campaigns, the most that one life "
            "may have. Lengthen --every, or set --until."
        )


def _warn_of_overruns(lives: Sequence[Ageing], every_ns: int) -> None:
    every_s = every_ns / SECOND
    runs = (run for each in lives for run in each.runs)
    if any(run["ending"] == TIME_LIMIT and run["elapsed_s"] >= every_s for run in runs):
        warn(
            f"--every: a campaign takes longer than {duration(every_s)}, so the next cuts it short."
        )
