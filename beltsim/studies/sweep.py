"""`sweep`: every combination of some settings."""

from collections.abc import Mapping
from typing import Any

from beltsim.output.folder import Folder
from beltsim.studies.arguments import fixed_changes, read_quota, read_run_options, refuse_clash
from beltsim.studies.axes import Axis, read_values
from beltsim.studies.grid import Grid
from beltsim.studies.record import SWEEP
from beltsim.studies.replications import run_grid
from beltsim.studies.result import Study
from scenarios.errors import InputError, gathered_warnings
from scenarios.loading import Source, read_draft


@gathered_warnings()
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
    trace: bool = False,
    progress: bool = False,
) -> Study:
    """Run every combination of the values in `vary`, as in `{"radio.loss": [0, 0.1]}`.

    With a `precision`, each variant goes on until its 95 % intervals are within that share of
    their medians. With `out`, each run is saved as it ends, and the same call resumes the study.
    """
    draft, fixed = read_draft(scenario), fixed_changes(overrides, seed)
    quota = read_quota(replications, precision, max_replications)
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("Say what to sweep, as in --vary radio.loss=0,0.1,0.2.")
    axes: dict[str, Axis] = {}
    for written, values in vary.items():
        key = written.strip().lower()
        refuse_clash("--vary", key, fixed)
        if key in axes:
            raise InputError(f"--vary {key} is given twice. List all its values in one.")
        axes[key] = Axis(key, key, read_values(f"--vary {key}", key, values), option="--vary")
    grid = Grid(draft, fixed, list(axes.values()))
    return run_grid(SWEEP, [grid], quota, read_run_options(jobs, scheduler, out, progress), trace)
