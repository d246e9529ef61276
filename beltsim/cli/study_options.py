"""The options and output that `compare`, `sweep` and `plan` share."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from beltsim.cli import options

if TYPE_CHECKING:
    from beltsim.studies.result import StudyResult

INTERRUPTED = 130

PlacementOption = Annotated[
    list[str] | None,
    typer.Option(
        "--placement", metavar="A,B", help="Placement methods. Default: the scenario's own."
    ),
]
TraceOption = Annotated[
    bool, typer.Option("--trace", help="Also keep each run's traces, in the folder traces/.")
]
ProtocolOption = Annotated[
    list[str] | None,
    typer.Option("--protocol", metavar="A,B", help="Protocols. Default: the scenario's own."),
]
ReplicationsOption = Annotated[
    int, typer.Option("--replications", metavar="N", help="Runs of each variant.")
]
PrecisionOption = Annotated[
    str | None,
    typer.Option(
        "--precision",
        metavar="SHARE",
        help="Add runs until median time and energy are known to within this, such as 2%.",
    ),
]
MaxReplicationsOption = Annotated[
    int | None,
    typer.Option("--max-replications", metavar="N", help="Where --precision stops. Default: 200."),
]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", metavar="N", help="Runs at once. Default: all cores.")
]
SchedulerOption = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
]
FigureOption = Annotated[
    Path | None,
    typer.Option("--figure", metavar="FILE", help="Draw the times to this PDF, SVG or PNG."),
]


def joined(lists: list[str] | None) -> str | None:
    """An option's values, whether it was given once with commas or several times."""
    return ",".join(lists) if lists else None


@contextmanager
def running(out: Path | None, figure: Path | None = None) -> Iterator[None]:
    if figure is not None:
        from beltsim.studies.folder import figure_path

        figure_path(figure)  # a wrong name is refused before the runs, and not after them
    try:
        with redirect_stdout(sys.stderr):  # a user's protocol may print
            yield
    except KeyboardInterrupt:
        stop(out)


def stop(out: Path | None, parts: str = "runs") -> NoReturn:
    resumable = f"Finished {parts} are saved in {out}: the same command goes on from there."
    hint = f"With --out DIR, finished {parts} are kept and the rest can be resumed."
    print(f"Stopped. {hint if out is None else resumable}", file=sys.stderr)
    raise typer.Exit(INTERRUPTED) from None


def show(
    study: "StudyResult",
    out: Path | None,
    as_json: bool,
    succeeded: bool,
    figure: Path | None = None,
) -> None:
    if as_json:
        _print_json(study)
    elif out is None:
        print(f"{study!r}\nAdd --out DIR for tables and a report.")
    else:
        print(f"{study!r}\nReport: {out / 'report.html'}")
    if figure is not None:
        study.plot(file=figure)
    if not succeeded:
        raise typer.Exit(options.UNSUCCESSFUL)


def _print_json(study: "StudyResult") -> None:
    """Print `to_dict()`, with a row to a line and never all of them in memory."""
    print("{")
    for key, value in study._without_rows().items():
        print(f'"{key}": ', end="")
        json.dump(value, sys.stdout, indent=2, allow_nan=False)
        print(",")
    print('"rows": [', end="")
    for number, row in enumerate(study._rows()):
        print("," if number else "", json.dumps(row, allow_nan=False), sep="\n  ", end="")
    print("\n]\n}")
