"""`beltsim place`"""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from beltsim.cli import options
from beltsim.cli.study_options import joined


def command(
    scenario: options.ScenarioArgument = "mine",
    stations: Annotated[
        int | None, typer.Option("--stations", "-k", metavar="K", help="How many stations.")
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A method from `beltsim list`, or FILE.py:NAME."),
    ] = None,
    candidates: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="Only these places, a column such as Mains, or a file."),
    ] = None,
    curve: Annotated[
        int | None, typer.Option(metavar="N", help="Also find the radius for 1 to N stations.")
    ] = None,
    assignments: options.SetOption = None,
    seed: options.SeedOption = None,
    out: options.OutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Choose where the base stations stand."""
    from beltsim.stations.place import place
    from beltsim.stations.text import curve_rows, placement_rows

    overrides = options.overrides_from(assignments)
    with redirect_stdout(sys.stderr):  # a user's function may print
        result = place(
            scenario,
            stations,
            method=method,
            candidates=joined(candidates),
            curve=curve,
            overrides=overrides,
            seed=seed,
            out=out,
        )
    if as_json:
        options.print_json(result.to_dict())
        return
    saved = "none; add --out DIR for tables and a map" if out is None else out / "stations.png"
    options.print_table([*placement_rows(result), ("Files", str(saved))])
    if result.curve:
        print()
        options.print_table(curve_rows(result))
