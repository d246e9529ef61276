"""The arguments and output that commands share."""

import json
import os
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

FAILURE = 1
BAD_INPUT = 2
UNSUCCESSFUL = 3

_SIZE = re.compile(r"\s*-?[\d.,]*\d\s*[A-Za-z]*\s*")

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
ImageOption = Annotated[
    str | None,
    typer.Option("--image", metavar="SIZE|FILE", help="A size such as 48KiB, or firmware."),
]
SeedOption = Annotated[int | None, typer.Option("--seed", metavar="N", help="The random seed.")]
OutOption = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write tables and pictures here.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, not a table.")]


def overrides_from(
    assignments: Sequence[str] | None,
    image: str | None = None,
    protocol: str | None = None,
    stations: str | None = None,
) -> dict[str, Any]:
    """The changes that `--set` makes, with those of the options that stand for a key."""
    from scenarios.errors import InputError
    from scenarios.overrides import TypedKey, parse_assignments

    overrides = parse_assignments(assignments or ())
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


def on_a_terminal() -> bool:
    """Whether a progress bar would be seen."""
    return sys.stderr.isatty()


def print_json(content: Mapping[str, Any]) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    from beltsim.output.tables import aligned

    print(aligned(rows))
