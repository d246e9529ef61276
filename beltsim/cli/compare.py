"""`beltsim compare`"""

from typing import Annotated

import typer

from beltsim.cli import options, study_options


def command(
    scenario: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SCENARIO]...",
            help="TOML files, bundled scenarios, layout files or results. Several are pooled. "
            "Default: mine.",
        ),
    ] = None,
    placement: study_options.PlacementOption = None,
    protocol: study_options.ProtocolOption = None,
    variant: Annotated[
        list[str] | None,
        typer.Option(
            metavar="'NAME: KEY=VALUE, ...'", help="A variant with its own settings. Repeatable."
        ),
    ] = None,
    layout_seeds: Annotated[
        int | None, typer.Option(metavar="N", help="Pool the results over N generated belts.")
    ] = None,
    replications: study_options.ReplicationsOption = 10,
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
    """Compare placement methods and protocols on the same seeds."""
    with study_options.running(out, figure):
        from beltsim.studies.axes import parse_variants
        from beltsim.studies.compare import compare

        study = compare(
            scenario or "mine",
            options.overrides_from(assignments, image),
            placement=study_options.joined(placement),
            protocol=study_options.joined(protocol),
            variants=parse_variants(variant or ()),
            layout_seeds=layout_seeds,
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
