"""`compare` and `sweep`."""

from collections.abc import Iterable, Mapping
from typing import Any

from beltsim.studies.arguments import (
    Folder,
    fixed_changes,
    read_count,
    read_effort,
    read_share,
    refuse_clash,
)
from beltsim.studies.axes import Axis, read_values
from beltsim.studies.grid import Grid
from beltsim.studies.replicating import Quota, run_grid
from beltsim.studies.runs import Label
from beltsim.studies.study import COMPARE, SWEEP, Study
from scenarios.errors import InputError
from scenarios.loading import Source, load_scenario, read_draft
from scenarios.scenario import Scenario
from simulator.protocol import Protocol

Protocols = str | type[Protocol] | Iterable[str | type[Protocol]]

FIXED_STATIONS = "at"
_MOST_REPLICATIONS = 200


def compare(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    placement: str | Iterable[str] | None = None,
    protocol: Protocols | None = None,
    replications: int = 10,
    precision: float | str | None = None,
    max_replications: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder | None = None,
    progress: bool = False,
) -> Study:
    """Run each placement method with each protocol, on the same seeds.

    Either list defaults to the scenario's own. The placement "at" is its fixed stations.
    """
    draft, fixed = read_draft(scenario), fixed_changes(overrides, seed)
    quota = _quota(replications, precision, max_replications)
    protocols = None
    if protocol is not None:
        refuse_clash("--protocol", "protocol.name", fixed)
        protocols = Axis("protocol", "protocol.name", read_values("--protocol", "name", protocol))
    own = load_scenario(draft, fixed | dict(protocols.changes(0) if protocols else {}))
    name = "".join(own.protocol.name)
    protocols = protocols or Axis("protocol", "protocol.name", [name], {name: {}})
    if placement is not None:
        refuse_clash("--placement", "placement.method", fixed)
    grid = Grid(draft, fixed, [_placements(placement, own), protocols])
    return run_grid(COMPARE, grid, quota, read_effort(jobs, scheduler, out, progress))


def sweep(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    vary: Mapping[str, Any],
    replications: int = 5,
    precision: float | str | None = None,
    max_replications: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder | None = None,
    progress: bool = False,
) -> Study:
    """Run every combination of the values in `vary`, as in `{"radio.loss": [0, 0.1]}`.

    With a `precision`, each variant goes on until its 95 % intervals are within that share of
    their means. With `out`, each run is saved as it ends, and the same call resumes the study.
    """
    draft, fixed = read_draft(scenario), fixed_changes(overrides, seed)
    quota = _quota(replications, precision, max_replications)
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("Say what to sweep, as in --vary radio.loss=0,0.1,0.2.")
    axes: dict[str, Axis] = {}
    for written, values in vary.items():
        key = written.strip().lower()
        refuse_clash("--vary", key, fixed)
        if key in axes:
            raise InputError(f"--vary {key} is given twice. List all its values in one.")
        axes[key] = Axis(key, key, read_values(f"--vary {key}", key, values))
    grid = Grid(draft, fixed, list(axes.values()))
    return run_grid(SWEEP, grid, quota, read_effort(jobs, scheduler, out, progress))


def _placements(given: str | Iterable[str] | None, own: Scenario) -> Axis:
    at = own.placement.at
    if given is None:
        name = own.placement.method if at is None else FIXED_STATIONS
        return Axis("placement", "placement.method", [name], {name: {}})
    names = read_values("--placement", "method", given)
    if at is None:
        if FIXED_STATIONS in names:
            raise InputError('--placement: "at" means the stations of placement.at. Set that key.')
        return Axis("placement", "placement.method", names)
    # Methods compete with the fixed stations on equal terms.
    as_many = {"placement.at": None, "placement.stations": len(set(at))}
    changes: dict[Label, dict[str, Any]] = {
        name: {**as_many, "placement.method": name} for name in map(str, names)
    }
    return Axis("placement", "placement.method", names, {**changes, FIXED_STATIONS: {}})


def _quota(replications: int, precision: float | str | None, most: int | None) -> Quota:
    if precision is None:
        if most is not None:
            raise InputError("--max-replications does nothing without --precision.")
        first = read_count("--replications", replications)
        return Quota(first, first)
    first = read_count("With --precision, --replications", replications, least=2)
    most = max(first, _MOST_REPLICATIONS) if most is None else most
    share = read_share("--precision", precision, 0.0001, 0.5)
    return Quota(first, read_count("--max-replications", most, least=first), share)
