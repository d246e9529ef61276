"""The files of a study's folder."""

from pathlib import Path

from scenarios.errors import InputError

SCHEMA = 1

JOURNAL_FILE = "journal.jsonl"
STUDY_FILE = "study.json"
RUNS_FILE = "runs.csv"
SUMMARY_FILE = "summary.csv"
DIFFERENCES_FILE = "differences.csv"
PLAN_FILE = "plan.toml"
MAP_FILE = "map.npz"
PICTURE_FILE = "overview.png"

_RESULT_FILES = (
    *(STUDY_FILE, RUNS_FILE, SUMMARY_FILE, DIFFERENCES_FILE, PLAN_FILE, MAP_FILE, PICTURE_FILE),
    *("result.json", "report.html"),
)


def require_no_results(folder: Path) -> None:
    for name in _RESULT_FILES:
        if (folder / name).exists():
            raise InputError(
                f"{folder} holds other results ({name}). Choose another folder with --out."
            )


def require_no_study(folder: Path) -> None:
    if any((folder / name).is_file() for name in (JOURNAL_FILE, STUDY_FILE)):
        raise InputError(f"{folder} holds a study. Choose another folder with --out.")
