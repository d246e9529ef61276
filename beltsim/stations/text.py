"""A placement in words, for the terminal."""

from dataclasses import astuple

from beltsim.output.quantities import METRIC_UNITS, figure, quantity
from beltsim.stations.record import PlacementRecord
from scenarios.text.phrases import counted, listed


def distance_unit(result: PlacementRecord) -> str:
    return METRIC_UNITS[result.metric]


def placement_rows(result: PlacementRecord) -> list[tuple[str, str]]:
    ids = [str(station) for station in result.stations]
    cut_short = ", stopped by its time limit" if result.timed_out else ""
    rows = [
        ("Method", "fixed stations" if result.method == "at" else result.method + cut_short),
        ("Stations", f"{len(ids):,}: {listed(ids, most=20)}"),
        ("Radius", f"{quantity(result.radius, distance_unit(result))}; {_verdict(result)}"),
        ("Mean distance", quantity(result.mean_distance, distance_unit(result))),
    ]
    if not ids:
        rows = [("Stations", "none")]
    elif len(ids) > 1 and result.load_lower_bound:
        rows.append(("Busiest station", f"{counted(result.load, 'node')}; {_load_verdict(result)}"))
    located = [
        f"{node}: {at}" for node, at in result.where.items() if node != at and node in ids[:20]
    ]
    rows += [("" if number else "Where", each) for number, each in enumerate(located)]
    if result.mules:
        cost = f", at a cost of {figure(result.mule_cost)}" if result.mule_cost else ""
        rows.append(("Mules", f"{len(result.mules):,}: {listed(result.mules, most=20)}{cost}"))
    if result.redundancy > 1:
        rows.append(("Redundancy", f"each node has {result.redundancy} stations within the radius"))
    if result.stations_lower_bound is not None:
        fewest = counted(result.stations_lower_bound, "station")
        rows.append(("Fewest", f"fewer than {fewest} cannot reach the radius asked for"))
    if result.unreached:
        rows.append(
            ("Unreached", f"{counted(result.unreached, 'node')}, in pieces with no station")
        )
    return rows


def curve_rows(result: PlacementRecord) -> list[tuple[str, ...]]:
    unit = distance_unit(result)
    return [
        ("Stations", f"Radius ({unit})", "Lower bound", "Mean distance"),
        *(tuple(map(figure, astuple(point))) for point in result.curve),
    ]


def _load_verdict(result: PlacementRecord) -> str:
    if result.load <= result.load_lower_bound:
        return "the least possible"
    return f"the least possible is {result.load_lower_bound:,} or more"


def _verdict(result: PlacementRecord) -> str:
    if result.lower_bound >= result.radius:
        return f"the least possible with {counted(len(result.stations), 'station')}"
    if not result.lower_bound:
        return "no lower bound is known"
    return f"the least possible is {quantity(result.lower_bound, distance_unit(result))} or more"
