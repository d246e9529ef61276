"""`beltsim calibrate`"""

from pathlib import Path
from typing import Annotated

import typer

from beltsim.cli import options, study_options


def command(
    log: Annotated[
        Path,
        typer.Option(metavar="FILE", help="A table of nodes and times, or a coordinator's log."),
    ],
    scenario: options.ScenarioArgument = "mine",
    fit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY,KEY",
            help="The keys to fit, each perhaps with =LOW..HIGH. Default: those that matter.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When the update began, if the log has only its ends."),
    ] = None,
    image: options.ImageOption = None,
    assignments: options.SetOption = None,
    seed: options.SeedOption = None,
    jobs: study_options.JobsOption = None,
    scheduler: study_options.SchedulerOption = None,
    out: options.OutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Fit a few settings to the log of a past update."""
    with study_options.running(out):
        from beltsim.calibration.calibrate import calibrate

        result = calibrate(
            scenario,
            options.overrides_from(assignments, image),
            log=log,
            fit=study_options.joined(fit),
            start=start,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            out=out,
            progress=True,
        )
    if as_json:
        options.print_json(result.to_dict())
    elif out is None:
        print(f"{result!r}\nAdd --out DIR for calibrated.toml and a report.")
    else:
        print(f"{result!r}\nScenario: {out / 'calibrated.toml'}\nReport: {out / 'report.html'}")
    if not result.explained:
        raise typer.Exit(options.UNSUCCESSFUL)
