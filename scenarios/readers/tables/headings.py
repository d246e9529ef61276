"""Recognise what a table's columns hold from their headings."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from scenarios.settings.layout import DEGREES, METRES_PER_UNIT
from scenarios.units import LENGTH


def _ends(words: str, number: str, letter: str) -> str:
    things = ("node", "station", "vertex", "junction", "sensor", "mote", "point", "id", "nodeid")
    worded = [f"{word} {word}{thing} {thing}{word}" for word in words.split() for thing in things]
    counted = [f"{thing}{mark}" for mark in (number, letter) for thing in (*things, "n", "end")]
    return " ".join(worded + counted)


def _corner(axis: str, words: str) -> str:
    names = {"lon": "lon lng long longitude", "lat": "lat latitude"}.get(axis, axis).split()
    return " ".join(f"{name}{word} {word}{name}" for name in names for word in words.split())


# For each role, its usual headings, best first, in lower case and without spaces or signs.
_USUAL = {
    "id": "id nodeid node sensorid sensor moteid mote stationid pointid pointname deviceid "
    "nodename name label station point pt no nr number index",
    "x": "x easting eastings east xcoord xcoordinate coordx posx xpos pointx utmx rechtswert e",
    "y": "y northing northings north ycoord ycoordinate coordy posy ypos pointy utmy hochwert n",
    "z": "z elevation elev altitude alt height rl zcoord zcoordinate coordz posz zpos pointz",
    "lon": "lon lng long longitude",
    "lat": "lat latitude",
    "from": _ends("from source src start upstream us inlet origin", "1", "a")
    + " sender tx u a von",
    "to": _ends("to target dst dest destination end downstream ds outlet", "2", "b")
    + " receiver rx v b nach parent next neighbours neighbors neighbour neighbor",
    "length": "length len distance dist linklength pipelength shapelength shapeleng lange laenge "
    "longueur longitud",
    "loss": "loss lossrate packetloss per",
    "pdr": "pdr prr deliveryratio",
    "rssi": "rssi meanrssi rssimean avgrssi",
    "loss_back": "lossback",
    "rssi_back": "rssiback",
    "wkt": "wkt geometry geom thegeom wktgeom",
} | {
    f"{axis}{end}": _corner(axis, words)
    for axis in ("x", "y", "z", "lon", "lat")
    for end, words in ((1, "1 from start"), (2, "2 to end"))
}
_ROLES = {
    heading: (role, rank)
    for role, headings in _USUAL.items()
    for rank, heading in reversed(list(enumerate(headings.split())))
}
_SHORT = {worth: name for name, worth in METRES_PER_UNIT.items()}
UNITS = (
    {name: _SHORT[worth] for name, worth in LENGTH.units.items()}
    | dict.fromkeys(("deg", "degrees", "°", "dd", "wgs84"), DEGREES)
    | dict.fromkeys(("%", "percent", "pct"), "%")
    | {"dbm": "dBm", "usft": "us-ft", "ftus": "us-ft", "miles": "mi"}
)
_NO_UNIT = re.compile(r"(?i)\d|utm|east|north|grid|local|asl|^[enxyz]$")
_REMARKED = re.compile(r"([^(\[]+)[(\[](.+)[)\]]\s*")
_LONGEST_HEADING = 200
_COMPLETE = (
    ("length", "signal"),
    ("x", "y"),
    ("lon", "lat"),
    ("from", "to"),
    ("x1", "y2"),
    ("lon1", "lat2"),
    ("wkt",),
)


@dataclass(frozen=True)
class Column:
    index: int
    unit: str | None = None
    units_index: int | None = None  # of a column that gives each row a unit of its own


def recognise(headings: Sequence[str]) -> dict[str, Column]:
    """The best column for each role."""
    best: dict[str, tuple[int, Column]] = {}
    for index, heading in enumerate(headings):
        name, unit = name_and_unit(heading)
        if name in _ROLES:
            role, rank = _ROLES[name]
            if role not in best or rank < best[role][0]:
                best[role] = rank, Column(index, unit)
    return {role: column for role, (_, column) in best.items()}


def is_complete(roles: Collection[str]) -> bool:
    """Whether columns of these roles are enough to make a layout."""
    return any(all(role in roles for role in needed) for needed in _COMPLETE)


def role_named(name: str) -> str | None:
    """The role of a usual heading, given in lower case and without spaces or signs."""
    return _ROLES[name][0] if name in _ROLES else None


def words_and_unit(heading: str) -> tuple[list[str], str | None]:
    """For example, "RoadwayLength (ft)" is "roadway" and "length", in feet."""
    words = _words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:_LONGEST_HEADING]))
    if len(words) > 1 and words[-1] in UNITS:
        return words[: -2 if words[-2] == "in" else -1], UNITS[words[-1]]
    if remarked := _REMARKED.fullmatch(heading[:_LONGEST_HEADING]):
        remark = remarked[2].strip()
        return words_and_unit(remarked[1])[0], None if _NO_UNIT.search(remark) else remark
    return words, None


def _words(heading: str) -> list[str]:
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", heading))
    return re.findall(r"[^\W_]+|[%°]", plain.casefold())


def name_and_unit(heading: str) -> tuple[str, str | None]:
    """For example, "Pipe Length (ft)" is "pipelength" in feet."""
    heading = heading[:_LONGEST_HEADING].lstrip("% ")
    words = _words(re.sub(r"(?<=[a-z])(?=[A-Z][a-z]*$)", " ", heading))
    if len(words) > 1 and words[-1] in UNITS and "".join(words) not in _ROLES:
        named = words[:-2] if len(words) > 2 and words[-2] == "in" else words[:-1]
        return "".join(named), UNITS[words[-1]]
    if remarked := _REMARKED.fullmatch(heading):
        name, remark = name_and_unit(remarked[1])[0], remarked[2].strip()
        role = _ROLES.get(name, ("", 0))[0]
        if role in ("lon", "lat", "id", "from", "to"):
            return name, None
        if role in ("x", "y", "z", "length"):  # an unknown unit is kept, to be refused
            return name, None if _NO_UNIT.search(remark) else remark
    return "".join(words), None
