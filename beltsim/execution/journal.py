"""Keeps each run the moment that it ends, so that a study can go on after any interruption."""

import csv
import json
import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from filelock import FileLock, Timeout

from beltsim.execution.fingerprints import digest
from beltsim.execution.runs import FAILED, RUN_COLUMNS, Row, Run
from beltsim.output.folder import FolderKind, not_ours, remove_abandoned_stages, unwritable
from beltsim.output.manifest import is_document, is_plain_file
from scenarios.errors import InputError, warn, warnings_so_far
from scenarios.text.cells import safe_cell

JOURNAL_FILE = "journal.jsonl"
RUNS_FILE = "runs.csv"

_SCHEMA = 1
_LOCK_FILE = ".lock"
_LOCK_WAIT_S = 1.0  # the workers of a killed study hold it for a moment longer
_SYNC_EVERY_S = 1.0


class Journal:
    """The runs so far, by a variant's key and then by replication. This one keeps no file."""

    def __init__(self) -> None:
        self.runs: defaultdict[str, dict[int, Run]] = defaultdict(dict)

    def add(self, key: str, settings: Mapping[str, Any], run: Run) -> None:
        self.runs[key][run.replication] = run

    def describe(self, heading: Mapping[str, Any]) -> None:
        """Keep what a reader needs to know of the study, should it never finish."""

    def warnings(self) -> list[str]:
        """The study's warnings, also those from before an interruption."""
        return warnings_so_far()

    def finish(self, write: Callable[[Path], None]) -> None:
        """Have `write` make the study's files, if there is a folder for them."""


class SavedJournal(Journal):
    """One line of JSON names the study, and each further line is a run.

    A run's line may end with news of the study: its heading, and its warnings so far.
    `runs.csv` grows alongside, for people to watch. It is never read back to resume.
    """

    def __init__(self, folder: Path, kind: FolderKind, file: BinaryIO, cleanup: ExitStack) -> None:
        super().__init__()
        self._folder = folder
        self._kind = kind
        self._file = file
        self._cleanup = cleanup
        self._table: TextIO | None = None
        self._synced_s = time.monotonic()
        self._told: dict[str, Any] = {}
        self._heading: Mapping[str, Any] = {}
        for key, _, run in self._entries():
            self.runs[key][run.replication] = run
        self._earlier_warnings: list[str] = self._told.get("warnings", [])

    def describe(self, heading: Mapping[str, Any]) -> None:
        self._heading = heading

    def warnings(self) -> list[str]:
        for warning in self._earlier_warnings:
            warn(warning)
        return warnings_so_far()

    def add(self, key: str, settings: Mapping[str, Any], run: Run) -> None:
        with _explaining(self._folder):
            if self._table is None:
                self._table = self._start_table(run.row(settings))
            entry = [key, settings, run.row({})]
            self._file.write(_line([*entry, _check(entry), *self._news()]))
            self._file.flush()
            _append(self._table, run.row(settings).values())
            self._table.flush()
            if time.monotonic() - self._synced_s >= _SYNC_EVERY_S:  # against a power cut
                os.fsync(self._file.fileno())
                self._synced_s = time.monotonic()
        super().add(key, settings, run)

    def finish(self, write: Callable[[Path], None]) -> None:
        if self._table is not None:
            self._table.close()
        with self._kind.staged(self._folder) as stage:
            write(stage)

    def _entries(self) -> Iterator[tuple[str, Row, Run]]:
        """A failed run is passed over, to be simulated again."""
        return (each for each in _entries(self._file, self._told) if each[2].status != FAILED)

    def _news(self) -> list[Any]:
        warnings = list(dict.fromkeys([*self._earlier_warnings, *warnings_so_far()]))
        now = {**self._heading, "warnings": warnings}
        news = {key: value for key, value in now.items() if self._told.get(key) != value}
        self._told |= news
        return [news, _check([news])] if news else []

    def _start_table(self, columns: Row) -> TextIO:
        with self._kind.staged(self._folder):
            pass  # which clears away the files of the study as it last finished
        table = (self._folder / RUNS_FILE).open("x", encoding="utf-8", newline="")
        self._cleanup.enter_context(table)
        _append(table, columns)
        for _, settings, run in self._entries():
            _append(table, run.row(settings).values())
        return table


@contextmanager
def open_journal(folder: Path | None, kind: FolderKind, identity: str) -> Iterator[Journal]:
    if folder is None:
        yield Journal()
        return
    header = _line({"schema": _SCHEMA, "study": identity})
    cleanup = ExitStack()
    try:
        with _explaining(folder):
            _require_ours(folder, kind, header)  # first, so that a refusal leaves no trace
            folder.mkdir(parents=True, exist_ok=True)
            cleanup.enter_context(FileLock(folder / _LOCK_FILE, timeout=_LOCK_WAIT_S))
            _require_ours(folder, kind, header)
            remove_abandoned_stages(folder)
            file = cleanup.enter_context((folder / JOURNAL_FILE).open("a+b"))
            _mend(file, header)
            journal = SavedJournal(folder, replace(kind, refuses=()), file, cleanup)
        yield journal
    finally:
        with _explaining(folder):
            cleanup.close()


def read_journal(folder: Path) -> tuple[list[tuple[Row, Run]], dict[str, Any]]:
    """Each run with its settings, and what the journal says of the study. It changes no file."""
    path, told = folder / JOURNAL_FILE, dict[str, Any]()
    try:
        with path.open("rb") as file:
            first_line = file.readline(1000)
            if first_line.endswith(b"\n") and json.loads(first_line)["schema"] > _SCHEMA:
                raise InputError(f"{path}: a newer beltsim wrote it. Install that version.")
            return [(settings, run) for _, settings, run in _entries(file, told)], told
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except (json.JSONDecodeError, UnicodeError, LookupError, TypeError):
        raise InputError(f"{path}: this is not the journal of a study.") from None


def _entries(file: BinaryIO, told: dict[str, Any]) -> Iterator[tuple[str, Row, Run]]:
    """A damaged line is passed over. News of the study is added to `told`."""
    file.seek(0)
    file.readline()
    for line in file:
        try:
            key, settings, figures, check, *news = json.loads(line)
        except (ValueError, TypeError, RecursionError):
            continue
        if news and news[-1] == _check(news[:1]):
            told |= news[0]
        if check == _check([key, settings, figures]):
            known = {name: figures[name] for name in RUN_COLUMNS if name in figures}
            yield key, settings, Run(**known)


def _require_ours(folder: Path, kind: FolderKind, header: bytes) -> None:
    journal, lock, first_line = folder / JOURNAL_FILE, folder / _LOCK_FILE, b""
    if os.path.lexists(lock) and (not is_plain_file(lock) or lock.stat().st_size):
        raise not_ours(folder, [_LOCK_FILE])  # locking would empty it
    if os.path.lexists(journal):
        if not is_plain_file(journal):
            raise not_ours(folder, [JOURNAL_FILE])
        with journal.open("rb") as file:
            first_line = file.readline(len(header))
    if first_line == header:
        refuses = []
    elif header.startswith(first_line):
        refuses = [name for name in kind.refuses if name != JOURNAL_FILE]
    elif is_document(journal):
        raise InputError(
            f"{folder} holds a different study: its settings, input files or beltsim version are "
            "not these. Choose another folder with --out. `beltsim report` shows what it holds."
        )
    else:
        raise not_ours(folder, [JOURNAL_FILE])
    replace(kind, refuses=refuses).require_free(folder)


def _mend(file: BinaryIO, header: bytes) -> None:
    """Finish a line that was cut off, so that the next one starts afresh."""
    size = file.seek(0, os.SEEK_END)
    if size < len(header):
        file.write(header[size:])
    else:
        file.seek(size - 1)
        if file.read(1) != b"\n":
            file.write(b"\n")
    file.flush()
    os.fsync(file.fileno())


@contextmanager
def _explaining(folder: Path) -> Iterator[None]:
    try:
        yield
    except Timeout:
        raise InputError(f"{folder}: this study is already running. Wait for it to end.") from None
    except OSError as error:
        cure = (
            "Mend that and repeat the command, which goes on from the runs that were saved, or "
            "choose another folder with --out."
        )
        raise unwritable(folder, error, cure) from None


def _line(content: Any) -> bytes:
    return json.dumps(content, separators=(",", ":")).encode() + b"\n"


def _check(entry: list[Any]) -> str:
    return digest(entry)[:8]


def _append(table: TextIO, cells: Iterable[object]) -> None:
    safe = (safe_cell(cell) if isinstance(cell, str) else cell for cell in cells)
    csv.writer(table, lineterminator="\n").writerow(safe)
