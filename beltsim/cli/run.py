"""`beltsim run`"""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from beltsim.cli import options


def command(
    scenario: options.ScenarioArgument = "mine",
    protocol: Annotated[
        str | None, typer.Option(metavar="NAME", help="A protocol from `beltsim list`.")
    ] = None,
    stations: Annotated[
        str | None,
        typer.Option("--stations", "-k", metavar="K", help="How many stations."),
    ] = None,
    image: options.ImageOption = None,
    assignments: options.SetOption = None,
    seed: options.SeedOption = None,
    out: options.OutOption = None,
    as_json: options.JsonOption = False,
    trace: Annotated[
        bool, typer.Option("--trace", help="Also write events.csv, states.csv and battery.csv.")
    ] = False,
    pcap: Annotated[bool, typer.Option("--pcap", help="Also write frames.pcap.")] = False,
    gif: Annotated[bool, typer.Option("--gif", help="Also write wave.gif.")] = False,
    replication: Annotated[
        int | None, typer.Option(metavar="N", help="Repeat this replication of a study.")
    ] = None,
) -> None:
    """Simulate one update campaign."""
    from beltsim.campaigns.run import run
    from beltsim.campaigns.text import result_rows

    with redirect_stdout(sys.stderr):  # a user's protocol may print
        result = run(
            scenario,
            options.overrides_from(assignments, image, protocol, stations),
            seed=seed,
            replication=replication,
            out=out,
            trace=trace,
            pcap=pcap,
            gif=gif,
            progress=options.on_a_terminal(),
        )
    if as_json:
        options.print_json(result.to_dict())
    else:
        saved = (
            "none; add --out DIR for tables and a report" if out is None else out / "report.html"
        )
        options.print_table([*result_rows(result), ("Files", str(saved))])
    if result.status != "complete":
        raise typer.Exit(options.UNSUCCESSFUL)
