"""Files that we know and do not read, each with the way to get a layout from it."""

import re

_SURVEXPORT = "survexport --dxf --legs --full-coordinates"
_COMPASS = (
    f"is a Compass survey. Compile it to a plot in Compass, run Survex's \"{_SURVEXPORT} cave.plt "
    'cave.dxf", and read the DXF file'
)
_ADVICE = {
    ".svx": f'is a Survex survey. Run "cavern cave.svx", then "{_SURVEXPORT} cave.3d cave.dxf", '
    "and read the DXF file",
    ".3d": f'is a Survex model. Run "{_SURVEXPORT} cave.3d cave.dxf", and read the DXF file',
    ".th .th2 .lox .thconfig": 'is a Therion file. Add "export model -fmt esri -o model" to the '
    "thconfig, and read model/shots3d.shp with layout.where = { _SPLAY = 0, _SURFACE = 0 }",
    ".mak .plt": _COMPASS,
    ".dwg": "is an AutoCAD drawing. Save it as ASCII DXF",
    ".dtm": "is a surface, without centre lines. Read the string file (.str) of the centre lines",
    ".pbf .o5m": 'is packed OpenStreetMap data. Run "osmium tags-filter map.osm.pbf w/tunnel=yes '
    '-o tunnels.osm", and read that file',
    ".bz2 .xz .7z .rar": "is packed. Unpack it first",
}
_COMPASS_DATA = re.compile(r"(?m)^\s*SURVEY NAME:")


def advice_for(name: str, suffix: str, sample: str) -> str | None:
    if suffix == ".dat" and _COMPASS_DATA.search(sample):
        return _COMPASS
    suffix = ".thconfig" if name.lower().startswith("thconfig") else suffix
    return next((text for suffixes, text in _ADVICE.items() if suffix in suffixes.split()), None)
