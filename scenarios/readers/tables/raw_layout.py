"""What a table means: sensor positions, links, both, or centre lines."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scenarios.errors import InputError, squashed, warn
from scenarios.layouts.graphs import Floats, Indices
from scenarios.layouts.raw_layout import (
    CentreLines,
    Coordinates,
    Graph,
    Links,
    Naming,
    Nodes,
    RawLayout,
    Register,
    marked_rows,
)
from scenarios.layouts.shapes import NO_BENDS, Bends
from scenarios.readers.features import Features, add_geometries, stated_units
from scenarios.readers.naming import OF_LINES, best_heading
from scenarios.readers.tables.chainages import chainages_of, with_chainage_ends, with_chainages
from scenarios.readers.tables.headings import CHAINAGES, name_and_unit, tunnel_column
from scenarios.readers.tables.lqi import with_lqi, without_empty_addresses
from scenarios.readers.tables.sections import sections_of
from scenarios.readers.tables.shapes import as_shapes, lines_in_sequence, without_unplaced_stops
from scenarios.readers.tables.table import Table, check_named_columns, plain_ids
from scenarios.readers.tables.times import with_trace
from scenarios.settings.layout import DEGREES, METRES_PER_UNIT, LayoutSettings

_MEASUREMENT = re.compile(r"(?m)^-\d+[.,]\d+$")


def raw_layout_of(
    tables: Sequence[Table], path_role: str, settings: LayoutSettings, notes: list[str]
) -> RawLayout:
    """The meaning of one table, or of a table of nodes beside a table of links."""
    check_named_columns(tables, path_role, settings)
    of_links = [table for table in tables if _lists_links(table)]
    of_nodes = [table for table in tables if not _lists_links(table)]
    if len(of_links) > 1 or len(of_nodes) > 1:
        names = ", ".join(table.source for table in (of_links if len(of_links) > 1 else of_nodes))
        raise InputError(f"{names}: these sheets hold the same kind of table. Set layout.layers.")
    if of_nodes and settings.heights and settings.columns.named().keys().isdisjoint("xz"):
        _mention_depths(of_nodes[0])
    if of_nodes and of_nodes[0].has("chainage"):
        nodes, register = _register(of_nodes[0], settings, notes)
        links = _roadways(of_links[0], settings, notes) if of_links else None
        return Graph(nodes, links, tuple(notes), register=register)
    if of_links:
        links = _roadways(of_links[0], settings, notes)
        if of_nodes:
            return Graph(nodes_of(of_nodes[0]), links, tuple(notes))
        return Graph(_nodes_at_ends(of_links[0], links, notes), links, tuple(notes))
    table = without_unplaced_stops(tables[0], notes)
    if (shapes := as_shapes(table)) and (coordinates := coordinates_of(shapes)):
        return lines_in_sequence(shapes, coordinates, notes)
    if corners := _corners(table):
        points = np.stack([corner.values for corner in corners], axis=1).reshape(-1, 3)
        line, naming = np.arange(len(points)) // 2, naming_of_table(table, OF_LINES)
        return CentreLines(replace(corners[0], values=points), line, tuple(notes), naming=naming)
    if table.has("wkt") and not table.is_placed:
        features = Features(table.source, settings.model_copy(update={"where": {}}))
        features.notes = notes
        properties = [dict(zip(table.headings, row, strict=False)) for row in table.rows]
        properties = list(filter(features.wants, properties))  # all pass, and splays are noticed
        add_geometries(features, from_wkt(table), properties)
        return features.raw_layout(stated_units())
    nodes = nodes_of(table)
    return Graph(nodes, _neighbours(table, nodes) if table.has("to") else None, tuple(notes))


def _roadways(table: Table, settings: LayoutSettings, notes: list[str]) -> Links:
    """The links of a table, with their sections and chainages."""
    table = without_empty_addresses(table, notes)
    sections = sections_of(table, settings, notes)
    if not table.has(*CHAINAGES):
        links = with_lqi(replace(links_of(table, notes), sections=sections), table, settings, notes)
        return with_trace(links, table, settings, notes)
    naming = naming_of_table(table, OF_LINES)
    if not naming.names and (column := tunnel_column(table.headings)):
        naming = replace(naming, names=[row[column.index].strip() for row in table.rows])
    table, chainage_m, shown_in = with_chainage_ends(table, naming.names, settings, notes)
    links = links_of(table, notes)
    is_stated = not np.isnan(links.length).all()
    unit = settings.length_units or links.length_unit or (shown_in if is_stated else "m")
    links = replace(links, sections=sections, naming=naming, length_unit=unit)
    return with_chainages(links, chainage_m, shown_in, METRES_PER_UNIT[unit])


def _register(table: Table, settings: LayoutSettings, notes: list[str]) -> tuple[Nodes, Register]:
    roles = dict(table.roles)
    if column := roles.pop("sensor", None):
        roles["id"] = column
    if settings.columns.tunnel is None and (column := tunnel_column(table.headings)):
        roles["tunnel"] = column
    table = replace(table, roles=roles)
    nodes = nodes_of(table)
    chainage_m, unit = chainages_of(table, ["chainage"], settings, notes)
    tunnels = (
        table.ids("tunnel", may_be_empty=True) if table.has("tunnel") else [""] * len(table.rows)
    )
    tunnels = [" ".join(unicodedata.normalize("NFKC", name).split()) for name in tunnels]
    if any(tunnels) and not all(tunnels):
        raise table.fault(tunnels.index(""), "tunnel", "the tunnel is missing. Fill it in")
    spelling = {squashed(name): name for name in reversed(dict.fromkeys(tunnels))}
    tunnels = [spelling[squashed(name)] for name in tunnels]
    if nodes.ids is None:
        notes.append("The sensors have no names (see layout.columns.sensor), so they are numbered.")
    ids = nodes.ids or [*map(str, range(len(tunnels)))]
    at = tunnels, chainage_m[:, 0], unit
    return nodes, Register(table.source, table.lines, ids, *at, nodes.naming, nodes.coordinates)


def nodes_of(table: Table) -> Nodes:
    if not table.has("id"):
        return Nodes(_unheaded_ids(table), coordinates_of(table), naming_of_table(table))
    ids = table.ids("id")
    if len(set(ids)) < len(ids):
        seen: dict[str, int] = {}
        row = next(row for row, name in enumerate(ids) if seen.setdefault(name, row) != row)
        earlier = table.lines[seen[ids[row]]]
        problem = f'the duplicate id "{ids[row]}" is also on line {earlier}. Give each node its own'
        raise table.fault(row, "id", problem)
    return Nodes(ids, coordinates_of(table), naming_of_table(table))


def coordinates_of(table: Table, end: str = "") -> Coordinates | None:
    """Longitudes and latitudes if there are any, since x and y may be places on a diagram."""
    in_degrees = table.has(f"lon{end}", f"lat{end}")
    axes = [f"{axis}{end}" for axis in (("lon", "lat") if in_degrees else ("x", "y"))]
    if not table.has(*axes):
        return None
    (x, x_unit), (y, y_unit) = map(table.numbers, axes)
    unit = DEGREES if in_degrees else x_unit or y_unit
    if not in_degrees and (
        unit not in (None, DEGREES, *METRES_PER_UNIT) or unit != (y_unit or unit)
    ):
        raise table.fault(0, axes[1], "x and y need one unit of length. Correct the headings")
    for role, angles, most in zip(axes, (x, y), (360, 90), strict=True):
        if in_degrees and 0 < (beyond := abs(angles) > most).sum() < len(angles):
            problem = f"{angles[beyond][0]:g} is out of range for degrees. Correct it"
            raise table.fault(int(beyond.argmax()), role, problem)
    z, z_unit = np.full(len(x), np.nan), None
    if table.has(f"z{end}"):
        z, z_unit = table.numbers(f"z{end}", may_be_empty=True)
        metres_in(z_unit or "m", table, f"z{end}")
    values = np.column_stack([x, y, z])
    return Coordinates(values, unit, basis="as the headings say", height_unit=z_unit)


def links_of(table: Table, notes: list[str]) -> Links:
    length, unit = np.full(len(table.rows), np.nan), None
    if table.has("length"):
        length, unit = table.numbers("length", may_be_empty=True)
        refuse(table, "length", length < 0, "is negative. A length is 0 or more")
        metres_in(unit or "m", table, "length")
    else:
        _mention_other_lengths(table, notes)
    rssi_dbm = None
    if table.has("rssi"):
        rssi_dbm = _both_ways(table, "rssi", table.numbers("rssi", may_be_empty=True)[0])
        is_impossible = (rssi_dbm[:, 0] > 30) | (rssi_dbm[:, 0] < -500)
        refuse(
            table,
            "rssi",
            is_impossible,
            "is not a power in dBm. Correct it",
        )
    bends = Bends(*inner_points(from_wkt(table))) if table.has("wkt") else NO_BENDS
    ends = table.ids("from"), table.ids("to")
    for role, names in zip(("from", "to"), ends, strict=True):
        if measurement := _MEASUREMENT.search("\n".join(names)):
            cure = "Keep rows of one kind, by layout.where or by removing the others"
            row = "\n".join(names).count("\n", 0, measurement.start())
            raise table.fault(
                min(row, len(names) - 1), role, f'"{measurement[0]}" is not an id. {cure}'
            )
    _warn_of_chainages(table, length)
    loss = _loss(table, notes)
    links = Links(table.source, table.lines, *ends, length, unit, bends, loss, rssi_dbm)
    return replace(links, naming=naming_of_table(table, OF_LINES))


def _lists_links(table: Table) -> bool:
    # Beside ids and coordinates, columns a and b or u and v are something else.
    return table.has(*CHAINAGES) or (
        table.has("from", "to")
        and (not table.is_placed or len(table.headings[table.roles["from"].index]) > 2)
    )


def _warn_of_chainages(table: Table, length: Floats) -> None:
    """Warn of ends that are metres along roadways: as ids, they join all that start alike."""
    try:
        start, end = (
            np.fromiter((float(cell.replace("+", "")) for cell in table.cells(role)), float)
            for role in ("from", "to")
        )
    except ValueError:
        return
    is_measured = all(
        table.roles[role].unit in METRES_PER_UNIT or "+" in "".join(table.cells(role)[:1])
        for role in ("from", "to")
    )
    with np.errstate(invalid="ignore", over="ignore"):
        is_difference = np.allclose(end - start, length, atol=0.011)
    if (is_measured or is_difference) and len(np.unique(start)) < len(start):
        warn(
            f"{table.source}: its links' ends look like distances along roadways, but are read as "
            "the names of junctions, so equal numbers are one place. Name the junctions instead, "
            'or head the columns "Start chainage" and "End chainage".'
        )


def _unheaded_ids(table: Table) -> list[str] | None:
    """Ids from a first column that has no other role, if they differ, as a saved index does."""
    if any(column.index == 0 for column in table.roles.values()):
        return None
    cells = [row[0].strip() for row in table.rows]
    return cells if all(cells) and len(set(cells)) == len(cells) else None


def _corners(table: Table) -> tuple[Coordinates, Coordinates] | None:
    first, second = coordinates_of(table, "1"), coordinates_of(table, "2")
    if not first or not second:
        return None
    for units in ({first.unit, second.unit}, {first.height_unit, second.height_unit}):
        if len(units - {None}) > 1:
            raise InputError(f"{table.source}: the two ends have different units. Use one.")
    return first, second


def _nodes_at_ends(table: Table, links: Links, notes: list[str]) -> Nodes | None:
    """The nodes of a link table that gives the coordinates of both ends."""
    corners = _corners(table)
    if corners is None:
        if table.is_placed:
            notes.append("One position to a link could be either end's, so positions are not used.")
        return None
    points = np.stack([corner.values for corner in corners], axis=1).reshape(-1, 3)
    first_seen: dict[str, int] = {}
    names = [name for pair in zip(links.first, links.second, strict=True) for name in pair]
    earlier = [first_seen.setdefault(name, index) for index, name in enumerate(names)]
    moved = ~np.isclose(points, points[earlier], rtol=1e-7, equal_nan=True).all(axis=1)
    if moved.any():
        index = int(moved.argmax())
        problem = (
            f'node "{names[index]}" stands elsewhere on line {table.lines[earlier[index] // 2]}'
        )
        raise table.fault(index // 2, ("from", "to")[index % 2], f"{problem}. Correct one of them")
    return Nodes(list(first_seen), replace(corners[0], values=points[list(first_seen.values())]))


def _neighbours(table: Table, nodes: Nodes) -> Links | None:
    """Links from a column of a node table that names each node's parent or neighbours."""
    if nodes.ids is None or len(table.headings[table.roles["to"].index]) == 1:
        return None
    known = set(nodes.ids)
    pairs = [
        (row, name)
        for row, cell in enumerate(table.ids("to", may_be_empty=True))
        for name in ([cell] if cell in known else re.findall(r"[^\s,;|\[\]']+", cell))
        if name in known or name not in ("-", "-1")
    ]
    if not pairs:
        return None
    lines, first = [table.lines[row] for row, _ in pairs], [nodes.ids[row] for row, _ in pairs]
    second = [name for _, name in pairs]
    return Links(table.source, lines, first, second, np.full(len(pairs), np.nan))


def _mention_other_lengths(table: Table, notes: list[str]) -> None:
    for heading in table.headings:
        name, unit = name_and_unit(heading)
        message = f'"{heading}" is not read as the length (see layout.columns.length).'
        if name == "weight":
            notes.append(message)
        elif "length" in name or "distance" in name or (unit and name in ("l", "d")):
            warn(f"{table.source}: {message}")


def _mention_depths(table: Table) -> None:
    """Warn of an unread depth, which may count from the ground or be that of a sump's water."""
    for heading in table.headings if table.is_placed and not table.has("z") else ():
        if name_and_unit(heading)[0] in ("depth", "teufe"):
            warn(
                f'{table.source}: "{heading}" is not read, so the layout is flat. If the nodes lie '
                f'that far below one level, set layout.columns.z = "{heading}", and otherwise "".'
            )


def _loss(table: Table, notes: list[str]) -> Floats | None:
    role = next((role for role in ("loss", "pdr") if table.has(role)), None)
    if role is None:
        return None
    share, unit = table.numbers(role, may_be_empty=True)
    if unit is None and role == "pdr" and (share > 1).sum() * 2 > len(share):
        unit = "%"
        notes.append("The delivery ratios are read as percentages.")
    share = _both_ways(table, role, share) / (100 if unit == "%" else 1)
    cure = f'Put % in the heading if it is a percentage, or set layout.columns.{role} = ""'
    refuse(table, role, abs(share - 0.5) > 0.5, f"is not between 0 and 1. {cure}")
    return share if role == "loss" else 1 - share


def _both_ways(table: Table, role: str, forwards: Floats) -> Floats:
    backwards = np.full(len(forwards), np.nan)
    if table.has(f"{role}_back"):
        backwards = table.numbers(f"{role}_back", may_be_empty=True)[0]
    return np.column_stack([forwards, backwards])


def metres_in(unit: str, table: Table, role: str) -> float:
    if unit not in METRES_PER_UNIT:
        raise table.fault(0, role, f'"{unit}" is not a unit of length. Use m, km or ft')
    return METRES_PER_UNIT[unit]


def refuse(table: Table, role: str, wrong: np.ndarray, problem: str) -> None:
    if wrong.any():
        row = int(np.nonzero(wrong)[0][0])
        raise table.fault(row, role, f'"{table.cells(role)[row]}" {problem}')


def naming_of_table(table: Table, usual: Sequence[str] = ()) -> Naming:
    """The rows' marks, and their names: by layout.columns.name, or the first `usual` heading."""
    taken = {column.index for role, column in table.roles.items() if role != "id" or not usual}
    free = {heading: at for at, heading in enumerate(table.headings) if at not in taken}
    best = best_heading(list(free), usual)
    index = free[best] if best else None
    if usual and table.has("name"):
        index = table.roles["name"].index
    names = [] if index is None else plain_ids([row[index].strip() for row in table.rows])
    marked = {
        heading.strip(): rows
        for heading, at in free.items()
        if (rows := marked_rows(row[at] for row in table.rows))
    }
    own = {} if usual else free
    columns = {heading.strip(): [row[at] for row in table.rows] for heading, at in own.items()}
    return Naming(names, marked, columns)


def from_wkt(table: Table) -> np.ndarray:
    import shapely

    cells = [re.sub(r"^SRID=\d+;", "", " ".join(cell.split())) for cell in table.cells("wkt")]
    # Curves and collections are turned away unread: GEOS would follow any depth of nesting.
    simple = re.compile(r"(?i)(multi)?(point|linestring|polygon)")
    texts = np.array([cell if simple.match(cell) else None for cell in cells], object)
    with np.errstate(invalid="ignore", over="ignore"):
        geometries: np.ndarray = shapely.from_wkt(texts, on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(geometries)).tolist():
        if cells[row]:
            example = "Write it like LINESTRING (0 0, 100 0)"
            raise table.fault(row, "wkt", f'"{cells[row][:40]}" is not a geometry. {example}')
    return geometries


def inner_points(geometries: np.ndarray) -> tuple[Floats, Indices]:
    """The points of lines other than their ends, and the line that each is on."""
    import shapely

    points, line = shapely.get_coordinates(geometries, include_z=True, return_index=True)
    inner = (np.diff(line, prepend=-1) == 0) & (np.diff(line, append=-1) == 0)
    return points[inner], line[inner]
