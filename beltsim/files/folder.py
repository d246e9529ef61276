"""Writing a folder of results all at once, or not at all."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scenarios.errors import InputError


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
        cause = "it is a file" if folder.is_file() else error.strerror or error
        raise InputError(
            f"{folder}: cannot write results there: {cause}. Choose another folder with --out."
        ) from None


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
