"""`beltsim validate`"""

from typing import Annotated

import typer

from beltsim.cli import options, study_options


def command(
    claims: Annotated[
        list[str] | None,
        typer.Option(
            "--claims", metavar="A,B", help="Only these, by id or its first word: eq6,lemma1."
        ),
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Redo the paper's tables and figures: about 5 minutes.")
    ] = False,
    seed: options.SeedOption = None,
    out: options.OutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Test the paper's claims by simulation, in about a minute."""
    from beltsim.paper_claims.validate import Stopped, validate

    try:
        validation = validate(
            claims or None, full=full, seed=1 if seed is None else seed, out=out, progress=True
        )
    except Stopped as stopped:
        if as_json:
            options.print_json(stopped.so_far.to_dict())
        else:
            print(stopped.so_far)
        study_options.stop(out, "claims")
    if as_json:
        options.print_json(validation.to_dict())
    else:
        print(validation)
        print("\nAdd --out DIR for every case." if out is None else f"\nSee {out / 'report.html'}")
