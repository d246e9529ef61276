"""Zipped GTFS feeds: the routes' shapes, or else straight lines from stop to stop."""

from dataclasses import replace
from pathlib import Path, PurePosixPath

from scenarios.errors import InputError, warn
from scenarios.layouts.raw_layout import RawLayout
from scenarios.readers.delimited import parse_plain_table
from scenarios.readers.tables.raw_layout import coordinates_of, raw_layout_of
from scenarios.readers.tables.shapes import lines_in_sequence
from scenarios.readers.tables.sheet import filtered
from scenarios.readers.tables.table import Table
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import decode, members, opened_zip, read_bytes

_VEHICLES = {"0": "tram", "1": "metro", "2": "rail", "3": "bus", "4": "ferry"}
_COLUMNS = {
    "shapes.txt": {
        "shape": "shape_id",
        "sequence": "shape_pt_sequence",
        "lon": "shape_pt_lon",
        "lat": "shape_pt_lat",
    },
    "stops.txt": {"id": "stop_id", "lon": "stop_lon", "lat": "stop_lat"},
    "stop_times.txt": {"shape": "trip_id", "sequence": "stop_sequence", "id": "stop_id"},
    "trips.txt": {"id": "trip_id", "route": "route_id"},
    "routes.txt": {"id": "route_id"},
}


class _Feed:
    def __init__(self, path: Path, settings: LayoutSettings) -> None:
        self.source, self.settings = path.name, settings
        self._data = read_bytes(path)

    def table(self, name: str) -> Table | None:
        """One table of the feed, or None if it is missing or has no rows."""
        with opened_zip(self._data, self.source) as archive:
            found = [m for m in members(archive, name) if PurePosixPath(m).name.lower() == name]
            if len(found) > 1:
                raise InputError(f"{self.source}: holds several feeds. Zip each by itself.")
            data = archive.read(found[0]) if found else b""
        source = f"{self.source} [{name}]"
        text = decode(data, source, self.settings.encoding)[0]
        table = parse_plain_table(text, source, _COLUMNS[name]) if text.strip() else None
        return table if table and table.rows else None


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    feed, notes = _Feed(path, settings), list[str]()
    if table := feed.table("shapes.txt"):
        trips = _chosen_trips(feed, notes)
        if trips is None:
            table = filtered(table, settings, notes)
        elif settings.where:
            table = _only(table, set(trips.under("shape_id")))
    elif (stops := feed.table("stops.txt")) is None:
        raise InputError(f"{path.name}: has neither shapes nor stops. Download the feed again.")
    elif (calls := feed.table("stop_times.txt")) is None:
        return raw_layout_of([filtered(stops, settings, notes)], "nodes", settings, notes)
    else:
        trips = _chosen_trips(feed, notes)
        table = _placed(_only(calls, set(trips.cells("id"))) if trips else calls, stops)
        warn(
            f"{path.name} has no shapes, so the tunnels run straight from stop to stop. "
            "A service that skips stops adds a tunnel that is not there."
        )
    coordinates = coordinates_of(table)
    assert coordinates
    return lines_in_sequence(table, coordinates, notes)


def _chosen_trips(feed: _Feed, notes: list[str]) -> Table | None:
    """The trips that pass layout.where, which may also name a column of their routes."""
    trips = feed.table("trips.txt")
    if trips is None:
        return None
    if routes := feed.table("routes.txt"):
        row_of = dict(zip(routes.cells("id"), routes.rows, strict=True))
        unknown = [""] * len(routes.headings)
        pairs = zip(trips.rows, trips.cells("route"), strict=True)
        rows = [(*row[: len(trips.headings)], *row_of.get(route, unknown)) for row, route in pairs]
        trips = replace(trips, headings=[*trips.headings, *routes.headings], rows=rows)
    trips = filtered(trips, feed.settings, notes)
    if len(kinds := sorted(set(trips.under("route_type")) - {""})) > 1:
        named = ", ".join(f"{kind} ({_VEHICLES.get(kind, 'other')})" for kind in kinds[:8])
        example = "1" if "1" in kinds else kinds[0]
        warn(
            f"{feed.source} has routes of the types {named}, and all are read as tunnels. "
            f"Choose one, as in layout.where = {{ route_type = {example} }}."
        )
    return trips


def _only(table: Table, shapes: set[str]) -> Table:
    kept = [row for row, name in enumerate(table.cells("shape")) if name in shapes]
    if not kept:
        raise InputError(f"{table.source}: holds nothing of the chosen trips. Check layout.where.")
    return table.only(kept)


def _placed(calls: Table, stops: Table) -> Table:
    """Each call at its station's place, so that the platforms of a station are one junction."""
    ids = stops.cells("id")
    own = dict(zip(ids, zip(stops.cells("lon"), stops.cells("lat"), strict=True), strict=True))
    parents = zip(ids, stops.under("parent_station"), strict=True)
    places = {name: own.get(parent, own[name]) for name, parent in parents}
    rows = []
    columns = zip(*map(calls.cells, ("shape", "sequence", "id")), strict=True)
    for row, (trip, sequence, stop) in enumerate(columns):
        if stop not in places:
            raise calls.fault(row, "id", f'"{stop}" is not in stops.txt. Download the feed again')
        rows.append((trip, sequence, *places[stop]))
    return Table.of_roles(calls.source, ("shape", "sequence", "lon", "lat"), rows, calls.lines)
