"""From `source` or `library` to a library that can be sent to another machine and run."""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from protocols.native.elf import variable_spans
from protocols.native.settings import NativeSettings
from protocols.stack import Refusal
from simulator.builds import ROOT
from simulator.kernel.errors import ProtocolError

HEADER = ROOT / "protocols" / "native" / "beltsim.h"

_FLAGS = (
    "-O2",
    "-fPIC",
    "-fno-strict-aliasing",  # firmware casts frames to structs
    "-fno-delete-null-pointer-checks",  # so that a null pointer crashes where it is used
    "-fstack-protector-strong",
    "-Werror=implicit-function-declaration",
)
_LINK_FLAGS = ("-shared", "-Wl,--no-undefined", "-Wl,-Bsymbolic", "-lm")
_LARGEST_FILE_BYTES = 100_000_000
_LONGEST_COMPILE_S = 120
_LINES_SHOWN = 20


def load_library(settings: NativeSettings) -> bytes:
    """The firmware as a shared library. None of it runs yet."""
    path = Path(settings.source or settings.library)
    if sys.platform != "linux":
        raise Refusal(f"{path.name}: firmware in C runs on Linux only. On Windows, use WSL.")
    try:
        if not path.is_file():
            raise Refusal(f"{path}: {'this is not a' if path.exists() else 'no such'} file.")
        if path.stat().st_size > _LARGEST_FILE_BYTES:
            raise Refusal(f"{path.name}: a firmware file may hold at most 100 MB.")
        content = path.read_bytes()
        if settings.source and content.startswith(b"\x7fELF"):
            raise Refusal(f"{path.name} is compiled already. Name it as protocol.library.")
        if settings.source and b"\0" in content[:100]:
            raise Refusal(f"{path.name} is UTF-16 or no text at all. Save it as UTF-8.")
        library = _compiled(path, settings.defines.split()) if settings.source else content
        variable_spans(library)
    except OSError as error:
        raise Refusal(f"{error.filename or path}: {error.strerror}.") from None
    except ProtocolError as error:
        raise Refusal(f"The firmware {path.name} {error}.") from None
    return library


def _compiled(source: Path, defines: Sequence[str]) -> bytes:
    """The cache goes by the preprocessed text, so it notices a change in any header."""
    compiler = [*_compiler(source), *_FLAGS]
    macros = [f"-D{define}" for define in defines]
    text = _run([*compiler, *macros, f"-I{HEADER.parent}", "-E", "-x", "c", str(source)], source)
    recipe = repr((compiler, _LINK_FLAGS, os.stat(compiler[0]).st_mtime_ns, os.uname().machine))
    name = hashlib.sha256(recipe.encode() + text).hexdigest()
    if (library := _from_cache(name)) is None:
        with tempfile.TemporaryDirectory() as folder:
            preprocessed, built = Path(folder, f"{source.stem}.i"), Path(folder, "firmware.so")
            preprocessed.write_bytes(text)
            _run([*compiler, str(preprocessed), "-o", str(built), *_LINK_FLAGS], source)
            library = built.read_bytes()
        _to_cache(name, library)
    return library


def _compiler(source: Path) -> list[str]:
    try:
        chosen = shlex.split(os.environ.get("CC", ""))
    except ValueError as error:
        raise Refusal(f"The environment variable CC cannot be read: {error}.") from None
    for name, *options in [chosen] if chosen else [["cc"], ["gcc"], ["clang"]]:
        if found := shutil.which(name):
            return [found, *options]
    sought = f'CC is "{chosen[0]}", which was not found' if chosen else "none was found"
    raise Refusal(
        f"{source.name} needs a C compiler, but {sought}. Install gcc or clang, or build it "
        'elsewhere and set protocol.library = "mine.so".'
    )


def _run(command: Sequence[str], source: Path) -> bytes:
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_LONGEST_COMPILE_S
        )
    except subprocess.TimeoutExpired:
        raise Refusal(f"{source.name} did not compile in {_LONGEST_COMPILE_S} s.") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").replace(f"{source.parent}/", "")
        lines = [line[:300] for line in said.splitlines()[:_LINES_SHOWN]]
        raise Refusal("\n".join([f"{source.name} does not compile:", *lines]))
    return done.stdout


def _cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(home, "beltsim", "firmware")


def _from_cache(name: str) -> bytes | None:
    """An entry is the library's hash and then the library, so a damaged one is passed over."""
    with suppress(OSError, RuntimeError):  # RuntimeError is for a user without a home
        entry = (_cache_folder() / name).read_bytes()
        if hashlib.sha256(entry[32:]).digest() == entry[:32]:
            return entry[32:]
    return None


def _to_cache(name: str, library: bytes) -> None:
    with suppress(OSError, RuntimeError):
        _cache_folder().mkdir(parents=True, exist_ok=True, mode=0o700)
        (_cache_folder() / name).write_bytes(hashlib.sha256(library).digest() + library)
