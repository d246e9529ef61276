"""DXF drawings, read by GDAL: lines, polylines, arcs and splines in model space."""

import re
import tempfile
from pathlib import Path

from scenarios.errors import InputError
from scenarios.layouts.survey import Coordinates, Survey
from scenarios.readers.features import Features, Properties, as_text, said
from scenarios.readers.geometries import add_geometries
from scenarios.readers.gis import read_layers, refuse_virtual
from scenarios.settings.layout import LayoutSettings
from scenarios.text import decode, read_bytes

_INSUNITS = {1: "in", 2: "ft", 3: "mi", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 21: "us-ft"}
_NOT_TUNNELS = {
    "AcDbText": "label",
    "AcDbMText": "label",
    "AcDbDimension": "dimension",
    "AcDbLeader": "leader",
    "AcDbMLeader": "leader",
    "AcDbHatch": "hatch pattern",
}
# Old files have no subclass markers, so such entities are given one.
_UNMARKED = {"TEXT": "AcDbText", "DIMENSION": "AcDbDimension", "CIRCLE": "AcDbCircle"}


def read(path: Path, settings: LayoutSettings) -> Survey:
    text = _checked_text(path, settings.encoding)
    features = Features(path.name, settings)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy.dxf")
        copy.write_text(text, encoding="utf-8")
        layers = list(read_layers(copy, path.name, "utf-8"))
    for layer in layers:
        wanted = [k for k, entity in enumerate(layer.properties) if _is_wanted(entity, features)]
        add_geometries(features, layer.geometries[wanted], [{}] * len(wanted))
    return features.survey(_units(text, settings, path.name))


def _checked_text(path: Path, encoding: str | None) -> str:
    """The drawing with its group codes in plain form, if it is whole."""
    data = read_bytes(path)
    if data.startswith((b"AutoCAD Binary DXF", b"AC10")):
        raise InputError(f"{path.name}: is a binary drawing. Save it as ASCII DXF.")
    if page := re.search(rb"\$DWGCODEPAGE\s+3\s+ANSI_(125\d|9(?:32|36|49|50))\s", data[:20_000]):
        try:
            data.decode()
        except UnicodeError:
            encoding = encoding or f"cp{page[1].decode()}"
    lines = decode(data, path.name, encoding)[0].strip().split("\n")
    pairs = []
    for at in range(0, len(lines) - 1, 2):
        code, value = lines[at].strip(), lines[at + 1].strip()
        if not re.fullmatch(r"-?\d{1,4}", code):
            raise InputError(
                f"{path.name}: line {at + 1}: is not a DXF group code. Export it again."
            )
        pairs.append(_pair(int(code), value, f"{path.name}: line {at + 2}"))
        if pairs[-1] == "0\nEOF\n":
            text = "".join(pairs)
            refuse_virtual(text[:20_000].encode(), path.name)
            return text
    raise InputError(f"{path.name}: line {len(lines)}: is cut off before EOF. Export it again.")


def _pair(code: int, value: str, place: str) -> str:
    if code == 999:  # a comment
        return ""
    if 10 <= code <= 59:  # GDAL would read anything but a number as 0
        value = value.replace(",", ".")
        if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", value):
            raise InputError(f'{place}: "{value[:40]}" is not a number. Export the drawing again.')
    marker = f"100\n{_UNMARKED[value]}\n" if code == 0 and value in _UNMARKED else ""
    return f"{code}\n{value}\n{marker}"


def _is_wanted(entity: Properties, features: Features) -> bool:
    classes = as_text(entity.get("SubClasses")).split(":")
    kind = next((_NOT_TUNNELS[name] for name in classes if name in _NOT_TUNNELS), None)
    if "AcDbCircle" in classes and "AcDbArc" not in classes:
        kind = "circle"
    if as_text(entity.get("PaperSpace")) in ("1", "True"):
        kind = "paper-space object"
    if kind:
        features.pass_over(kind)
        return False
    if "AcDbBlockReference" in classes and not features.settings.layers:
        features.pass_over("block insert")  # mostly symbols; naming their layer reads them
        return False
    return features.wants({}, (as_text(entity.get("Layer")) or "0",))


def _units(text: str, settings: LayoutSettings, source: str) -> Coordinates:
    declared = re.search(r"\n\$INSUNITS\n70\n(\d{1,3})\n", text)
    if not declared or not int(declared[1]) or settings.units:
        return said()
    if int(declared[1]) not in _INSUNITS:
        raise InputError(f"{source}: $INSUNITS {declared[1]} is not supported. Set layout.units.")
    return said(_INSUNITS[int(declared[1])], basis="as $INSUNITS says")
