"""`beltsim coverage`"""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from beltsim.cli import options


def command(
    scenario: options.ScenarioArgument = "mine",
    distances: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="Give the loss at these, such as 50m,100m."),
    ] = None,
    survey: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Fit the path loss to a table of distance and rssi, or of from, to and rssi.",
        ),
    ] = None,
    tx_power: Annotated[
        str | None,
        typer.Option(metavar="DBM", help="The power sent. Default: the chip's top level, or 0."),
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The survey's text encoding, if unclear.")
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="The survey's decimal mark, if unclear.")
    ] = None,
    assignments: options.SetOption = None,
    seed: options.SeedOption = None,
    out: options.OutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show how far the radio reaches, and which links are weak."""
    from beltsim.link_budget.coverage import coverage
    from beltsim.link_budget.folder import FITTED_FILE
    from beltsim.link_budget.text import coverage_text
    from beltsim.output.folder import REPORT_FILE

    overrides = options.overrides_from(assignments)
    with redirect_stdout(sys.stderr):  # a user's function may print
        result = coverage(
            scenario,
            overrides,
            distances=distances,
            survey=survey,
            tx_power=tx_power,
            encoding=encoding,
            decimal=decimal,
            seed=seed,
            out=out,
        )
    if as_json:
        options.print_json(result.to_dict())
        return
    files = f"none; add --out DIR for a report{' and a scenario with the fit' if survey else ''}"
    if out is not None:
        files = f"{out / REPORT_FILE}" + (f", {out / FITTED_FILE}" if survey else "")
    print(coverage_text(result, ("Files", files)))
