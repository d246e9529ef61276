"""`beltsim init`"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    path: Annotated[Path, typer.Argument(help="The file to write, or - to print it.")] = Path(
        "scenario.toml"
    ),
    layout: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own layout file, to start from.")
    ] = None,
    protocol: Annotated[
        str | None,
        typer.Option(metavar="c", help="Fill the folder PATH with an example in C."),
    ] = None,
) -> None:
    """Write a commented scenario to start from."""
    from beltsim.starter.init import FIRMWARE, init, starter_text

    if str(path) == "-":
        if protocol is not None:
            raise typer.BadParameter("--protocol writes several files, so name a folder.")
        print(starter_text(layout, Path.cwd()), end="")
    else:
        written = init(path, layout=layout, protocol=protocol)
        beside = "" if protocol is None else f", with {FIRMWARE.name} and its header beside it"
        print(f"Wrote {written}{beside}. Edit it, then: beltsim run {written}")
