"""`beltsim list`"""

from beltsim.cli import options


def command(as_json: options.JsonOption = False) -> None:
    """List the bundled scenarios, protocols, placement methods and radios."""
    from beltsim.catalog import catalogue

    groups = catalogue()
    if as_json:
        options.print_json(groups)
        return
    rows: list[tuple[str, str]] = []
    for group, entries in groups.items():
        rows += [("", ""), (group.capitalize(), "")]
        rows += [(f"  {name}", summary) for name, summary in entries.items()]
    options.print_table(rows[1:])
