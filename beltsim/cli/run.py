"""`beltsim run`"""

import os
import re
import sys
from contextlib import redirect_stdout
from typing import Annotated, Any

import typer

from beltsim.cli import options

_SIZE = re.compile(r"\s*-?[\d.,]*\d\s*[A-Za-z]*\s*")


def command(
    scenario: options.ScenarioArgument = "mine",
    protocol: Annotated[
        str | None, typer.Option(metavar="NAME", help="A protocol from `beltsim list`.")
    ] = None,
    stations: Annotated[
        str | None,
        typer.Option("--stations", "-k", metavar="K", help="How many stations."),
    ] = None,
    image: Annotated[
        str | None, typer.Option(metavar="SIZE|FILE", help="A size such as 48KiB, or firmware.")
    ] = None,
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
            _overrides(assignments, protocol, stations, image),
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
    if result.missed:
        raise typer.Exit(options.UNSUCCESSFUL)


def _overrides(
    assignments: list[str] | None, protocol: str | None, stations: str | None, image: str | None
) -> dict[str, Any]:
    from scenarios.errors import InputError
    from scenarios.overrides import TypedKey

    overrides = options.overrides_from(assignments)
    is_size = image is not None and _SIZE.fullmatch(image) and not os.path.isfile(image)
    for option, key, value in (
        ("--protocol", "protocol.name", protocol),
        ("--stations", "placement.stations", stations),
        ("--image", "image.size" if is_size else "image.file", image),
    ):
        if value is not None and key in overrides:
            raise InputError(f"{option} and --set both give {key}. Leave out one of the two.")
        if value is not None:
            overrides[TypedKey.of(key, f"{option} {value}")] = value
    return overrides
