"""A commented scenario for a user to start from."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path

from protocols.native.building import HEADER
from scenarios.errors import InputError, cannot_write

FIRMWARE = Path(__file__).with_name("firmware.c")

_TEMPLATE = Path(__file__).with_name("scenario.toml")
_EXAMPLE_LAYOUT = """\
generator = "belt"           # or "line" or "ring"; remove it and `nodes` to read a file
nodes = 120
# file = "tunnels.geojson"   # centre lines, a pipe model, a graph file or a table of nodes
"""
_PROTOCOL_KEYS = re.compile(r"(?<=\[protocol\]\n)(.+\n)+")
_FIRMWARE_KEYS = """\
name = "native"              # running this scenario runs that code
source = "firmware.c"        # or library = "firmware.so"
# defines = "CHUNK=96"       # macros for the compiler
"""


def init(
    path: str | os.PathLike[str] = "scenario.toml",
    *,
    layout: str | os.PathLike[str] | None = None,
    protocol: str | None = None,
) -> Path:
    """Write the scenario, for the file `layout` if given. An existing file is never replaced.

    With `protocol="c"`, `path` is a folder, which also gets an example of firmware and its header.
    """
    in_c = protocol is not None
    if in_c and str(protocol).strip().lower() != "c":
        raise InputError(f'--protocol: there is an example in "c", but none in "{protocol}".')
    target = Path(path)
    if target.is_dir() or (in_c and target.suffix.lower() != ".toml"):
        target /= "scenario.toml"
    elif target.suffix.lower() != ".toml":
        target = target.with_name(target.name + ".toml")
    text = starter_text(None if layout is None else Path(layout), target.absolute().parent)
    if in_c:
        texts = {
            target.with_name(each.name): each.read_text("utf-8") for each in (FIRMWARE, HEADER)
        }
        texts[target] = _PROTOCOL_KEYS.sub(_FIRMWARE_KEYS, text)
        _write_new(texts, "Name another folder: beltsim init DIR --protocol c")
    else:
        _write_new({target: text}, "Name another file: beltsim init NAME.toml")
    return target


def _write_new(texts: Mapping[Path, str], cure: str) -> None:
    """All of the files, or none."""
    written: list[Path] = []
    for path, text in texts.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8") as file:
                written.append(path)
                file.write(text)
        except OSError as error:
            for each in written:
                each.unlink()
            cause = "it exists already" if os.path.lexists(path) else error.strerror
            raise cannot_write(error, f"{path}: {cause}. {cure}") from None


def starter_text(layout: Path | None, folder: Path) -> str:
    source = _EXAMPLE_LAYOUT
    if layout is not None:
        if not layout.exists():
            raise InputError(f"{layout}: no such file.")
        relative = Path(os.path.relpath(layout, folder)).as_posix()
        source = f"file = {json.dumps(relative, ensure_ascii=False)}\n"
    return _TEMPLATE.read_text(encoding="utf-8").replace("[layout]\n", "[layout]\n" + source, 1)
