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
) -> None:
    """Write a commented scenario to start from."""
    from beltsim.starter.init import init, starter_text

    if str(path) == "-":
        print(starter_text(layout, Path.cwd()), end="")
    else:
        written = init(path, layout=layout)
        print(f"Wrote {written}. Edit it, then: beltsim run {written}")
