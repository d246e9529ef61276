"""`beltsim layout`"""

from beltsim.cli import options


def command(
    scenario: options.ScenarioArgument = "mine",
    assignments: options.SetOption = None,
    seed: options.SeedOption = None,
    out: options.OutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show what was understood of a layout."""
    from beltsim.layouts.layout import layout
    from beltsim.layouts.text import layout_rows

    result = layout(scenario, options.overrides_from(assignments), seed=seed, out=out)
    if as_json:
        options.print_json(result.to_dict())
    else:
        saved = "none; add --out DIR for tables and a map" if out is None else out / "layout.png"
        options.print_table([*layout_rows(result), ("Files", str(saved))])
