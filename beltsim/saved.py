"""Opening a folder that a command wrote."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from beltsim.campaigns.folder import read_campaign
from beltsim.campaigns.result import Result
from beltsim.execution.journal import JOURNAL_FILE
from beltsim.output.folder import REPORT_FILE, staged
from beltsim.plans.folder import read_plan
from beltsim.plans.record import PLAN, PlanRecord
from beltsim.studies.folder import STUDY_FILE, read_grid, reading_study
from beltsim.theory.folder import VALIDATION_FILE, read_validation
from scenarios.errors import InputError
from scenarios.loading import RESULT_FILE

if TYPE_CHECKING:
    from beltsim.output.html.page import Page

_MARKERS = (RESULT_FILE, STUDY_FILE, JOURNAL_FILE, VALIDATION_FILE)


def read(folder: str | os.PathLike[str]) -> Result:
    """The result that `run` saved in `folder`."""
    return Result(**vars(read_campaign(Path(folder))))


def report(folder: str | os.PathLike[str]) -> Path:
    """Write `report.html` again from the results in `folder`, and return its path."""
    home = Path(folder)
    home = home.parent if home.is_file() else home
    markers = [home / name for name in _MARKERS if (home / name).is_file()]
    if not markers:
        fault = f"it holds none of {', '.join(_MARKERS)}" if home.is_dir() else "no such folder"
        raise InputError(f"{home}: {fault}. Name a folder that a command's --out wrote.")
    newest = max(markers, key=lambda marker: marker.stat().st_mtime_ns)
    page = _page(home, newest.name)
    with staged(home) as stage:
        page.write(stage)
    return home / REPORT_FILE


def _page(folder: Path, marker: str) -> "Page":
    from beltsim.campaigns.page import campaign_page  # Matplotlib is slow to import
    from beltsim.plans.page import plan_page
    from beltsim.studies.page import study_page
    from beltsim.theory.page import validation_page

    if marker == RESULT_FILE:
        return campaign_page(read_campaign(folder))
    if marker == VALIDATION_FILE:
        return validation_page(read_validation(folder))
    with reading_study(folder) as saved:
        study = read_plan(folder, saved) if saved["kind"] == PLAN else read_grid(folder, saved)
    return plan_page(study) if isinstance(study, PlanRecord) else study_page(study)
