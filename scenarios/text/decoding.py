"""The one place where files and zip archives become bytes and bytes become text."""

import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scenarios.errors import InputError, suggestion, warn
from scenarios.limits import MAX_INPUT_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "gb18030", "cp932"]
_CHUNK_BYTES = 2**20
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


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text with \\n line ends, whatever it was saved as."""
    return decode(read_bytes(path), path.name, encoding)[0]


def read_noted(path: Path, encoding: str | None, notes: list[str]) -> str:
    """The same for a layout file, with a note if its code page had to be guessed."""
    text, guess = decode(read_bytes(path), path.name, encoding)
    if guess:
        notes.append(f"{path.name} is not UTF-8 and is read as {guess} (see layout.encoding).")
        if guess != "cp1252":
            warn(notes[-1])
    return text


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if its name ends in .gz."""
    check_file(path)
    try:
        if path.suffix.lower() != ".gz":
            return path.read_bytes()
        with gzip.open(path) as packed:
            unpacked_bytes = 0
            while chunk := packed.read(_CHUNK_BYTES):  # count first, and keep nothing
                unpacked_bytes += len(chunk)
                check_size(path.name, unpacked_bytes)
            packed.rewind()
            return packed.read()
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path.name}: is cut off, or not a gzip file. Pack it again.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def check_file(path: Path) -> None:
    """Refuse what is missing, not a plain file, or too large."""
    try:
        if path.is_file():
            return check_size(path.name, path.stat().st_size)
        if path.exists():
            raise InputError(f"{path}: is a folder or a device. Name a file.")
        beside = sorted(p.name for p in path.parent.iterdir()) if path.parent.is_dir() else []
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    hint = suggestion(path.name, beside)
    raise InputError(f"{path}: no such file. {hint if hint.endswith('?') else 'Check the path.'}")


def check_size(name: str, size_bytes: int) -> None:
    if size_bytes > MAX_INPUT_BYTES:
        raise InputError(
            f"{name}: holds more than {MAX_INPUT_BYTES // 10**6} MB, which is the limit. "
            "Export only the part that is needed."
        )


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the code page if one had to be guessed."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data)
    guess = None
    try:
        text = data.decode(known or "utf-8")
    except UnicodeError as error:
        if known:
            raise InputError(
                f"{name}: is cut off or not valid {known} ({error}). Save it again as UTF-8."
            ) from None
        _refuse_damaged_utf8(data, name)
        guess = _code_page(data)
        text = data.decode(guess, errors="replace")
    if "\0" in text:
        raise InputError(f"{name}: is not a text file. Save it as UTF-8 text.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), guess


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) <= len(data[:400]) // 8:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _refuse_damaged_utf8(data: bytes, name: str) -> None:
    text = data.decode(errors="replace")
    bad = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - bad > 2 * bad:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"{name}: line {line}: is not UTF-8, unlike the rest. Retype that line.")


def _code_page(data: bytes) -> str:
    # Western text has lone accents among ASCII letters, too few for statistics to go on.
    runs = re.findall(rb"[\x80-\xff]+", data[:_CHUNK_BYTES])
    if sum(map(len, runs)) < 1.5 * len(runs) or all(len(run) < 3 for run in runs):
        return "cp1252"
    if sum(byte >= 0xE0 for run in runs for byte in run) > 0.75 * sum(map(len, runs)):
        return "cp1251"  # its small letters; the double-byte pages seldom reach so high
    if "\ufffd" not in data.decode("gb2312", "replace"):
        return "gb18030"
    from charset_normalizer import from_bytes

    foreign = b"\n".join(re.findall(rb"[\x80-\xff][\x40-\xff ]*", data[:_CHUNK_BYTES]))
    best = from_bytes(foreign, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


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
