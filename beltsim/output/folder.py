"""Writing a folder of results all at once or not at all, and never over a user's file."""

import os
import re
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from beltsim.output.manifest import MANIFEST_FILE, Entry, Manifest, write_manifest
from scenarios.errors import InputError, cannot_write
from scenarios.text.phrases import listed

Folder = str | os.PathLike[str]

REPORT_FILE = "report.html"

_ANOTHER_FOLDER = "Choose another folder with --out."
_LOCK_FILE = "lock"
_WORK_PREFIX = ".beltsim-"
_WORK_NAME = re.compile(r"\.beltsim-[a-z0-9_]{8}")


@dataclass(frozen=True)
class FolderKind:
    """The files of one command's `--out`.

    Whatever is written to the stage is recorded in the folder's manifest, and replaces only files
    recorded there. Naming a file in `files` finds a clash before the work instead of after it.
    """

    marker: str  # the file that shows a result of this kind
    files: Collection[str] = ()  # all the others, whether or not they are written every time
    refuses: Collection[str] = ()  # markers of other results, which must not be mixed with ours

    @contextmanager
    def staged(
        self, folder: Folder, inputs: Iterable[Path] = (), without: Collection[str] = ()
    ) -> Iterator[Path]:
        """Yield an empty folder, whose files replace the earlier result if all goes well.

        Enter it before the work. `without` names the `files` that will not be written this time.
        """
        home, inputs = Path(folder), list(inputs)
        self.require_free(home, inputs, without)
        with _stage_in(home) as stage:
            yield stage
            _commit(home, stage, self.marker, inputs, is_whole=True)

    def staged_if_given(
        self, out: Folder | None, inputs: Iterable[Path] = (), without: Collection[str] = ()
    ) -> AbstractContextManager[Path | None]:
        return nullcontext() if out is None else self.staged(out, inputs, without)

    @contextmanager
    def adding(self, folder: Path, name: str) -> Iterator[Path]:
        """Like `staged`, for one more file beside a result that stays."""
        with _stage_in(folder) as stage:
            _require_replaceable(folder, Manifest(folder), [name], (), cure="")
            yield stage
            _commit(folder, stage, self.marker, (), is_whole=False)

    def require_free(
        self, folder: Path, inputs: Sequence[Path] = (), without: Collection[str] = ()
    ) -> None:
        for name in self.refuses:
            if os.path.exists(folder / name):
                raise InputError(f"{folder} holds other results ({name}). {_ANOTHER_FOLDER}")
        names = [name for name in (self.marker, *self.files) if name not in without]
        with _explaining(folder):
            _require_replaceable(folder, Manifest(folder), names, inputs)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a place to write a file that the user asked for by name. It then moves to `path`."""
    with _stage_in(path.parent) as stage:
        yield stage / path.name
        (stage / path.name).replace(path)


def remove_abandoned_stages(folder: Path) -> None:
    """A killed command leaves its own. One that is still at work holds the lock of its stage."""
    for path in folder.glob(f"{_WORK_PREFIX}*"):
        with suppress(OSError, NotImplementedError):  # a `Timeout` is an `OSError`
            is_work = _WORK_NAME.fullmatch(path.name) and path.is_dir() and not path.is_symlink()
            if is_work and set(os.listdir(path)) - {_LOCK_FILE} == {"new", "old"}:
                with FileLock(path / _LOCK_FILE, timeout=0):
                    pass
                shutil.rmtree(path)


def unwritable(folder: Path, error: OSError, cure: str) -> InputError:
    cause = "it is a file" if os.path.isfile(folder) else error.strerror or error
    return cannot_write(error, f"{folder}: cannot write results there: {cause}. {cure}")


def not_ours(folder: Path, names: Sequence[str], cure: str = _ANOTHER_FOLDER) -> InputError:
    them = "it" if len(names) == 1 else "them"
    return InputError(
        f"{folder}: the results would replace {listed(names)}, which beltsim did not write, or "
        f"which changed since. Nothing was touched. Move {them} away first. {cure}".strip()
    )


@contextmanager
def _explaining(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise unwritable(folder, error, _ANOTHER_FOLDER) from None


@contextmanager
def _stage_in(folder: Path) -> Iterator[Path]:
    with _explaining(folder):
        created = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        remove_abandoned_stages(folder)
        # Inside the folder, so that moving a file is a rename on one file system.
        work = Path(tempfile.mkdtemp(prefix=_WORK_PREFIX, dir=folder))
        lock = FileLock(work / _LOCK_FILE)
        try:
            with suppress(OSError, NotImplementedError):  # then nobody else can lock it either
                lock.acquire()
            (work / "new").mkdir()
            (work / "old").mkdir()
            yield work / "new"
        finally:
            lock.release()
            shutil.rmtree(work, ignore_errors=True)
            with suppress(OSError):
                for path in created:
                    path.rmdir()  # succeeds only where nothing was written


def _require_replaceable(
    folder: Path,
    manifest: Manifest,
    names: Sequence[str],
    inputs: Sequence[Path],
    cure: str = _ANOTHER_FOLDER,
) -> None:
    for name in names:
        if _is_among(folder / name, inputs):
            raise InputError(f"{folder}: the results would replace the input {name}. {cure}")
    if foreign := manifest.foreign(names):
        raise not_ours(folder, foreign, cure)


def _is_among(path: Path, others: Iterable[Path]) -> bool:
    """By identity, since links and letter case give one file many names."""
    return os.path.exists(path) and any(
        os.path.exists(other) and os.path.samefile(path, other) for other in others
    )


def _commit(folder: Path, stage: Path, kind: str, inputs: Sequence[Path], is_whole: bool) -> None:
    """A whole result also clears away what is left of the last one, which would mislead."""
    manifest, present = Manifest(folder), sorted(os.listdir(folder))
    written = sorted(os.listdir(stage), key=lambda name: (name == kind, name))  # the marker last
    _require_replaceable(folder, manifest, written, inputs)  # the folder may have changed meanwhile
    leaving = [name for name in written if os.path.lexists(folder / name)]
    if is_whole:
        rest = (name for name in present if name not in written and manifest.kind_of(name) == kind)
        leaving += [name for name in rest if not _is_among(folder / name, inputs)]
    leaving.sort(key=lambda name: name != kind)
    staying = set(present) - set(leaving)
    kept = {name: entry for name, entry in manifest.entries.items() if name in staying}
    added = {name: Entry.of(stage / name, kind) for name in written}
    write_manifest(stage / MANIFEST_FILE, kept | added)
    # In this order the manifest covers every file in the folder, wherever a kill strikes.
    leaving += [MANIFEST_FILE] if MANIFEST_FILE in present else []
    moves = [(folder / name, stage.with_name("old") / name) for name in leaving]
    _move_all([*moves, *((stage / name, folder / name) for name in [MANIFEST_FILE, *written])])


def _move_all(moves: Iterable[tuple[Path, Path]]) -> None:
    """Move all the files, or none if one move fails."""
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
