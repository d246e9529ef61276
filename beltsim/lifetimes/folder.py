"""A lifetime's folder: the journal as it grows, the files at the end, and reading either back."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from beltsim.execution.journal import JOURNAL_FILE, RUNS_FILE, Journal, read_journal
from beltsim.execution.runs import Run
from beltsim.lifetimes.record import KIND, SCHEMA, Heading, Life, LifetimeRecord, Row
from beltsim.output.documents import read_document, reading_tables, write_document
from beltsim.output.folder import REPORT_FILE, FolderKind
from beltsim.output.manifest import Manifest
from beltsim.output.tables import write_csv
from beltsim.studies.folder import PICTURE_FILE, STUDY_FILE, SUMMARY_FILE
from scenarios.errors import InputError
from scenarios.layouts.drawing import Drawing
from scenarios.loading import RESULT_FILE

LIFETIME_FILE = "lifetime.json"
_LIVES_FILE, _BATTERIES_FILE, _DETAILS_FILE = "lives.csv", "batteries.csv", "lives.npz"
FOLDER = FolderKind(
    LIFETIME_FILE,
    files=(
        *(RUNS_FILE, SUMMARY_FILE, _LIVES_FILE, _BATTERIES_FILE),
        *(_DETAILS_FILE, PICTURE_FILE, REPORT_FILE),
    ),
    refuses=(JOURNAL_FILE, LIFETIME_FILE, STUDY_FILE, RESULT_FILE, "validation.json"),
)

LifeKey = tuple[int, int]  # its variant, and which of that one's lives


class LifeJournal:
    """A study's journal, where each campaign's line also holds the batteries after it."""

    def __init__(self, journal: Journal, folder: Path | None, heading: Heading) -> None:
        self._journal = journal
        self._is_kept = folder is not None
        self._heading = {"kind": KIND, **vars(heading)}
        # A stopped run's growing table passes for a study's, so the journal would not clear it.
        if folder is not None and Manifest(folder).kind_of(RUNS_FILE) == STUDY_FILE:
            (folder / RUNS_FILE).unlink()

    def add(self, life: Life, columns: Row, run: Run) -> None:
        if self._is_kept:
            name = _name_of((life.birth.variant, life.birth.life))
            news = {f"birth {name}": _plain(life.birth), f"age {name}": _plain(life.age)}
            self._journal.describe(self._heading | news)
            self._journal.add(name, columns, run)


def saved_lives(folder: Path) -> tuple[dict[str, Any], dict[LifeKey, tuple[Life, list[Row]]]]:
    """The journal's heading, and its lives with their campaigns. One with a gap is left out."""
    entries, told = read_journal(folder)
    runs: defaultdict[LifeKey, dict[int, Row]] = defaultdict(dict)
    lives, reader = {}, TypeAdapter(Life)
    with reading_tables(folder):
        for columns, run in entries:
            runs[columns["variant"], columns["life"]][columns["campaign"]] = run.row(columns)
        for key in sorted(runs):
            parts = {part: told.get(f"{part} {_name_of(key)}") for part in ("birth", "age")}
            if all(parts.values()):
                life = reader.validate_python(parts)
                numbers = range(1, life.age.campaigns + 1)
                if all(number in runs[key] for number in numbers):
                    lives[key] = life, [runs[key][number] for number in numbers]
    return told, lives


def is_lifetime_journal(folder: Path) -> bool:
    """By the columns of its first run, without reading the rest."""
    try:
        with (folder / JOURNAL_FILE).open("rb") as file:
            file.readline(1000)
            return b',"life":' in file.readline(2000)
    except OSError:
        return False


def write_lifetime(record: LifetimeRecord, folder: Path) -> None:
    from beltsim.lifetimes.figures import change_map, charge_chart  # Matplotlib is slow to import
    from beltsim.lifetimes.page import lifetime_page

    write_document(folder / LIFETIME_FILE, record.to_dict())
    for name, rows in (
        (RUNS_FILE, record._runs),
        (SUMMARY_FILE, record.summary),
        (_LIVES_FILE, record.lives),
        (_BATTERIES_FILE, record._batteries()),
    ):
        write_csv(folder / name, rows[0], (row.values() for row in rows))
    arrays = {
        f"{variant} {name}": array
        for variant, layout in record._maps.items()
        for name, array in vars(Drawing.of(layout)).items()
    }
    texts = {"lives": [*map(asdict, record._lives)], "runs": record._runs, "maps": [*record._maps]}
    arrays["texts"] = np.frombuffer(json.dumps(texts).encode(), np.uint8)
    np.savez_compressed(folder / _DETAILS_FILE, **arrays)
    (change_map if record._maps else charge_chart)(record).savefig(folder / PICTURE_FILE)
    lifetime_page(record).write(folder)


def read_lifetime(folder: Path) -> LifetimeRecord:
    if not (folder / LIFETIME_FILE).is_file():
        return _read_unfinished(folder)
    saved = read_document(folder / LIFETIME_FILE, dict, SCHEMA)
    with reading_tables(folder), np.load(folder / _DETAILS_FILE, allow_pickle=False) as arrays:
        texts = json.loads(arrays["texts"].tobytes())
        lives = TypeAdapter(list[Life]).validate_python(texts["lives"])
        maps = {variant: _drawing(arrays, variant) for variant in texts["maps"]}
        return LifetimeRecord(
            **_heading_in(saved),
            finished=saved["finished"],
            _lives=lives,
            _runs=texts["runs"],
            _maps=maps,
        )


def _read_unfinished(folder: Path) -> LifetimeRecord:
    told, lives = saved_lives(folder)
    if not lives or told.get("kind") != KIND:
        raise InputError(f"{folder}: no campaign was saved whole. Repeat the command.")
    return LifetimeRecord(
        **_heading_in(told),
        finished=False,
        _lives=[life for life, _ in lives.values()],
        _runs=[run for _, runs in lives.values() for run in runs],
        _maps={},
    )


def _heading_in(saved: Mapping[str, Any]) -> dict[str, Any]:
    known = {each.name: saved[each.name] for each in fields(Heading) if each.name in saved}
    return {"until_s": None, **known}  # a journal leaves out what is None


def _drawing(arrays: Mapping[str, Any], variant: int) -> Drawing:
    start = f"{variant} "
    names: Sequence[str] = [name for name in arrays if name.startswith(start)]
    return Drawing.read({name.removeprefix(start): arrays[name] for name in names})


def _name_of(key: LifeKey) -> str:
    return f"{key[0]}.{key[1]}"


def _plain(part: Any) -> dict[str, Any]:
    """Unlike `asdict`, it copies no list."""
    return {
        name: vars(value) if hasattr(value, "__dict__") else value
        for name, value in vars(part).items()
    }
