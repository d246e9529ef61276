"""DXF drawings. We choose the entities of model space, and GDAL works out their geometry."""

import math
import re
import tempfile
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path

from scenarios.errors import InputError
from scenarios.layouts.survey import Coordinates, Survey
from scenarios.limits import MAX_NESTING
from scenarios.readers.features import Features, said
from scenarios.readers.geometries import add_geometries
from scenarios.readers.gis import read_layers
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import check_size, decode, read_bytes

Record = list[tuple[int, str]]  # group codes and values, from one code 0 to the next

_INSUNITS = {
    "1": "in",
    "2": "ft",
    "3": "mi",
    "4": "mm",
    "5": "cm",
    "6": "m",
    "7": "km",
    "10": "yd",
    "21": "us-ft",
}
_CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "SPLINE")
_PARTS = ("VERTEX", "ATTRIB", "SEQEND")  # they belong to the entity before them
_NAMES = {"TEXT": "label", "MTEXT": "label", "INSERT": "block insert", "HATCH": "hatch pattern"}
_NAME, _LAYER, _PAPER_SPACE, _COMMENT = 2, 8, 67, 999
_COLUMNS_AND_ROWS = (70, 71)
_BYTES_PER_GROUP = 12
_CODE = re.compile(r"-?\d{1,4}")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3\s+ANSI_(125[0-8]|932|936|949|950)\s")


def read(path: Path, settings: LayoutSettings) -> Survey:
    sections = _sections(_text(path, settings.encoding), path.name)
    features = Features(path.name, settings)
    entities = _chosen(sections.get("ENTITIES", [])[1:], features)
    blocks = sections.get("BLOCKS", [])[1:]
    _check_expansion(blocks, entities, path.name)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy.dxf")
        copy.write_text(_drawing(blocks, entities), encoding="utf-8")
        for layer in read_layers(copy, path.name, "utf-8") if entities else ():
            add_geometries(features, layer.geometries, [{}] * len(layer.geometries))
    return features.survey(_units(sections.get("HEADER", [[]])[0], settings, path.name))


def _text(path: Path, encoding: str | None) -> str:
    data = read_bytes(path)
    if data.startswith((b"AutoCAD Binary DXF", b"AC10")):
        raise InputError(f"{path.name}: is a binary drawing. Save it as ASCII DXF.")
    text, guess = decode(data, path.name, encoding)
    declared = _CODE_PAGE.search(data)
    return decode(data, path.name, f"cp{declared[1].decode()}")[0] if guess and declared else text


def _sections(text: str, source: str) -> dict[str, list[Record]]:
    sections: dict[str, list[Record]] = {}
    records: list[Record] = []
    for record in _records(text, source):
        if record[0][1] == "SECTION":
            records = sections.setdefault(dict(record[:2]).get(_NAME, "").upper(), [])
        if record[0][1] != "ENDSEC":
            records.append(record)
    return sections


def _records(text: str, source: str) -> Iterator[Record]:
    lines = text.strip().split("\n")
    record: Record = []
    for at in range(0, len(lines) - 1, 2):
        if not _CODE.fullmatch(lines[at].strip()):
            raise InputError(f"{source}: line {at + 1}: is not a DXF group code. Export it again.")
        code, value = int(lines[at]), lines[at + 1].strip()
        if code == 0:
            yield from [record] if record else []
            record, value = [], value.upper()
            if value == "EOF":
                return
        # GDAL would read anything but a number as 0.
        elif 10 <= code <= 59 and not _NUMBER.fullmatch(value := value.replace(",", ".")):
            raise InputError(
                f'{source}: line {at + 2}: "{value[:40]}" is not a number. Export it again.'
            )
        if code != _COMMENT:
            record.append((code, value))
    raise InputError(f"{source}: line {len(lines)}: is cut off before EOF. Export it again.")


def _chosen(records: list[Record], features: Features) -> list[Record]:
    # Blocks are mostly symbols: read them only from a named layer, or if there is nothing else.
    has_curves = any(record[0][1] in _CURVES for record in records)
    drawn = (*_CURVES, "POINT", *(["INSERT"] if features.settings.layers or not has_curves else []))
    chosen, is_chosen = [], False
    for record in records:
        kind, groups = record[0][1], dict(record)
        if kind not in _PARTS:
            is_chosen = False
            if groups.get(_PAPER_SPACE) == "1":
                features.pass_over("paper-space object")
            elif kind not in drawn:
                features.pass_over(_NAMES.get(kind, kind.lower()))
            else:
                is_chosen = features.wants({}, (_unescaped(groups.get(_LAYER, "0")),))
        if is_chosen and kind != "ATTRIB":
            chosen.append(record)
    return chosen


def _check_expansion(blocks: list[Record], entities: list[Record], source: str) -> None:
    """Blocks within blocks can make a small file enormous."""
    contents: dict[str, list[Record]] = {}
    members: list[Record] = []
    for record in blocks:
        if record[0][1] == "BLOCK":
            members = contents.setdefault(dict(record).get(_NAME, "").upper(), [])
        members.append(record)

    @cache
    def block_bytes(name: str, depth: int) -> int:
        if depth > MAX_NESTING:
            raise InputError(f"{source}: blocks nest over {MAX_NESTING} levels deep. Explode them.")
        return sum(record_bytes(record, depth) for record in contents.get(name, []))

    def record_bytes(record: Record, depth: int) -> int:
        size = _BYTES_PER_GROUP * len(record)
        if record[0][1] != "INSERT":
            return size
        groups = dict(record)
        counts = (re.sub(r"\D", "", groups.get(code, ""))[:9] for code in _COLUMNS_AND_ROWS)
        copies = math.prod(max(int(count or 1), 1) for count in counts)
        return copies * (size + block_bytes(groups.get(_NAME, "").upper(), depth + 1))

    check_size(source, sum(record_bytes(record, 0) for record in entities))


def _unescaped(name: str) -> str:
    return re.sub(r"\\U\+([0-9A-Ca-cEeFf][0-9A-Fa-f]{3})", lambda m: chr(int(m[1], 16)), name)


def _drawing(blocks: list[Record], entities: list[Record]) -> str:
    """A DXF file of bare geometry. Without its text, GDAL cannot take it for another format."""
    geometry = (*_CURVES, *_PARTS, "POINT", "INSERT", "BLOCK", "ENDBLK")
    parts = []
    for name, records in (("HEADER", []), ("BLOCKS", blocks), ("ENTITIES", entities)):
        pairs = (pair for record in records if record[0][1] in geometry for pair in record)
        body = "".join(f"{code}\n{_plain(code, value)}\n" for code, value in pairs)
        parts.append(f"0\nSECTION\n2\n{name}\n{body}0\nENDSEC\n")
    return "".join(parts) + "0\nEOF\n"


def _plain(code: int, value: str) -> str:
    is_geometry = code in (0, 100) or _NUMBER.fullmatch(value)
    return value.replace("<", "") if is_geometry else value.upper().encode().hex()[:200]


def _units(header: Record, settings: LayoutSettings, source: str) -> Coordinates:
    variables = {name: value for (_, name), (_, value) in pairwise(header)}
    declared = variables.get("$INSUNITS", "0")
    if declared == "0" or settings.units:
        return said()
    if declared not in _INSUNITS:
        raise InputError(f"{source}: $INSUNITS {declared} is not supported. Set layout.units.")
    return said(_INSUNITS[declared], basis="as $INSUNITS says")
