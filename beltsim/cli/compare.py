"""`beltsim compare`"""

from typing import Annotated

import typer

from beltsim.cli import options, study_options


def command(
    scenario: options.ScenarioArgument = "mine",
    placement: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="Placement methods. Default: the scenario's own."),
    ] = None,
    protocol: study_options.ProtocolOption = None,
    replications: study_options.ReplicationsOption = 10,
    precision: study_options.PrecisionOption = None,
    max_replications: study_options.MaxReplicationsOption = None,
    assignments: options.SetOption = None,
    seed: options.SeedOption = None,
    jobs: study_options.JobsOption = None,
    scheduler: study_options.SchedulerOption = None,
    out: options.OutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Compare placement methods and protocols on the same seeds."""
    with study_options.running(out):
        from beltsim.studies.compare import compare

        study = compare(
            scenario,
            options.overrides_from(assignments),
            placement=study_options.joined(placement),
            protocol=study_options.joined(protocol),
            replications=replications,
            precision=precision,
            max_replications=max_replications,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            out=out,
            progress=True,
        )
    study_options.show(study, out, as_json, succeeded=not study.failed)
