"""Keeps each run the moment that it ends, so that a study can go on after any interruption."""

import csv
import json
import os
import shutil
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from filelock import FileLock, Timeout

from beltsim.execution.fingerprints import digest
from beltsim.execution.runs import FAILED, Row, Run
from beltsim.output.folder import FolderKind, staged, unwritable
from scenarios.errors import InputError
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

    def finish(self, write: Callable[[Path], None]) -> None:
        """Have `write` make the study's files, if there is a folder for them."""


class SavedJournal(Journal):
    """One line of JSON names the study, and each further line is a run.

    `runs.csv` grows alongside, for people to watch. It is never read back to resume.
    """

    def __init__(self, folder: Path, kind: FolderKind, file: BinaryIO, cleanup: ExitStack) -> None:
        super().__init__()
        self._folder = folder
        self._marker = folder / kind.marker
        self._file = file
        self._cleanup = cleanup
        self._table: TextIO | None = None
        self._synced_s = time.monotonic()
        for key, _, run in self._entries():
            self.runs[key][run.replication] = run

    def add(self, key: str, settings: Mapping[str, Any], run: Run) -> None:
        with _explaining(self._folder):
            if self._table is None:
                self._table = self._start_table(run.row(settings))
            entry = [key, settings, run.row({})]
            self._file.write(_line([*entry, _check(entry)]))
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
        with staged(self._folder) as stage:
            write(stage)

    def _entries(self) -> Iterator[tuple[str, Row, Run]]:
        """A damaged line is passed over, and so is a failed run: both are simulated again."""
        self._file.seek(0)
        self._file.readline()
        for line in self._file:
            try:
                key, settings, figures, check = json.loads(line)
            except (ValueError, TypeError, RecursionError):
                continue
            if check == _check([key, settings, figures]) and figures["status"] != FAILED:
                yield key, settings, Run(**figures)

    def _start_table(self, columns: Row) -> TextIO:
        self._marker.unlink(missing_ok=True)  # it marks a finished study
        table = (self._folder / RUNS_FILE).open("w", encoding="utf-8", newline="")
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
            for abandoned in folder.glob(".beltsim-*"):
                shutil.rmtree(abandoned, ignore_errors=True)
            file = cleanup.enter_context((folder / JOURNAL_FILE).open("a+b"))
            _mend(file, header)
            journal = SavedJournal(folder, kind, file, cleanup)
        yield journal
    finally:
        with _explaining(folder):
            cleanup.close()


def _require_ours(folder: Path, kind: FolderKind, header: bytes) -> None:
    first_line = b""
    if (folder / JOURNAL_FILE).exists():
        with (folder / JOURNAL_FILE).open("rb") as file:
            first_line = file.readline(len(header))
    if first_line == header:
        return
    if not header.startswith(first_line):
        raise InputError(
            f"{folder} holds a different study: its settings, input files or beltsim version are "
            "not these. Choose another folder with --out, or delete this one."
        )
    kind.require_free(folder, besides=JOURNAL_FILE)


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
