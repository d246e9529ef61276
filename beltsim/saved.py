"""Opening a folder that a command wrote. Nothing here runs code that a scenario names."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from beltsim.calibration import folder as calibrations
from beltsim.calibration.result import Calibration
from beltsim.campaigns import folder as campaigns
from beltsim.campaigns.result import Result
from beltsim.campaigns.traces import TRACE_FILES, Traces
from beltsim.execution.journal import JOURNAL_FILE
from beltsim.layouts import folder as layouts
from beltsim.layouts.result import LayoutResult
from beltsim.layouts.text import layout_rows
from beltsim.lifetimes import folder as lifetimes
from beltsim.lifetimes.result import Lifetime
from beltsim.link_budget import folder as budgets
from beltsim.link_budget.result import CoverageResult
from beltsim.output.folder import REPORT_FILE, FolderKind
from beltsim.output.manifest import Manifest, is_document
from beltsim.paper_claims import folder as theory
from beltsim.paper_claims.result import Validation
from beltsim.plans.folder import read_plan
from beltsim.plans.result import Plan
from beltsim.stations import folder as stations
from beltsim.stations.result import PlacementResult
from beltsim.stations.text import placement_rows
from beltsim.studies import folder as studies
from beltsim.studies.record import PLAN
from beltsim.studies.result import Study
from scenarios.errors import InputError

if TYPE_CHECKING:
    from beltsim.output.html.page import Page


@dataclass(frozen=True)
class SavedKind:
    folder: FolderKind
    read: Callable[[Path], Any]  # gives what the command's function returned
    # Either "module:function", imported late since Matplotlib is slow to import, or the function
    # that gives the terminal's rows, which a plain page then shows with the folder's pictures.
    page: str | Callable[[Any], Sequence[Sequence[str]]]
    unfinished_marker: str = ""

    def markers(self) -> list[str]:
        return [name for name in (self.folder.marker, self.unfinished_marker) if name]


def _as(public: type, read_record: Callable[[Path], Any]) -> Callable[[Path], Any]:
    return lambda folder: public(**vars(read_record(folder)))


def _read_run(folder: Path) -> Result:
    record = campaigns.read_campaign(folder)
    manifest, marker = Manifest(folder), campaigns.FOLDER.marker
    ours = [name for name in TRACE_FILES.values() if manifest.kind_of(name) == marker]
    return Result(**vars(record), _traces=Traces.in_folder(folder, ours))


def _read_study(folder: Path) -> Study | Plan:
    if not (folder / studies.STUDY_FILE).is_file():
        return Study(**vars(studies.read_unfinished(folder)))
    with studies.reading_study(folder) as saved:
        if saved["kind"] == PLAN and "feasible" in saved:
            return Plan(**vars(read_plan(folder, saved)))
        return Study(**vars(studies.read_grid(folder, saved)), _folder=folder.absolute())


def _study_page(study: Study | Plan) -> "Page":
    from beltsim.plans.page import plan_page
    from beltsim.studies.page import study_page

    return plan_page(study) if isinstance(study, Plan) else study_page(study)


_LIFETIME = SavedKind(
    lifetimes.FOLDER, _as(Lifetime, lifetimes.read_lifetime), "beltsim.lifetimes.page:lifetime_page"
)
# Where a folder holds several results, the first of these is meant.
SAVED_KINDS = (
    SavedKind(
        campaigns.FOLDER,
        _read_run,
        "beltsim.campaigns.page:campaign_page",
    ),
    _LIFETIME,
    SavedKind(
        calibrations.FOLDER,
        _as(Calibration, calibrations.read_calibration),
        "beltsim.calibration.page:calibration_page",
    ),
    SavedKind(studies.FOLDER, _read_study, "beltsim.saved:_study_page", JOURNAL_FILE),
    SavedKind(
        theory.FOLDER,
        _as(Validation, theory.read_validation),
        "beltsim.paper_claims.page:validation_page",
    ),
    SavedKind(
        budgets.FOLDER,
        _as(CoverageResult, budgets.read_coverage),
        "beltsim.link_budget.page:coverage_page",
    ),
    SavedKind(stations.FOLDER, _as(PlacementResult, stations.read_stations), placement_rows),
    SavedKind(layouts.FOLDER, _as(LayoutResult, layouts.read_layout), layout_rows),
)


def read(folder: str | os.PathLike[str]) -> Any:
    """The result in any folder that `--out` wrote, as the command's function returns it.

    A study that was stopped gives a `Study` of its runs so far, with `finished` false. So does a
    calibration, and a plan unless Ctrl-C let it write its best answer. A stopped lifetime gives a
    `Lifetime`.
    Where a folder holds several results, name the JSON file of the one that you want.
    """
    home, kind = _find(Path(folder))
    return kind.read(home)


def report(folder: str | os.PathLike[str]) -> Path:
    """Write `report.html` from the results in `folder`, and return its path."""
    home, kind = _find(Path(folder))
    result = kind.read(home)
    with kind.folder.adding(home, REPORT_FILE) as stage:
        _page(kind, result, home).write(stage)
    return home / REPORT_FILE


def _find(path: Path) -> tuple[Path, SavedKind]:
    home = path.parent if os.path.isfile(path) else path
    kinds = {marker: kind for kind in SAVED_KINDS for marker in kind.markers()}
    if lifetimes.is_lifetime_journal(home):
        kinds[JOURNAL_FILE] = _LIFETIME
    if home != path and path.name in kinds:
        return home, kinds[path.name]
    found = [marker for marker in kinds if os.path.isfile(home / marker)]
    if not found:
        fault = f"it holds none of {', '.join(kinds)}" if os.path.isdir(home) else "no such folder"
        raise InputError(f"{home}: {fault}. Name a folder that a command's --out wrote.")
    listed = Manifest(home).entries
    ours = [marker for marker in found if marker in listed or is_document(home / marker)]
    return home, kinds[(ours or found)[0]]  # a user's own file may have a marker's name


def _page(kind: SavedKind, result: Any, home: Path) -> "Page":
    if isinstance(kind.page, str):
        page: Page = resolve_name(kind.page)(result)
        return page
    from beltsim.output.html.page import summary_page

    manifest, marker = Manifest(home), kind.folder.marker
    names = (name for name in kind.folder.files if name.endswith(".png"))
    pictures = [home / name for name in names if manifest.kind_of(name) == marker]
    subject, title = Path(marker).stem, getattr(result, "name", "") or home.resolve().name
    answer, warnings = f"The {subject} of {title}.", getattr(result, "warnings", ())
    return summary_page(subject.capitalize(), title, answer, kind.page(result), pictures, warnings)
