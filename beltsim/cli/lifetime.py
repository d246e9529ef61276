"""`beltsim lifetime`"""

from typing import Annotated

import typer

from beltsim.cli import options, study_options


def command(
    scenario: options.ScenarioArgument = "mine",
    every: Annotated[
        str, typer.Option(metavar="TIME", help="From the start of one campaign to the next.")
    ] = "30 d",
    until: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Stop here, if no live node has been cut off sooner."),
    ] = None,
    placement: study_options.PlacementOption = None,
    protocol: study_options.ProtocolOption = None,
    replications: Annotated[int, typer.Option(metavar="N", help="Lives of each variant.")] = 1,
    image: options.ImageOption = None,
    assignments: options.SetOption = None,
    seed: options.SeedOption = None,
    jobs: study_options.JobsOption = None,
    out: options.OutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Find how long the batteries last, with update after update."""
    with study_options.running(out):
        from beltsim.lifetimes.lifetime import lifetime

        result = lifetime(
            scenario,
            options.overrides_from(assignments, image),
            every=every,
            until=until,
            placement=study_options.joined(placement),
            protocol=study_options.joined(protocol),
            replications=replications,
            seed=seed,
            jobs=jobs,
            out=out,
            progress=True,
        )
    if as_json:
        options.print_json(result.to_dict())
    elif out is None:
        print(f"{result!r}\nAdd --out DIR for tables, a map and a report.")
    else:
        print(f"{result!r}\nReport: {out / 'report.html'}")
