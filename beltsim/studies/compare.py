"""`compare`: placement methods and protocols, on the same seeds."""

from collections.abc import Mapping
from typing import Any

from beltsim.execution.runs import Label
from beltsim.output.folder import Folder
from beltsim.studies.arguments import (
    Methods,
    Protocols,
    fixed_changes,
    read_quota,
    read_run_options,
    refuse_clash,
)
from beltsim.studies.axes import Axis, read_values
from beltsim.studies.grid import Grid
from beltsim.studies.record import COMPARE
from beltsim.studies.replications import run_grid
from beltsim.studies.result import Study
from scenarios.errors import InputError, gathered_warnings
from scenarios.loading import Source, load_scenario, read_draft
from scenarios.scenario import Scenario

FIXED_STATIONS = "at"


@gathered_warnings()
def compare(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    placement: Methods | None = None,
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
    quota = read_quota(replications, precision, max_replications)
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
    return run_grid(COMPARE, grid, quota, read_run_options(jobs, scheduler, out, progress))


def _placements(given: Methods | None, own: Scenario) -> Axis:
    at = own.placement.at
    if given is None:
        name = str(own.placement.method) if at is None else FIXED_STATIONS
        return Axis("placement", "placement.method", [name], {name: {}})
    names = read_values("--placement", "method", given)
    if at is None:
        if FIXED_STATIONS in names:
            raise InputError('--placement: "at" means the stations of placement.at. Set that key.')
        return Axis("placement", "placement.method", names)
    # Methods compete with the fixed stations on equal terms.
    as_many = {"placement.at": None, "placement.stations": len(set(at))}
    changes: dict[Label, dict[str, Any]] = {
        str(name): {**as_many, "placement.method": name} for name in names
    }
    return Axis("placement", "placement.method", names, {**changes, FIXED_STATIONS: {}})
