"""The arguments and output that commands share."""

import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

FAILURE = 1
BAD_INPUT = 2
UNSUCCESSFUL = 3

ScenarioArgument = Annotated[
    str,
    typer.Argument(
        metavar="[SCENARIO]", help="A TOML file, a bundled scenario, a layout file or a result."
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a scenario key. Repeatable."),
]
SeedOption = Annotated[int | None, typer.Option("--seed", metavar="N", help="The random seed.")]
OutOption = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write tables and pictures here.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, not a table.")]


def overrides_from(assignments: Sequence[str] | None) -> dict[str, Any]:
    from scenarios.overrides import parse_assignments

    return parse_assignments(assignments or ())


def on_a_terminal() -> bool:
    """Whether a progress bar would be seen."""
    return sys.stderr.isatty()


def print_json(content: Mapping[str, Any]) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    from beltsim.output.tables import aligned

    print(aligned(rows))
