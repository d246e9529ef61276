"""The files that a C source brings in with `#include "..."`, found without a compiler."""

import os
import re
from pathlib import Path

_INCLUDE = re.compile(rb'^(?:\xef\xbb\xbf)?[ \t]*#[ \t]*include[ \t]*"([^"\n\0]+)"', re.MULTILINE)
_MOST_BYTES_READ = 10_000_000


def included_files(source: Path) -> list[Path]:
    """The included files that exist, at any remove, whatever `#if` they stand under."""
    found = [source]
    for path in found:
        for name in _INCLUDE.findall(_text_of(path)):
            included = Path(os.path.realpath(path.parent / os.fsdecode(name)))
            if included not in found and os.path.isfile(included):
                found.append(included)
    return found[1:]


def _text_of(path: Path) -> bytes:
    if not os.path.isfile(path):
        return b""
    try:
        with path.open("rb") as file:
            return file.read(_MOST_BYTES_READ)
    except OSError:
        return b""  # the compiler will say why
