"""Making a folder's report again from the results saved in it."""

import os
from pathlib import Path
from pkgutil import resolve_name

from beltsim.files.folder import staged
from scenarios.errors import InputError

# The file that marks a kind of folder, and the function that reads the folder and gives its Page.
PAGE_MAKERS = {
    "result.json": "beltsim.pages.campaign:saved_page",
    "study.json": "beltsim.pages.studies:saved_page",
    "journal.jsonl": "beltsim.pages.studies:saved_page",  # says that the study is unfinished
    "validation.json": "beltsim.pages.validation:saved_page",
}


def require_no_other_report(folder: Path, own_marker: str) -> None:
    for name in PAGE_MAKERS:
        if name != own_marker and os.path.exists(folder / name):
            raise InputError(
                f"{folder}: it holds {name}, whose report would be replaced. "
                "Choose another folder with --out."
            )


def report(folder: str | os.PathLike[str]) -> Path:
    """Write `report.html` again from the results in `folder`, and return its path."""
    from beltsim.pages.page import REPORT_FILE

    home = Path(folder)
    home = home.parent if home.is_file() else home
    markers = [home / name for name in PAGE_MAKERS if (home / name).is_file()]
    if not markers:
        fault = f"it holds none of {', '.join(PAGE_MAKERS)}" if home.is_dir() else "no such folder"
        raise InputError(f"{home}: {fault}. Name a folder that a command's --out wrote.")
    newest = max(markers, key=lambda marker: marker.stat().st_mtime_ns)
    page = resolve_name(PAGE_MAKERS[newest.name])(home)
    with staged(home) as stage:
        page.write(stage)
    return home / REPORT_FILE
