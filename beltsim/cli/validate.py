"""`beltsim validate`"""

from typing import Annotated

import typer

from beltsim.cli import options, study_options


def command(
    claims: Annotated[
        list[str] | None,
        typer.Option(
            "--claims", metavar="A,B", help="Only these, by id or number: eq6,fig10,table2."
        ),
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Use the paper's own sizes, which takes far longer.")
    ] = False,
    layouts: Annotated[
        list[str] | None,
        typer.Option(
            "--layouts",
            metavar="PATH",
            help="Judge OMSS on this layout too, or on those in this folder. May be repeated.",
        ),
    ] = None,
    seed: options.SeedOption = None,
    out: options.OutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Test the paper's claims by simulation, in two or three minutes."""
    from beltsim.paper_claims.validate import Stopped, validate

    try:
        validation = validate(
            claims or None,
            full=full,
            layouts=layouts or (),
            seed=1 if seed is None else seed,
            out=out,
            progress=True,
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
