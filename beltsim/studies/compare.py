"""`compare`: placement methods, protocols and named variants, on the same seeds and layouts."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from beltsim.execution.runs import Label
from beltsim.output.folder import Folder
from beltsim.studies.analysis import NAME, PLACEMENT, PROTOCOL
from beltsim.studies.arguments import (
    Methods,
    Protocols,
    fixed_changes,
    read_count,
    read_quota,
    read_run_options,
    refuse_clash,
)
from beltsim.studies.axes import Axis, read_values
from beltsim.studies.grid import Grid
from beltsim.studies.record import COMPARE
from beltsim.studies.replications import run_grid
from beltsim.studies.result import Study
from beltsim.studies.variants import LAYOUT
from scenarios.errors import InputError, gathered_warnings
from scenarios.loading import Draft, Source, load_scenario, read_draft
from scenarios.scenario import Scenario

FIXED_STATIONS = "at"

_MOST_LAYOUTS = 1000

Changes = Mapping[str, Any]


@gathered_warnings()
def compare(
    scenario: Source | Sequence[Source] = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    placement: Methods | None = None,
    protocol: Protocols | None = None,
    variants: Mapping[str, Changes] | None = None,
    layout_seeds: int | None = None,
    replications: int = 10,
    precision: float | str | None = None,
    max_replications: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder | None = None,
    trace: bool = False,
    progress: bool = False,
) -> Study:
    """Run each placement method with each protocol, on the same seeds.

    Either list defaults to the scenario's own. The placement "at" is its fixed stations.
    `variants` gives names to sets of changes, as in `{"big": {"protocol.payload": "90 B"}}`.
    With a list of scenarios, or `layout_seeds` generated belts, results are pooled over layouts.
    """
    fixed, named = fixed_changes(overrides, seed), _read_variants(variants)
    quota = read_quota(replications, precision, max_replications)
    grids = comparison_grids(_drafts(scenario), fixed, placement, protocol, named)
    layouts = _layouts(grids, layout_seeds)
    return run_grid(
        COMPARE, layouts, quota, read_run_options(jobs, scheduler, out, progress), trace
    )


def _read_variants(variants: Mapping[str, Changes] | None) -> dict[str, dict[str, Any]]:
    variants = variants or {}
    if not isinstance(variants, Mapping) or not all(
        isinstance(each, Mapping) for each in variants.values()
    ):
        raise InputError('variants: give changes by name, as in {"lossy": {"radio.loss": 0.1}}.')
    named = {str(name): fixed_changes(changes, None) for name, changes in variants.items()}
    for name, changes in named.items():
        if "seed" in changes:
            raise InputError(f"--variant {name}: variants share their seeds. Use --seed.")
    return named


def _drafts(given: Source | Sequence[Source]) -> dict[str, Draft]:
    """By a name of each one's own: the file's, else its path, else its place in the list."""
    sources: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    if not 1 <= len(sources) <= _MOST_LAYOUTS:
        raise InputError(f"Compare on 1 to {_MOST_LAYOUTS:,} scenarios, not {len(sources):,}.")
    drafts = [read_draft(source) for source in sources]
    uses = Counter(draft.name for draft in drafts)
    found: dict[str, Draft] = {}
    for number, (source, draft) in enumerate(zip(sources, drafts, strict=True), start=1):
        if draft in found.values():
            raise InputError(f"{draft.name} is listed twice, and would count as two layouts.")
        longer = (
            os.fspath(source) if isinstance(source, str | os.PathLike) else f"{draft.name} {number}"
        )
        found[draft.name if uses[draft.name] == 1 else longer] = draft
    return found


def comparison_grids(
    drafts: Mapping[str, Draft],
    fixed: Changes,
    placement: Methods | None,
    protocol: Protocols | None,
    named: Mapping[str, Changes],
) -> dict[str, Grid]:
    """The same variants on each scenario."""
    for option, key, given in (
        ("--protocol", "protocol.name", protocol),
        ("--placement", "placement.method", placement),
    ):
        for changes in (fixed, *named.values()) if given is not None else ():
            refuse_clash(option, key, changes)
    protocols = None if protocol is None else read_values("--protocol", "name", protocol)
    methods = None if placement is None else read_values("--placement", "method", placement)
    return {name: _grid(draft, fixed, methods, protocols, named) for name, draft in drafts.items()}


def _grid(
    draft: Draft,
    fixed: Changes,
    methods: list[Any] | None,
    protocols: list[Any] | None,
    named: Mapping[str, Changes],
) -> Grid:
    """The variants on one scenario."""
    listed = [] if protocols is None else [Axis(PROTOCOL, "protocol.name", protocols)]
    changes: dict[Label, Changes] = {
        name: _on_equal_terms(draft, fixed, its) for name, its in named.items()
    }
    names = [Axis(NAME, "", list(named), changes)] if named else []
    probe = Grid(draft, fixed, listed + names)
    # With the first protocol: the scenario of each name, or the only one.
    own = [probe.scenario(point) for point in islice(probe.points(), len(named) or 1)]
    shows: dict[Label, dict[str, Label]] = {
        name: {
            **({} if methods else {PLACEMENT: _method_of(its)}),
            **({} if protocols else {PROTOCOL: "".join(its.protocol.name)}),
        }
        for name, its in zip(named, own, strict=False)
    }
    axes = [
        _placements(methods, own[0]) if methods else _as_it_is(PLACEMENT, _method_of(own[0])),
        *(listed or [_as_it_is(PROTOCOL, "".join(own[0].protocol.name))]),
        *(replace(axis, shows=shows) for axis in names),
    ]
    return Grid(draft, fixed, axes)


def _as_it_is(column: str, label: str) -> Axis:
    return Axis(column, "", [label], {label: {}})


def _method_of(scenario: Scenario) -> str:
    return "".join(scenario.placement.method) if scenario.placement.at is None else FIXED_STATIONS


def _placements(methods: list[Any], own: Scenario) -> Axis:
    if own.placement.at is None:
        if FIXED_STATIONS in methods:
            raise InputError('--placement: "at" means the stations of placement.at. Set that key.')
        return Axis(PLACEMENT, "placement.method", methods)
    changes: dict[Label, dict[str, Any]] = {
        str(name): {**_in_place_of(own), "placement.method": name} for name in methods
    }
    return Axis(PLACEMENT, "placement.method", methods, {**changes, FIXED_STATIONS: {}})


def _in_place_of(own: Scenario) -> dict[str, Any]:
    """The changes with which a method competes with fixed stations on equal terms."""
    at = own.placement.at
    return {} if at is None else {"placement.at": None, "placement.stations": len(set(at))}


def _on_equal_terms(draft: Draft, fixed: Changes, changes: Changes) -> Changes:
    if "placement.method" not in changes or "placement.radius" in changes:
        return changes
    general = {key: value for key, value in fixed.items() if not key.startswith("protocol.")}
    return {**_in_place_of(load_scenario(draft, general, may_run_code=False)), **changes}


def _layouts(grids: Mapping[str, Grid], seeds: int | None) -> list[Grid]:
    """A grid for each layout. Where there are several, its first column names the layout."""
    layouts: list[tuple[str, Grid, Changes]] = []
    for name, grid in grids.items():
        if seeds is None:
            layouts.append((name, grid, {}))
            continue
        count = read_count("--layout-seeds", seeds)
        if count * len(grids) > _MOST_LAYOUTS:
            raise InputError(f"--layout-seeds: a comparison has at most {_MOST_LAYOUTS:,} layouts.")
        own = grid.scenario(next(grid.points()))
        if own.layout.generator != "belt":
            raise InputError(
                f"--layout-seeds: the layout of {name} is the same for every seed. Add --set "
                "layout.generator=belt, or name several scenarios."
            )
        for step in range(count):
            # The runs' seed moves on too, or each layout would repeat the same draws.
            changes = {"seed": own.seed + step}
            changes |= {} if own.layout.seed is None else {"layout.seed": own.layout.seed + step}
            layouts.append(
                (f"{name}, " * (len(grids) > 1) + f"seed {changes['seed']}", grid, changes)
            )
    if len(layouts) == 1:
        return [layouts[0][1]]
    _require_the_same_variants(grids)
    return [
        Grid(grid.draft, grid.fixed, [Axis(LAYOUT, "", [name], {name: changes}), *grid.axes])
        for name, grid, changes in layouts
    ]


def _require_the_same_variants(grids: Mapping[str, Grid]) -> None:
    """Or unlike things would be pooled under one name."""
    (name, first), *others = grids.items()
    for other, grid in others:
        for point in first.points():
            ours, theirs = first.settings(point), grid.settings(point)
            for key in (key for key in ours if ours[key] != theirs[key]):
                raise InputError(
                    f"{name} has the {key} {ours[key]}, and {other} has {theirs[key]}. Say which "
                    f"to compare on both with --{key}."
                )
