"""A commented scenario for a user to start from."""

import json
import os
from pathlib import Path

from scenarios.errors import InputError

_TEMPLATE = Path(__file__).with_name("scenario.toml")
_EXAMPLE_LAYOUT = """\
generator = "belt"           # or "line" or "ring"; remove it and `nodes` to read a file
nodes = 120
# file = "tunnels.geojson"   # centre lines, a pipe model, a graph file or a table of nodes
"""


def init(
    path: str | os.PathLike[str] = "scenario.toml", *, layout: str | os.PathLike[str] | None = None
) -> Path:
    """Write the scenario, for the file `layout` if given. An existing file is never replaced."""
    target = Path(path)
    if target.is_dir():
        target /= "scenario.toml"
    elif target.suffix.lower() != ".toml":
        target = target.with_name(target.name + ".toml")
    text = starter_text(None if layout is None else Path(layout), target.absolute().parent)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        cause = "it exists already" if target.exists() else error.strerror
        raise InputError(f"{target}: {cause}. Name another file: beltsim init NAME.toml") from None
    return target


def starter_text(layout: Path | None, folder: Path) -> str:
    source = _EXAMPLE_LAYOUT
    if layout is not None:
        if not layout.exists():
            raise InputError(f"{layout}: no such file.")
        relative = Path(os.path.relpath(layout, folder)).as_posix()
        source = f"file = {json.dumps(relative, ensure_ascii=False)}\n"
    return _TEMPLATE.read_text(encoding="utf-8").replace("[layout]\n", "[layout]\n" + source, 1)
