"""`beltsim sweep`"""

from typing import Annotated

import typer

from beltsim.cli import options, study_options


def command(
    scenario: options.ScenarioArgument = "mine",
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,C", help="A key and its values; 1..8 counts. Repeatable."),
    ] = None,
    replications: study_options.ReplicationsOption = 5,
    precision: study_options.PrecisionOption = None,
    max_replications: study_options.MaxReplicationsOption = None,
    image: options.ImageOption = None,
    assignments: options.SetOption = None,
    seed: options.SeedOption = None,
    jobs: study_options.JobsOption = None,
    scheduler: study_options.SchedulerOption = None,
    out: options.OutOption = None,
    trace: study_options.TraceOption = False,
    figure: study_options.FigureOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Run every combination of some settings. With --out, it resumes where it stopped."""
    with study_options.running(out, figure):
        from beltsim.studies.axes import parse_vary
        from beltsim.studies.sweep import sweep

        study = sweep(
            scenario,
            options.overrides_from(assignments, image),
            vary=parse_vary(vary or ()),
            replications=replications,
            precision=precision,
            max_replications=max_replications,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            out=out,
            trace=trace,
            progress=True,
        )
    study_options.show(study, out, as_json, succeeded=not study.failed, figure=figure)
