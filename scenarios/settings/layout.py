"""The [layout] section: where the tunnels come from and where sensors stand in them."""

import codecs
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from scenarios.errors import InputError
from scenarios.limits import MAX_NODES
from scenarios.settings.base import (
    Duration,
    InputPath,
    KeyedError,
    Length,
    Section,
    Share,
    changed_keys,
    one_of,
)
from scenarios.units import LENGTH
from simulator.kernel.clock import SECOND
from simulator.kernel.timetable import DAY_NS

DEFAULT_NODES = 101
DEFAULT_SPACING_M = 100.0
DEFAULT_MEAN_DEGREE = 2.03
UNMEASURED_LOSS = 0.1
DEGREES = "degrees"
METRES_PER_UNIT = {
    name: LENGTH.units[name] for name in ("m", "km", "cm", "mm", "ft", "in", "yd", "mi")
} | {"us-ft": 1200 / 3937}

GENERATOR_KEYS = ("generator", "nodes", "mean_degree", "seed")
SHARED_KEYS = ("spacing", "keep", "sensors_at_places")


def _unit(*choices: str) -> BeforeValidator:
    """One of `choices`, which may also be spelt out, as in "feet"."""
    short = {worth: name for name, worth in METRES_PER_UNIT.items()}
    spelt = {name: short[worth] for name, worth in LENGTH.units.items() if worth in short}
    spelt |= dict.fromkeys(("deg", "degree"), DEGREES)
    choose = one_of(*choices).func
    return BeforeValidator(lambda word: choose(spelt.get(str(word).strip().lower(), word)))  # type: ignore[call-arg]


def _text(written: object) -> object:
    if isinstance(written, bool):
        return str(written).lower()
    return str(written).strip() if isinstance(written, str | int | float) else written


def _names(written: object) -> object:
    return str(written).split(",") if isinstance(written, str | int) else written


def known_encoding(name: str) -> str:
    try:
        b"beltsim ".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(f'"{name}" is not a text encoding, such as "cp1252" or "gbk"') from None
    return codecs.lookup(name).name


def _an_lqi(lqi: int) -> int:
    if not 0 <= lqi <= 255:
        raise InputError("an LQI lies from 0 to 255")
    return lqi


Text = Annotated[str, BeforeValidator(_text)]
_Lqi = Annotated[int, AfterValidator(_an_lqi)]
_TraceTime = Annotated[Duration, Field(le=3650 * DAY_NS)]
_Period = Annotated[_TraceTime, Field(ge=SECOND)]


class Columns(Section):
    """Which column holds what: its heading, or its number from 1."""

    id: Text | None = Field(default=None, description="Column of node ids.")
    x: Text | None = Field(default=None, description="Column of eastings.")
    y: Text | None = Field(default=None, description="Column of northings.")
    z: Text | None = Field(default=None, description="Column of heights.")
    lon: Text | None = Field(default=None, description="Column of longitudes.")
    lat: Text | None = Field(default=None, description="Column of latitudes.")
    start: Text | None = Field(
        default=None, alias="from", description="Column of a link's first node."
    )
    end: Text | None = Field(
        default=None, alias="to", description="Column of a link's second node."
    )
    name: Text | None = Field(default=None, description="Column of the roadways' names.")
    length: Text | None = Field(default=None, description="Column of link lengths.")
    loss: Text | None = Field(default=None, description="Column of the share of frames lost.")
    pdr: Text | None = Field(default=None, description="Column of the share of frames delivered.")
    lqi: Text | None = Field(default=None, description="Column of link quality indicators.")
    rssi: Text | None = Field(default=None, description="Column of received power in dBm.")
    time: Text | None = Field(default=None, description="Column of the time of each measurement.")
    channel: Text | None = Field(default=None, description="Column of its radio channel.")
    width: Text | None = Field(default=None, description="Column of tunnel widths.")
    height: Text | None = Field(default=None, description="Column of tunnel heights.")
    diameter: Text | None = Field(default=None, description="Column of pipe diameters.")
    sensor: Text | None = Field(default=None, description="Column of a register's sensor names.")
    tunnel: Text | None = Field(default=None, description="Column of a register's tunnels.")
    chainage: Text | None = Field(default=None, description="Column of a register's chainages.")
    start_chainage: Text | None = Field(
        default=None, description="Column of the chainage at which each roadway starts."
    )
    end_chainage: Text | None = Field(
        default=None, description="Column of the chainage at which each roadway ends."
    )

    def named(self) -> dict[str, str]:
        """The roles that the user has set."""
        return self.model_dump(by_alias=True, exclude_none=True)


class GraphTables(Section):
    """A NetworkX graph, as beltsim keeps it in a scenario."""

    nodes: str = Field(description="CSV text: id, then the nodes' attributes.")
    edges: str = Field("", description="CSV text: from, to, then the edges' attributes.")


class LayoutSettings(Section):
    """The tunnels and sensors. With no file and no generator: a line of 101 nodes."""

    file: InputPath | None = Field(
        None,
        description="Centre lines, a pipe model, a graph, a table, or a live network's export.",
    )
    links: InputPath | None = Field(
        None, description="A table of links (from, to, optionally length), with or without `file`."
    )
    register_file: InputPath | None = Field(
        None,
        alias="register",
        description="A table of sensors (name, tunnel, chainage), which stand in place of "
        "evenly spaced ones.",
    )
    chainages: InputPath | None = Field(
        None,
        description="A table of roadways with their start and end chainages, for a `file` that "
        "has none.",
    )
    start_chainage: Text | dict[str, Text] | None = Field(
        None,
        description="The chainage at which a roadway's line or first row starts, such as "
        '{ Northbound = "12+400" }, or its two ends, as in "14+900 to 12+400".',
    )
    graph: GraphTables | None = Field(
        None, description="The NetworkX graph that was given in Python, in place of a file."
    )
    generator: Annotated[str, one_of("line", "ring", "belt")] | None = Field(
        None, description="Generate the layout: line, ring, or belt (branched roadways with loops)."
    )
    nodes: int | None = Field(
        None, ge=1, le=MAX_NODES, description=f"Nodes to generate. Default {DEFAULT_NODES}."
    )
    mean_degree: float | None = Field(
        None,
        ge=1,
        le=6,
        description=f"A belt's mean neighbours per node, θ. Default {DEFAULT_MEAN_DEGREE}.",
    )
    seed: int | None = Field(None, ge=0, description="A belt's own seed. Default: the scenario's.")
    spacing_m: Annotated[Length, Field(gt=0, le=1e7)] | None = Field(
        None,
        alias="spacing",
        description="Greatest distance between sensors along a tunnel. Default 100 m. "
        "If set, the links of a table or graph file are tunnels, not radio links.",
    )
    sensors_at_places: bool = Field(
        False,
        description="Stand a sensor at every place that the file names, and not only at junctions "
        "and dead ends.",
    )
    snap_m: Length = Field(
        1.0, alias="snap", description="Join a dead end of a drawing to another line this near."
    )
    keep: Annotated[str, one_of("all", "largest")] = Field(
        "all", description="Keep all separate pieces, or only the largest."
    )
    join_crossings: bool = Field(
        False, description="Join lines that cross at the same level without a shared vertex."
    )
    heights: bool = Field(True, description="Use the file's heights. False flattens the layout.")
    units: Annotated[str, _unit(DEGREES, *METRES_PER_UNIT)] | None = Field(
        None, description="Unit of the coordinates: degrees, m, km, cm, mm, ft, us-ft, in, yd, mi."
    )
    length_units: Annotated[str, _unit(*METRES_PER_UNIT)] | None = Field(
        None, description="Unit of link lengths. Default: the heading's, else the coordinates'."
    )
    chainage_units: Annotated[str, _unit(*METRES_PER_UNIT)] | None = Field(
        None, description="Unit of chainages that state none. Default: the heading's, else metres."
    )
    height_units: Annotated[str, _unit(*METRES_PER_UNIT)] | None = Field(
        None, description="Unit of heights. Default: what the file says, else the coordinates'."
    )
    crs: Text | None = Field(
        None, description='Coordinate system, such as "EPSG:27700". Default: what the file says.'
    )
    layers: Annotated[tuple[Text, ...], BeforeValidator(_names)] = Field(
        (), description="Layers, KML folders or worksheets to read; * is a wildcard. Default: all."
    )
    where: dict[str, Text] = Field(
        {}, description='Read only features with these properties, such as { tunnel = "yes" }.'
    )
    columns: Columns = Field(
        default_factory=Columns, description="Columns whose headings are not the usual ones."
    )
    decimal: Annotated[str, one_of(".", ",")] | None = Field(
        None, description='The decimal mark of a table, "." or ",". Default: what the table shows.'
    )
    encoding: Annotated[str, AfterValidator(known_encoding)] | None = Field(
        None, description='Encoding of a text file, such as "gbk". Default: detected.'
    )
    number_from: int | None = Field(
        None, ge=0, le=1, description="Number of the first node of a table without ids: 0 or 1."
    )
    lqi_loss: Annotated[dict[_Lqi, Share], Field(min_length=1)] | None = Field(
        None,
        description='The loss at some LQIs, as in { 50 = "40 %", 200 = "2 %" }, with straight '
        "lines between. Default: an assumed curve, which each result states.",
    )
    unmeasured_loss: Annotated[Share, Field(lt=1)] | None = Field(
        None, description=f"Of a link whose LQI is 0 or missing. Default {UNMEASURED_LOSS:g}."
    )
    unlinked: Annotated[str, one_of("skip", "attach")] | None = Field(
        None,
        description="Devices to which a live network's export shows no way: `skip` them, the "
        "default, or `attach` them to its station.",
    )
    replay: bool = Field(
        False, description="Play a k7 trace or a table with times, instead of taking its means."
    )
    replay_from_ns: _TraceTime | None = Field(
        None,
        alias="replay_from",
        description="How far into the trace the campaign starts. Default: where its clock first "
        "shows `rollout.starts`, if that is set, or else at its start.",
    )
    replay_every_ns: _Period | None = Field(
        None,
        alias="replay_every",
        description="The trace begins again after this long. Default: its last values hold, but "
        "times of day come round daily.",
    )

    @property
    def is_generated(self) -> bool:
        return not (self.file or self.links or self.graph or self.register_file or self.chainages)

    @property
    def adds_chainages(self) -> bool:
        """Whether another key gives chainages to the roadways of `file`."""
        return bool(self.register_file or self.chainages or self.start_chainage)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        from_files = not self.is_generated
        if self.graph is not None and (self.file or self.links):
            raise KeyedError("graph", "takes the place of `file` and `links`. Remove one")
        for key in changed_keys(self):
            if from_files and key in GENERATOR_KEYS:
                raise KeyedError(key, "is for generated layouts, but a file is given. Remove one")
            if not from_files and key not in GENERATOR_KEYS + SHARED_KEYS:
                raise KeyedError(key, "is for layouts read from a file. Remove it, or set `file`")
            if key in ("replay_from", "replay_every") and not self.replay:
                raise KeyedError(key, "needs layout.replay = true. Set that, or remove it")
            if key in ("mean_degree", "seed") and self.generator != "belt":
                raise KeyedError(key, 'shapes only a belt. Remove it, or set generator = "belt"')
        if self.generator == "ring" and self.nodes is not None and self.nodes < 3:
            raise KeyedError("nodes", "a ring needs at least 3 nodes")
        return self
