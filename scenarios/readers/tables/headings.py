"""Recognise what a table's columns hold from their headings."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from scenarios.settings.layout import DEGREES, METRES_PER_UNIT, LayoutSettings
from scenarios.units import LENGTH

_AXES = {
    "x": "x easting",
    "y": "y northing",
    "z": "z elevation rl",
    "lon": "lon lng long longitude",
    "lat": "lat latitude",
}
_SHORT = {worth: name for name, worth in METRES_PER_UNIT.items()}
UNITS = (
    {name: _SHORT[worth] for name, worth in LENGTH.units.items()}
    | dict.fromkeys(("deg", "degrees", "°", "dd", "wgs84"), DEGREES)
    | dict.fromkeys(("%", "percent", "pct"), "%")
    | dict.fromkeys(("kms", "kilometres", "kilometers", "kilometre", "kilometer"), "km")
    | {"millimetres": "mm", "millimeters": "mm", "centimetres": "cm", "centimeters": "cm"}
    | {"inches": "in", "yards": "yd", "miles": "mi", "usft": "us-ft", "ftus": "us-ft", "dbm": "dBm"}
)
LENGTH_WORDS = frozenset(word for word in UNITS if UNITS[word] in METRES_PER_UNIT) - {"in"}
_NO_UNIT = re.compile(r"(?i)\d|utm|east|north|grid|local|asl|^[enxyz]$")
_REMARKED = re.compile(r"([^(\[]+)[(\[](.+)[)\]]\s*")
# As in "100 m" or "m/s".
_DERIVED = re.compile(r"(?i)(?<![\d.])1[0,]*0\s*(k?m|f(ee)?t)|\b(k?m|ft)\s*/")
_GLUED = re.compile(r"(length|len|distance|dist|elevation|elev|[xyz])(m|km|mm|cm|ft)")
LENGTHS = ("length", "x", "y", "z", "x1", "y1", "z1", "x2", "y2", "z2")
_LONGEST_HEADING = 200
CHAINAGES = ("start_chainage", "end_chainage")
REGISTER_ROLES = ("sensor", "tunnel", "chainage")
_COMPLETE = (
    ("length", "signal"),
    ("x", "y"),
    ("lon", "lat"),
    ("from", "to"),
    ("x1", "y1", "x2", "y2"),
    ("lon1", "lat1", "lon2", "lat2"),
    ("wkt",),
    ("chainage",),
    CHAINAGES,
)
_OF_CHAINAGE = ("chainage", "chainages", "ch", "chn", "chge", "stationing", "kp", "km")
_MAY_BE_CHAINAGE = re.compile("(?i)ch|sta|km|kp|from|begin|里程|桩号")
_ENDS_OF_CHAINAGE = ("start from begin beginning 起点 起始", "end to finish 终点 终止")
_OF_TUNNEL = (
    "tunnel",
    "bore",
    "roadway",
    "drift",
    "drive",
    "gallery",
    "tube",
    "alignment",
    "line",
    "隧道",
    "巷道",
)


def _ends(words: str, number: str, letter: str) -> str:
    things = ("node", "station", "vertex", "junction", "sensor", "mote", "point", "id", "nodeid")
    worded = [f"{word} {word}{thing} {thing}{word}" for word in words.split() for thing in things]
    counted = [f"{thing}{mark}" for mark in (number, letter) for thing in (*things, "n", "end")]
    return " ".join(worded + counted)


def _corner(axis: str, words: str) -> str:
    names = _AXES[axis].split()
    return " ".join(f"{name}{word} {word}{name}" for name in names for word in words.split())


# For each role, its usual headings, best first, in lower case and without spaces or signs.
_USUAL = {
    "id": "id nodeid node sensorid sensor moteid mote stationid pointid pointname deviceid "
    "nodename name label station point pt no nr number index",
    "x": "x easting eastings east xcoord xcoordinate coordx posx xpos pointx utmx rechtswert "
    "utme xloc locx e",
    "y": "y northing northings north ycoord ycoordinate coordy posy ypos pointy utmy hochwert "
    "utmn yloc locy n",
    "z": "z elevation elev altitude alt height rl zcoord zcoordinate coordz posz zpos pointz "
    "zloc locz",
    "lon": _AXES["lon"],
    "lat": _AXES["lat"],
    "from": _ends("from source src start upstream us inlet origin", "1", "a")
    + " sender tx fnode initnode nodei u a von origen 起点 始节点",
    "to": _ends("to target dst dest destination end downstream ds outlet", "2", "b")
    + " receiver rx tnode termnode nodej v b nach destino 终点 末节点"
    + " parent next neighbours neighbors neighbour neighbor",
    "length": "length len distance dist linklength pipelength shapelength shapeleng lange laenge "
    "longueur longitud distancia 长度",
    "loss": "loss lossrate packetloss per",
    "pdr": "pdr prr deliveryratio",
    "rssi": "rssi meanrssi rssimean avgrssi",
    "lqi": "lqi linkquality meanlqi avglqi lqimean lq",
    "loss_back": "lossback",
    "rssi_back": "rssiback",
    "wkt": "wkt geometry geom thegeom wktgeom",
} | {
    f"{axis}{end}": _corner(axis, words)
    for axis in _AXES
    for end, words in ((1, "1 from start"), (2, "2 to end"))
}
_ROLES = {
    heading: (role, rank)
    for role, headings in _USUAL.items()
    for rank, heading in reversed(list(enumerate(headings.split())))
}

# The headings of a survey of received power, which are not those of a layout.
SIGNALS = "signals"  # the role of the file
SIGNAL, TX_POWER = "signal", "tx_power"
# For each role: its whole headings, best first, then the words that mark it in a longer one.
_OF_SIGNALS = {
    SIGNAL: (
        "rssi meanrssi rssimean avgrssi rss signal signalstrength signallevel rxpower "
        "receivedpower rxlevel prx dbm",
        "rssi signal",
    ),
    TX_POWER: ("txpower transmitpower transmittedpower powersent sentpower txlevel ptx txp", ""),
    "length": (
        "distance dist range separation chainage entfernung abstand distancia length d metres "
        "meters",
        "distance dist",
    ),
    "from": ("node nodeid sensor sensorid device deviceid deveui mote transmitter", ""),
    "to": ("gateway gatewayid gw station basestation sink", ""),
}
_OTHER_QUANTITY = frozenset(("std", "stdev", "sd", "var", "error", "min", "max", "noise", "snr"))


@dataclass(frozen=True)
class Column:
    index: int
    unit: str | None = None
    units_index: int | None = None  # of a column that gives each row a unit of its own


def recognise(headings: Sequence[str]) -> dict[str, Column]:
    """The best column for each role. Of "x" and "x_m", that is the one with a unit."""
    best: dict[str, tuple[tuple[int, bool], Column]] = {}
    named = list(map(name_and_unit, headings))
    has_width = any(name == "width" for name, _ in named)  # then a height is not above the datum
    for index, (name, unit) in enumerate(named):
        if name in _ROLES and not (has_width and name == "height"):
            role, usualness = _ROLES[name]
            rank = usualness, (unit in METRES_PER_UNIT) != (role in LENGTHS)
            if role not in best or rank < best[role][0]:
                best[role] = rank, Column(index, unit)
    roles = {role: column for role, (_, column) in best.items()}
    names = [name for name, _ in named]
    if "from" not in roles and "s" in names and "t" in names:  # as graph libraries call the ends
        roles |= {"from": Column(names.index("s")), "to": Column(names.index("t"))}
    return roles


def with_chainage_roles(headings: Sequence[str], roles: dict[str, Column]) -> dict[str, Column]:
    """The roles, with those of a register or of roadways between two chainages."""
    if not _MAY_BE_CHAINAGE.search(" ".join(headings)):  # most rows are searched for a header
        return roles
    has_tunnel, found = tunnel_column(headings) is not None, dict[str, Column]()
    for index, (words, unit) in enumerate(map(words_and_unit, headings)):
        column = Column(index, unit or ("km" if "km" in words else None))
        rest = re.sub("里程|桩号", "", "".join(each for each in words if each not in _OF_CHAINAGE))
        is_chainage = rest != "".join(words)
        for role, marks in zip(CHAINAGES, _ENDS_OF_CHAINAGE, strict=True):
            if rest in marks.split() and (is_chainage or (has_tunnel and unit in METRES_PER_UNIT)):
                found.setdefault(role, column)
        # Beside coordinates, "ch" may be a radio channel, and a station a sensor.
        if is_complete(roles):
            is_chainage = is_chainage and has_tunnel and words != ["ch"]
        elif rest in ("station", "sta") and has_tunnel and roles.get("id", column).index != index:
            is_chainage, rest = True, ""
        if is_chainage and not rest and (has_tunnel or "id" in roles) and "to" not in roles:
            found.setdefault("chainage", column)
    if all(role in found for role in CHAINAGES):
        found.pop("chainage", None)
    else:
        found = {role: column for role, column in found.items() if role == "chainage"}
    taken = {column.index for column in found.values()}
    return {role: column for role, column in roles.items() if column.index not in taken} | found


def tunnel_column(headings: Sequence[str]) -> Column | None:
    """The column that names each row's tunnel."""
    names = [name_and_unit(heading)[0].removesuffix("name") for heading in headings]
    return next((Column(names.index(name)) for name in _OF_TUNNEL if name in names), None)


def is_complete(roles: Collection[str]) -> bool:
    """Whether columns of these roles are enough to make a layout."""
    return any(all(role in roles for role in needed) for needed in _COMPLETE)


def role_named(name: str) -> str | None:
    """The role of a usual heading, given in lower case and without spaces or signs."""
    return _ROLES[name][0] if name in _ROLES else None


def words_and_unit(heading: str) -> tuple[list[str], str | None]:
    """A heading's words and unit: "RoadwayLength (ft)" is "roadway" and "length", in feet.

    A remark in brackets that may be some other unit is given as the unit, to be refused.
    """
    heading = heading[:_LONGEST_HEADING].lstrip("% ")
    remarked = _REMARKED.fullmatch(heading)
    title, remark = (remarked[1], remarked[2].strip()) if remarked else (heading, "")
    words = _words(title)
    if len(words) == 1 and (glued := _GLUED.fullmatch(words[0])):
        words = list(glued.groups())
    words, unit = _without_unit(words) if len(words) > 1 else (words, None)
    if _DERIVED.search(remark):
        return words, remark
    unit = UNITS.get(remark) or _without_unit(_words(remark))[1] or unit
    return words, unit or (remark if remark and not _NO_UNIT.search(remark) else None)


def name_and_unit(heading: str) -> tuple[str, str | None]:
    """A heading's plain name and unit: "Pipe Length (ft)" is "pipelength" in feet."""
    words, unit = words_and_unit(heading)
    name = "".join(words)
    if unit is None or unit in UNITS.values():
        return name, unit
    if role_named(name) in ("lon", "lat", "id", "from", "to"):
        return name, None
    return (name, unit) if role_named(name) in LENGTHS else ("".join(_words(heading)), None)


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced)).casefold()
    return re.findall(r"[^\W_]+|[%°]", plain.replace("d bm", "dbm").replace("ft us", "usft"))


def _without_unit(words: list[str]) -> tuple[list[str], str | None]:
    """The other words, and the unit: the last word, or the only length, as in "ft asl"."""
    inner = [k for k, word in enumerate(words) if word in LENGTH_WORDS]
    if not (words and words[-1] in UNITS) and len(inner) != 1:
        return words, None
    at = len(words) - 1 if words[-1] in UNITS else inner[0]
    before = words[: at - 1] if at > 1 and words[at - 1] == "in" else words[:at]
    return before + words[at + 1 :], UNITS[words[at]]


class SignalOptions(LayoutSettings):
    """Reading options that mark their table as a survey."""


def recognise_signals(headings: Sequence[str]) -> dict[str, Column]:
    parsed = [words_and_unit(heading) for heading in headings]
    names = ["".join(words) for words, _ in parsed]
    roles = {role: each for role, each in recognise(headings).items() if role in ("from", "to")}
    for role, (whole, marks) in _OF_SIGNALS.items():
        found = [names.index(name) for name in whole.split() if name in names]
        found += [
            index
            for index, (words, _) in enumerate(parsed)
            if set(words) & set(marks.split()) and _OTHER_QUANTITY.isdisjoint(words)
        ]
        if role == TX_POWER:  # "TX (dBm)" is no sender
            found += [k for k, each in enumerate(parsed) if each == (["tx"], "dBm")]
        if found and role not in roles:
            roles = {other: each for other, each in roles.items() if each.index != found[0]}
            roles[role] = Column(found[0], parsed[found[0]][1])
    return roles
