"""Whether the simulator and the protocols run compiled, or as plain Python.

A wheel has its extension modules beside the sources. A checkout keeps them in a copy of both
packages under `build/`, named by a hash of the sources, so an edit can never leave stale code in
use: the plain source runs until `python -m simulator.compiler` has made a new copy.
"""

import hashlib
import os
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path
from typing import Final

ROOT: Final = Path(__file__).resolve().parents[1]
PACKAGES: Final = ("simulator", "protocols")
COPIES: Final = ROOT / "build" / "compiled"


def plain_is_asked_for() -> bool:
    return os.environ.get("BELTSIM_PLAIN") == "1"


def sources() -> list[Path]:
    files = (path for package in PACKAGES for path in (ROOT / package).rglob("*"))
    return sorted(path for path in files if path.suffix in (".py", ".h"))


@cache
def compiled_copy() -> Path:
    """Where the copy of today's sources is, if it has been made."""
    digest = hashlib.sha256(EXTENSION_SUFFIXES[0].encode())
    for path in sources():
        digest.update(path.relative_to(ROOT).as_posix().encode() + b"\0" + path.read_bytes())
    return COPIES / digest.hexdigest()[:16]


def search_path(package: str) -> list[str]:
    """The `__path__` of one of `PACKAGES`."""
    own = ROOT / package
    if COPIES.is_dir() and not plain_is_asked_for() and compiled_copy().is_dir():
        return [str(compiled_copy() / package), str(own)]
    return [str(own)]


def is_compiled() -> bool:
    spec = find_spec("simulator.kernel.clock")
    return spec is not None and str(spec.origin).endswith(tuple(EXTENSION_SUFFIXES))
