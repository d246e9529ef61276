"""Writing a folder of results all at once, or not at all."""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path

from scenarios.errors import InputError

Folder = str | os.PathLike[str]

REPORT_FILE = "report.html"


@dataclass(frozen=True)
class FolderKind:
    """What a command may do to the files that are already in its `--out`."""

    marker: str  # the file that shows an earlier result of this kind
    optional: Collection[str] = ()  # left from an earlier result, these would mislead, so they go
    optional_needs_marker: bool = False  # without the marker, such files are the user's own
    refuses: Collection[str] = ()  # these show other results, which must not be mixed with ours

    def staged(self, folder: Folder, inputs: Iterable[Path] = ()) -> AbstractContextManager[Path]:
        home = Path(folder)
        self.require_free(home)
        are_ours = os.path.isfile(home / self.marker) or not self.optional_needs_marker
        return staged(home, self.optional if are_ours else (), inputs)

    def staged_if_given(
        self, out: Folder | None, inputs: Iterable[Path] = ()
    ) -> AbstractContextManager[Path | None]:
        """Enter it before the work, so that a bad folder is found before the wait."""
        return nullcontext() if out is None else self.staged(out, inputs)

    def require_free(self, folder: Path, besides: str = "") -> None:
        for name in self.refuses:
            if name != besides and os.path.exists(folder / name):
                raise InputError(
                    f"{folder} holds other results ({name}). Choose another folder with --out."
                )


@contextmanager
def staged(folder: Path, stale: Iterable[str] = (), inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a temporary folder whose files replace those in `folder` if all goes well.

    Files named in `stale` are left from an earlier result and are removed then. Others are kept.
    If that would replace or remove one of `inputs`, nothing is changed.
    """
    try:
        created = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        # Inside the folder, so that moving a file is a rename on one file system.
        work = Path(tempfile.mkdtemp(prefix=".beltsim-", dir=folder))
        try:
            (work / "new").mkdir()
            (work / "old").mkdir()
            yield work / "new"
            _swap(folder, work / "new", work / "old", stale, inputs)
        finally:
            shutil.rmtree(work, ignore_errors=True)
            with suppress(OSError):
                for path in created:
                    path.rmdir()  # succeeds only where nothing was written
    except OSError as error:
        raise unwritable(folder, error, "Choose another folder with --out.") from None


def unwritable(folder: Path, error: OSError, cure: str) -> InputError:
    cause = "it is a file" if folder.is_file() else error.strerror or error
    return InputError(f"{folder}: cannot write results there: {cause}. {cure}")


def _swap(folder: Path, new: Path, old: Path, stale: Iterable[str], inputs: Iterable[Path]) -> None:
    """Move old files out and new ones in, and undo every move if one fails."""
    written = sorted(path.name for path in new.iterdir())
    for name in written:
        if (folder / name).is_dir() and not (new / name).is_dir():
            raise IsADirectoryError(f"{name} is a folder")
    leaving = {name for name in written if (folder / name).exists()}
    leaving |= {name for name in stale if (folder / name).is_file()}
    for path in inputs:
        if any((folder / name).resolve() == path.resolve() for name in leaving):
            raise FileExistsError(f"they would replace the input {path.name}")
    moves = [(folder / name, old / name) for name in sorted(leaving)]
    moves += [(new / name, folder / name) for name in written]
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
