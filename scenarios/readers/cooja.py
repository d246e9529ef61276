"""Cooja simulations: the motes' positions, and the radio medium's range or directed links."""

from dataclasses import replace
from pathlib import Path

from scenarios.errors import InputError
from scenarios.layouts.raw_layout import Graph, Links, RawLayout
from scenarios.readers.tables.raw_layout import links_of, nodes_of
from scenarios.readers.tables.table import Table
from scenarios.readers.xml_tree import Element, parse_xml
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import read_bytes


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    root = parse_xml(read_bytes(path), path.name, settings.encoding)
    simulation = next(root.below("simulation"), root)
    # Plug-ins refer to motes with bare <mote> elements; real ones have interfaces.
    motes = [mote for mote in simulation.below("mote") if mote.all("interface_config")]
    if not motes:
        raise InputError(f"{path.name}: holds no Cooja motes. Add some and save it again.")
    rows = [_mote(mote, number) for number, mote in enumerate(motes, 1)]
    nodes = nodes_of(_table(path.name, ("id", "x", "y", "z"), rows, motes))
    assert nodes.coordinates
    in_metres = replace(nodes.coordinates, unit="m", basis="as the format prescribes")
    notes: list[str] = []
    medium = next(simulation.below("radiomedium"), Element("radiomedium", {}, simulation.line))
    links, range_m = _links(medium, path.name, notes), _range_m(medium, path.name, notes)
    return Graph(replace(nodes, coordinates=in_metres), links, tuple(notes), range_m=range_m)


def _mote(mote: Element, number: int) -> list[str]:
    """Its id and position. Since Contiki-NG 4.9 the position is the attributes of <pos>."""
    found: dict[str, str] = {}
    for interface in mote.all("interface_config"):
        for child in interface.children:
            found |= child.attributes if child.tag == "pos" else {child.tag: child.text}
    return [found.get("id", str(number)), *(found.get(axis, "") for axis in "xyz")]


def _links(medium: Element, source: str, notes: list[str]) -> Links | None:
    edges = [edge for edge in medium.all("edge") if edge.all("dest")]
    if not edges:
        return None
    rows = [
        [edge.text_of("source"), *map(edge.all("dest")[0].text_of, ("radio", "ratio", "signal"))]
        for edge in edges
    ]
    links = links_of(_table(source, ("from", "to", "pdr", "rssi"), rows, edges), notes)
    return replace(links, directed=True)


def _range_m(medium: Element, source: str, notes: list[str]) -> float | None:
    written = medium.text_of("transmitting_range")
    if not written:
        return None
    table = _table(source, ("transmitting_range",), [[written]], medium.all("transmitting_range"))
    range_m = float(table.numbers("transmitting_range")[0][0])
    if range_m <= 0:
        raise table.fault(0, "transmitting_range", "is not above 0. Correct it")
    notes.append(f"The radius defaults to Cooja's transmitting range, {range_m:g} m.")
    if {medium.text_of(f"success_ratio_{side}") for side in ("tx", "rx")} - {"", "1", "1.0"}:
        notes.append("Cooja's success ratios are not used (see radio.loss).")
    return range_m


def _table(
    source: str, roles: tuple[str, ...], rows: list[list[str]], elements: list[Element]
) -> Table:
    return Table.of_roles(source, roles, rows, [element.line for element in elements])
