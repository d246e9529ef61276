"""The command line. Commands import their work when they run, so that `--help` is instant."""

import atexit
import gc
import io
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from beltsim.cli import (
    compare,
    coverage,
    init,
    layout,
    listing,
    place,
    plan,
    report,
    run,
    sweep,
    validate,
)
from beltsim.cli.options import BAD_INPUT
from beltsim.version import __version__
from scenarios.errors import InputError, InputWarning

_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("run")(run.command)
app.command("layout")(layout.command)
app.command("coverage")(coverage.command)
app.command("place")(place.command)
app.command("compare")(compare.command)
app.command("sweep")(sweep.command)
app.command("plan")(plan.command)
app.command("validate")(validate.command)
app.command("report")(report.command)
app.command("init")(init.command)
app.command("list")(listing.command)


def _show_version(asked: bool) -> None:
    if asked:
        from simulator.builds import is_compiled

        print(f"beltsim {__version__} ({'compiled' if is_compiled() else 'plain Python'})")
        raise typer.Exit


@app.callback()
def _beltsim(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version and the build.",
        ),
    ] = False,
) -> None:
    """Plan and simulate over-the-air firmware updates in mines, tunnels and pipe corridors."""


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    # What the libraries build while they load lasts to the end, and looking through it for
    # garbage, then and on leaving, takes a tenth of a short command's time.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console lacks some of our symbols
    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
        try:
            app(arguments, prog_name="beltsim")
        except InputError as error:
            _say(str(error))
            sys.exit(BAD_INPUT)
    sys.exit(0)


def _say(message: str) -> None:
    from scenarios.text.phrases import printable

    print("\n".join(map(printable, message.splitlines())), file=sys.stderr)
