"""What a reader finds in a file, in the file's own coordinates."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from scenarios.layouts.graphs import Floats, Indices
from scenarios.layouts.link_trace import LinkTrace
from scenarios.layouts.live import LiveNetwork
from scenarios.layouts.shapes import NO_BENDS, Bends


@dataclass(frozen=True, eq=False)
class Naming:
    """The names and marks of a file's lines, links or points, in their order."""

    names: Sequence[str] = ()  # empty if none has a name
    marked: Mapping[str, Sequence[int]] = field(default_factory=dict)  # rows, by column
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)  # of nodes: their own cells


UNNAMED = Naming()


def marked_rows(cells: Iterable[str]) -> list[int]:
    listed = list(cells)
    ticks = {cell for cell in set(listed) if cell.strip().casefold() in YES}
    return [row for row, cell in enumerate(listed) if cell in ticks] if ticks else []


@dataclass(frozen=True, eq=False)
class Coordinates:
    """Points, with whatever the file says about their units."""

    values: Floats  # (k, 3); NaN for a missing height
    unit: str | float | None = None  # a name, or the metres in one unit of a schematic
    crs: str | None = None
    basis: str = "as the file says"
    usually_degrees: bool = False  # the format prescribes degrees, but people ignore that
    height_unit: str | None = None  # where the file states one for the heights alone


@dataclass(frozen=True, eq=False)
class CentreLines:
    coordinates: Coordinates
    line: Indices  # the line that each point belongs to
    notes: tuple[str, ...] = ()
    is_drawing: bool = True  # its lines may be anything, unlike those of a map of routes
    splay_cure: str | None = None  # the setting that leaves out the splays that the file marks
    naming: Naming = UNNAMED  # of the lines
    points: Floats | None = None  # (p, 3): the named ones, in the lines' coordinates
    point_naming: Naming = UNNAMED


@dataclass(frozen=True, eq=False)
class Nodes:
    ids: Sequence[str] | None  # None where they are known only by their order
    coordinates: Coordinates | None
    naming: Naming = UNNAMED


@dataclass(frozen=True, eq=False)
class Links:
    """Links as listed: by id, perhaps repeated, perhaps in both directions."""

    source: str
    lines: Sequence[int]  # where each stands in its file
    first: Sequence[str]
    second: Sequence[str]
    length: Floats  # NaN where not stated
    length_unit: str | None = None
    bends: Bends = NO_BENDS
    loss: Floats | None = None  # (m, 2): forwards and backwards; NaN where not stated
    rssi_dbm: Floats | None = None
    directed: bool = False  # whether a direction that is not listed was never heard
    sections: Floats | None = None  # (m, 3), in metres, as `sections` describes
    naming: Naming = UNNAMED
    chainage_m: Floats | None = None  # (m, 2), at the first and second end; NaN where not stated
    chainage_unit: str = "m"  # in which to show them
    trace: LinkTrace | None = None  # their qualities over time, if these are to be played
    assumed: tuple[str, ...] = ()  # what every result that rests on these links must say


@dataclass(frozen=True, eq=False)
class Register:
    """Sensors, each at a chainage of a tunnel."""

    source: str
    lines: Sequence[int]
    ids: Sequence[str]
    tunnels: Sequence[str]  # without text where the file names none
    chainage_m: Floats
    chainage_unit: str
    naming: Naming
    coordinates: Coordinates | None

    def only(self, ids: Sequence[str]) -> "Register":
        """The register of some of its sensors."""
        if len(ids) == len(self.ids):
            return self
        wanted = set(ids)
        rows = [row for row, name in enumerate(self.ids) if name in wanted]
        number = {row: at for at, row in enumerate(rows)}
        marked = {
            column: [number[row] for row in each if row in number]
            for column, each in self.naming.marked.items()
        }
        lines, tunnels = [self.lines[row] for row in rows], [self.tunnels[row] for row in rows]
        at = self.coordinates and replace(self.coordinates, values=self.coordinates.values[rows])
        chainages = self.chainage_m[rows], self.chainage_unit
        return Register(self.source, lines, ids, tunnels, *chainages, Naming((), marked), at)


@dataclass(frozen=True, eq=False)
class Graph:
    nodes: Nodes | None = None
    links: Links | None = None
    notes: tuple[str, ...] = ()
    is_pipework: bool = False  # its links are never radio links
    range_m: float | None = None
    register: Register | None = None  # of the `nodes`, where their table has chainages
    live: LiveNetwork | None = None


RawLayout = CentreLines | Graph


YES = frozenset(("yes", "y", "true", "1", "1.0", "x", "✓", "✔", "ja", "oui", "si", "sí"))
NO = frozenset(("", "no", "n", "false", "0", "0.0", "-", "n/a", "none", "nein", "non"))
