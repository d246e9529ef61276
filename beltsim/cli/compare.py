"""`beltsim compare`"""

from typing import Annotated

import typer

from beltsim.cli import options, studying


def command(
    scenario: options.ScenarioArgument = "mine",
    placement: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="Placement methods. Default: the scenario's own."),
    ] = None,
    protocol: studying.ProtocolOption = None,
    replications: studying.ReplicationsOption = 10,
    precision: studying.PrecisionOption = None,
    max_replications: studying.MaxReplicationsOption = None,
    assignments: options.SetOption = None,
    seed: options.SeedOption = None,
    jobs: studying.JobsOption = None,
    scheduler: studying.SchedulerOption = None,
    out: options.OutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Compare placement methods and protocols on the same seeds."""
    with studying.running(out):
        from beltsim.studies.comparing import compare

        study = compare(
            scenario,
            options.overrides_from(assignments),
            placement=studying.joined(placement),
            protocol=studying.joined(protocol),
            replications=replications,
            precision=precision,
            max_replications=max_replications,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            out=out,
            progress=options.on_a_terminal(),
        )
    studying.show(study, out, as_json, succeeded=not study.failed)
