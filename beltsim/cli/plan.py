"""`beltsim plan`"""

from typing import Annotated

import typer

from beltsim.cli import options, study_options


def command(
    scenario: options.ScenarioArgument = "mine",
    *,
    deadline: Annotated[
        str,
        typer.Option(
            metavar="TIME", help='When every node must be updated, such as "10 min" or "3 nights".'
        ),
    ],
    max_node_energy: Annotated[
        str | None,
        typer.Option(metavar="ENERGY", help='The most that any node may spend, such as "5 J".'),
    ] = None,
    goal: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE",
            help="The share to update, of the nodes that no scripted fault kills. Default: all.",
        ),
    ] = None,
    max_readings_lost: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="The most of the readings that may be lost meanwhile."),
    ] = None,
    max_gap: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="The longest that any sensor may go unheard."),
    ] = None,
    max_silence: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="The longest that an install may cut any sensor off."),
    ] = None,
    confidence: Annotated[
        str, typer.Option(metavar="SHARE", help="How many of all campaigns must succeed.")
    ] = "90%",
    uncertain: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=LOW..HIGH",
            help="A range that the plan must hold over, such as radio.loss=0..0.2. Repeatable.",
        ),
    ] = None,
    protocol: study_options.ProtocolOption = None,
    radius: Annotated[
        list[str] | None,
        typer.Option(
            metavar="X,Y", help="Radio radii, such as 100m,200m. Default: the scenario's."
        ),
    ] = None,
    placement: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Placement methods. Default: optimal.")
    ] = None,
    candidates: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B", help="Where a station may stand: nodes, places, a column or a file."
        ),
    ] = None,
    max_stations: Annotated[
        int | None, typer.Option(metavar="K", help="The most to try. Default: half the nodes.")
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Stop at the search's answer, without confirming it.")
    ] = False,
    image: options.ImageOption = None,
    assignments: options.SetOption = None,
    seed: options.SeedOption = None,
    jobs: study_options.JobsOption = None,
    scheduler: study_options.SchedulerOption = None,
    out: options.OutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Find the fewest stations that meet a deadline."""
    with study_options.running(out):
        from beltsim.plans.plan import plan
        from beltsim.plans.result import PlanInterrupted

        try:
            result = plan(
                scenario,
                options.overrides_from(assignments, image),
                deadline=deadline,
                max_node_energy=max_node_energy,
                goal=goal,
                max_readings_lost=max_readings_lost,
                max_gap=max_gap,
                max_silence=max_silence,
                confidence=confidence,
                uncertain=uncertain,
                protocol=study_options.joined(protocol),
                radius=study_options.joined(radius),
                placement=study_options.joined(placement),
                candidates=study_options.joined(candidates),
                max_stations=max_stations,
                seed=seed,
                jobs=jobs,
                scheduler=scheduler,
                out=out,
                progress=True,
                quick=quick,
            )
        except PlanInterrupted as interruption:
            result = interruption.plan
    study_options.show(result, out, as_json, succeeded=result.feasible is not False)
    if not result.finished:
        study_options.stop(out)
