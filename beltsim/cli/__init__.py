"""The command line. Commands import their work when they run, so that `--help` is instant."""

import atexit
import errno
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Annotated, NoReturn

import typer

from beltsim.cli import (
    calibrate,
    compare,
    coverage,
    init,
    layout,
    lifetime,
    listing,
    place,
    plan,
    report,
    run,
    sweep,
    validate,
)
from beltsim.cli.options import BAD_INPUT, FAILURE
from beltsim.output.terminal import SPELL_OUT
from beltsim.version import __version__
from scenarios.errors import STORAGE_FAULTS, InputError, InputWarning, StorageError

_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000
_UNWRITABLE = (*STORAGE_FAULTS, errno.EPIPE, errno.EBADF)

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
app.command("calibrate")(calibrate.command)
app.command("lifetime")(lifetime.command)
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
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads only spin here
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: _say(
            f"warning: {_blamed(message, arguments)}"
        )
        try:
            _run(arguments)
        except InputError as error:
            _say(_blamed(error, arguments))
            sys.exit(FAILURE if isinstance(error, StorageError) else BAD_INPUT)
        except MemoryError:
            _say("There is not enough memory. Try a smaller layout, a shorter run or fewer --jobs.")
            sys.exit(FAILURE)
        except OSError as error:
            if error.filename is not None:
                _say(f"{error.filename}: {error.strerror}.")
                sys.exit(FAILURE if error.errno in STORAGE_FAULTS else BAD_INPUT)
            if error.errno not in _UNWRITABLE:
                raise
            _drop_output(error)
            sys.exit(FAILURE)
    sys.exit(0)


def _run(arguments: Sequence[str] | None) -> None:
    try:
        app(arguments, prog_name="beltsim")
    finally:
        if sys.stdout is not None:
            sys.stdout.flush()  # now, while a failure can still be explained


def _blamed(complaint: object, arguments: Sequence[str] | None) -> str:
    words = sys.argv if arguments is None else arguments
    assignments = [word for before, word in pairwise(words) if before == "--set"]
    assignments += [word.removeprefix("--set=") for word in words if word.startswith("--set=")]
    if not assignments:
        return str(complaint)
    from scenarios.loading import blaming

    return blaming(str(complaint), assignments)


def _drop_output(error: OSError) -> None:
    """Discard what is left to print, or Python would try to write it again as it exits."""
    if error.errno != errno.EPIPE:  # the reader, such as `head`, has had enough
        _say(f"Cannot write the output: {error.strerror}.")
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _say(message: str) -> None:
    from scenarios.text.phrases import printable

    with suppress(OSError):  # there is nowhere left to say so
        print("\n".join(map(printable, message.splitlines())), file=sys.stderr)
