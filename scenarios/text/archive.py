"""Zip archives, opened only if they unpack to a size within the limit."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from scenarios.errors import InputError
from scenarios.text.decoding import check_size

# An encrypted member or an unknown method raises RuntimeError.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    RuntimeError,
    OSError,
    ValueError,
)


@contextmanager
def opened_zip(data: bytes, source: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never yields more than a member's stated size.
            check_size(source, sum(member.file_size for member in archive.infolist()))
            yield archive
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{source}: is cut off, locked or damaged ({error}). Save it again."
        ) from None


def members(archive: zipfile.ZipFile, *suffixes: str) -> list[str]:
    """The members with these suffixes, less the shadow files that macOS adds."""
    names = (name for name in archive.namelist() if "__MACOSX" not in name)
    return [name for name in names if name.lower().endswith(suffixes)]
