"""Runs a grid: each variant a fixed number of times, or until its medians are known well enough."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from beltsim.execution.fingerprints import digest
from beltsim.execution.journal import Journal
from beltsim.execution.runner import Batch, CampaignBuilder, Runner, RunOptions
from beltsim.studies.axes import too_many_runs
from beltsim.studies.folder import write_grid
from beltsim.studies.grid import Grid, Point
from beltsim.studies.result import Study
from beltsim.studies.simulation import heading, open_study
from beltsim.studies.traces import keep_traces
from beltsim.studies.variants import Variant
from beltsim.version import __version__
from scenarios.errors import InputError
from scenarios.limits import MAX_RUNS
from scenarios.scenario import Scenario
from scenarios.text.phrases import listed

_VARIANTS_TRIED = 20


@dataclass(frozen=True)
class Quota:
    """How many runs each variant gets. Without a precision, `most` is `first`."""

    first: int
    most: int
    precision: float | None = None

    def next_count(self, variant: Variant) -> int:
        """How many runs it should have. No interruption or worker count can change that."""
        count = len(variant.runs)
        if (
            self.precision is None
            or (width := variant.median_width) is None
            or width <= self.precision
        ):
            return count
        enough = count * (width / self.precision) ** 2  # an interval narrows as 1 / √n
        return math.ceil(min(max(enough, count + 1), 2 * count, self.most))


def run_grid(
    kind: str, grids: Sequence[Grid], quota: Quota, options: RunOptions, trace: bool = False
) -> Study:
    """The study of one grid, or of the same grid on several layouts."""
    if trace and options.folder is None:
        raise InputError("--trace writes files: say where with --out DIR.")
    size = sum(grid.size for grid in grids)
    most_runs = size * quota.most
    if most_runs > MAX_RUNS:
        raise too_many_runs(f"{size:,} variants × {quota.most:,} replications are more")
    builder = CampaignBuilder()
    # A plain study may be repeated with more replications. It then adds to its own runs.
    rule = None if quota.precision is None else vars(quota)
    identity = digest(
        [kind, __version__, rule, *(grid.fingerprint(builder.inputs) for grid in grids)]
    )
    # Each of the user's files is tried before any run. Seeds of a generator differ too little.
    tried = {id(grid.draft): grid for grid in reversed(grids)}.values()
    *_, first = [_first_that_works(grid, builder) for grid in tried]
    head = heading(kind, first)
    if len(grids) > 1:
        names = listed(list(dict.fromkeys(grid.draft.name for grid in grids)), 3)
        head["name"] = names + f", on {len(grids):,} generated belts" * (len(tried) < len(grids))
    ends = (grids[0], next(grids[0].points())), (grids[-1], grids[-1].last_point)
    outline = [Variant(0, grid.settings(point), []) for grid, point in ends[:size]]
    with open_study(kind, builder, options, identity, most_runs, outline) as runner:
        runner.journal.describe(head)
        _refuse_to_shrink(runner.journal, quota, options)
        variants = _replicate(grids, quota, runner)
        runner.stop()
        study = Study(
            **head,
            warnings=runner.journal.warnings(),
            inputs=builder.inputs.hashes(),
            replications=quota.first,
            precision=quota.precision,
            variants=variants,
            _folder=options.folder and options.folder.absolute(),
        )
        runner.journal.finish(partial(write_grid, study))
        if trace:
            scenarios = (partial(grid.scenario, point) for grid in grids for point in grid.points())
            keep_traces(study, scenarios, builder, options)
    return study


def _replicate(grids: Sequence[Grid], quota: Quota, runner: Runner) -> list[Variant]:
    size = grids[0].size
    had = [0] * size * len(grids)
    wanted = [quota.first] * len(had)

    def batches() -> Iterator[Batch]:
        for layout, grid in enumerate(grids):
            for point in grid.points_by_site():
                number = grid.number(point)
                place, settings = (
                    layout * size + number,
                    {"variant": number, **grid.settings(point)},
                )
                replications = range(had[place], wanted[place])
                yield Batch(str(place), settings, partial(grid.scenario, point), replications)

    def variant(place: int, grid: Grid, point: Point) -> Variant:
        runs = runner.journal.runs[str(place)]
        return Variant(
            place % size, grid.settings(point), [runs[each] for each in range(wanted[place])]
        )

    while True:
        runner.progress.expect(sum(wanted), guessed=quota.precision is not None)
        runner.run(batches())
        cells = ((grid, point) for grid in grids for point in grid.points())
        variants = [variant(place, *cell) for place, cell in enumerate(cells)]
        if quota.precision is None:
            return variants
        had, wanted = wanted, [quota.next_count(each) for each in variants]
        if had == wanted:
            return variants


def _first_that_works(grid: Grid, builder: CampaignBuilder) -> Scenario:
    """A fault that all variants share is bad input, not a table of failed runs."""
    errors = []
    step = -(-grid.size // _VARIANTS_TRIED)
    for point in dict.fromkeys([*islice(grid.points(), 0, None, step), grid.last_point]):
        try:
            return builder.campaign(grid.scenario(point)).scenario
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _refuse_to_shrink(journal: Journal, quota: Quota, options: RunOptions) -> None:
    held = 1 + max((max(runs) for runs in journal.runs.values()), default=-1)
    if held > quota.most:
        raise InputError(
            f"{options.folder} holds this study with {held:,} replications. Ask for at least as "
            "many, or choose another folder with --out."
        )
