"""`beltsim report`"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out wrote.")],
) -> None:
    """Make report.html again from saved results."""
    from beltsim.saved import report

    print(f"Wrote {report(folder)}.")
