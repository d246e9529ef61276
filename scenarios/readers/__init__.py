"""Readers of layout files. Each module's `read(path, settings)` returns a `RawLayout`."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib import import_module
from pathlib import Path

from scenarios.errors import InputError, warn
from scenarios.layouts.live import LiveNetwork
from scenarios.layouts.raw_layout import Graph, Links, RawLayout, Register
from scenarios.readers.tables.headings import CHAINAGES, REGISTER_ROLES
from scenarios.readers.unreadable import advice_for, is_backup
from scenarios.settings.base import changed_keys
from scenarios.settings.layout import Columns, LayoutSettings
from scenarios.text.decoding import check_file, members, opened_zip, read_bytes


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: str
    module: str  # imported only when a file needs it
    options: str  # the reading options that it heeds
    sign: str = ""  # for a suffix that others share: a pattern in the file's start or its members


_OPTIONS = ("layers", "where", "columns", "decimal", "encoding")
_TABLE = "where columns decimal encoding"
_OSM = "layers where columns encoding"
_SAMPLE_BYTES = 8000
FORMATS = (
    Format(
        "Overpass",
        ".json .geojson",
        "osm",
        _OSM,
        r'\A(?![\s\S]*"coordinates"\s*:\s*\[)[\s\S]*"elements"\s*:',
    ),
    Format("OpenStreetMap", ".xml", "osm", _OSM, r"<osm[\s>]"),
    Format("OpenStreetMap", ".osm", "osm", _OSM),
    Format(
        "GTFS",
        ".zip",
        "gtfs",
        "where encoding",
        r"(?i)\A(?!.*\.(shp|gpkg)\b).*\b(shapes|stops)\.txt",
    ),
    Format("GeoJSON", ".geojson .json", "geojson", "where columns encoding"),
    Format("KML", ".kml .kmz", "kml", "layers where columns encoding"),
    Format("Shapefile or GeoPackage", ".shp .gpkg .zip", "gis", "layers where columns encoding"),
    Format("DXF", ".dxf", "dxf", "layers encoding"),
    Format("EPANET or SWMM", ".inp", "inp", "encoding"),
    Format(
        "text table", ".csv .tsv .txt .dat .tab .xyz .edges .edgelist .out .md", "delimited", _TABLE
    ),
    Format("workbook", ".xlsx .xlsm .xls .ods", "workbook", "layers where columns decimal"),
    Format("GraphML", ".graphml", "graphml", "columns decimal encoding"),
    Format("Graphviz", ".dot .gv", "dot", "columns decimal encoding"),
    Format("Surpac", ".str", "surpac", "layers where columns encoding"),
    Format("Cooja", ".csc", "cooja", "encoding"),
    Format("k7", ".k7", "k7", "where columns encoding"),
)
# An export is known by its content, since it may be saved under any name, or lie in a log.
LIVE = Format("live network", ".json .txt .dot .gv .md .out .dat", "live", "encoding")
_SIGNS_OF_LIVE = {  # a word that is quick to search for, and the pattern around it
    b"eeeAddr": rb'eeeAddr\\*"\s*:',
    b"linkquality": rb'"links\\*"\s*:\s*\[\s*\{[^{]{0,200}"linkquality',
    b"nwk": rb'"nwk\\*"\s*:',
    b"loc16": rb'loc16(\\*"\s*:|:0x)',
    b"{": rb'"0x[0-9a-fA-F]{16}\\*"\s*\[[^\]]{0,300}label\s*=\s*\\*"\{',
    b"card 0x": rb"card 0x[0-9a-fA-F]{16} \[",
}
_OF_A_DRAWING = re.compile(rb'"(coordinates|FeatureCollection|elements)"')


def read_raw_layout(settings: LayoutSettings) -> RawLayout:
    """What `file` and `links` hold between them, or else `graph`."""
    if settings.graph is not None:
        graph: Graph = import_module(f"{__name__}.inline_graph").read(settings.graph, settings)
        return graph
    paths = [path for path in (settings.file, settings.links) if path]
    formats = [_checked_format(path) for path in paths]
    for key in changed_keys(settings):
        if key in _OPTIONS and not any(key in kind.options.split() for kind in formats):
            warn(f"{paths[0].name}: layout.{key} does nothing in {formats[0].name} files.")
    found: list[RawLayout] = [
        import_module(f"{__name__}.{kind.module}").read(path, settings)
        for path, kind in zip(paths, formats, strict=True)
    ]
    first, last = found[0], found[-1]
    if settings.links is None:
        return first
    if isinstance(first, Graph) and first.register and not isinstance(last, Graph):
        raise InputError(
            f"{paths[-1].name}: is a drawing. Give it as layout.file, and {paths[0].name} as "
            "layout.register."
        )
    if not isinstance(last, Graph) or last.links is None:
        raise InputError(
            f"{paths[-1].name}: holds no links between named nodes. Name its from and to columns "
            "in layout.columns, or give it as layout.file."
        )
    if not isinstance(first, Graph) or (settings.file and first.nodes is None):
        raise InputError(f"{paths[0].name}: holds no nodes for layout.links to join. Remove one.")
    if paths[0] == paths[-1] and last.live:
        return last
    if last.live and first.nodes:
        join = import_module(f"{__name__}.live.positions").with_positions
        placed: Graph = join(last, first.nodes, paths[0].name, first.notes)
        return placed
    if paths[0] != paths[-1] and first.links:
        warn(f"{paths[0].name}: its own links give way to those of {paths[-1].name}.")
    return replace(first, links=last.links, notes=first.notes + last.notes, is_pipework=False)


def read_site(settings: LayoutSettings) -> tuple[RawLayout, Register | None, Links | None]:
    """The layout's own files, and its `register` and its table of `chainages`."""
    named = settings.columns.named()
    own_roles = {"register": REGISTER_ROLES, "chainages": CHAINAGES}
    paths = {"register": settings.register_file, "chainages": settings.chainages}
    tables: dict[str, Graph] = {}
    for key, path in paths.items():
        if path is not None:
            roles = {role: named.pop(role) for role in own_roles[key] if role in named}
            options = settings.model_dump(include={"decimal", "encoding", "chainage_units"})
            alone = LayoutSettings.model_construct(file=path, columns=Columns(**roles), **options)
            table = read_raw_layout(alone)
            tables[key] = table if isinstance(table, Graph) else Graph()
    register = tables["register"].register if "register" in tables else None
    if settings.register_file and register is None:
        raise InputError(
            f"{settings.register_file.name}: is not a register. Head its columns Sensor, Tunnel "
            "and Chainage, or name them in layout.columns."
        )
    chainages = tables["chainages"].links if "chainages" in tables else None
    if settings.chainages and (chainages is None or chainages.chainage_m is None):
        raise InputError(
            f'{settings.chainages.name}: has no columns "Start chainage" and "End chainage". Head '
            "them so, or name them in layout.columns."
        )
    if settings.file or settings.links or settings.graph:
        raw = read_raw_layout(settings.model_copy(update={"columns": Columns(**named)}))
    else:
        raw, chainages = Graph(links=chainages), None
    notes = raw.notes + tuple(note for table in tables.values() for note in table.notes)
    return replace(raw, notes=notes), register, chainages


def live_network_in(settings: LayoutSettings) -> LiveNetwork | None:
    """That of `file`, if it is the export of one. Any other file is left unread."""
    if settings.file is None or not _is_live(settings.file):
        return None
    export: Graph = import_module(f"{__name__}.live").read(settings.file, settings)
    return export.live


def _suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def _is_live(path: Path) -> bool:
    others = {suffix for kind in FORMATS for suffix in kind.suffixes.split()}
    if _suffix(path) in others - set(LIVE.suffixes.split()):
        return False
    check_file(path)
    status = path.stat()
    return _has_signs_of_live(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=8)  # a study loads its scenario once for each variant
def _has_signs_of_live(path: Path, *version: int) -> bool:
    data = read_bytes(path).replace(b"\0", b"")
    if data.startswith(b"SQLite") or _OF_A_DRAWING.search(data, 0, _SAMPLE_BYTES):
        return False
    return any(word in data and re.search(sign, data) for word, sign in _SIGNS_OF_LIVE.items())


def _checked_format(path: Path) -> Format:
    suffix = _suffix(path)
    sample = _sample(path, suffix)
    if _is_live(path) and not (suffix == ".db" or is_backup(sample)):
        return LIVE
    if advice := advice_for(path.name, suffix, sample):
        raise InputError(f"{path.name}: {advice}.")
    for kind in FORMATS:
        if suffix in kind.suffixes.split() and re.search(kind.sign, sample):
            return kind
    known = " ".join(kind.suffixes for kind in FORMATS if not kind.sign)
    raise InputError(f"{path.name}: is not a known kind of layout. Export it as one of: {known}")


def _sample(path: Path, suffix: str) -> str:
    """The start of a text in any encoding, or the names in an archive."""
    data = read_bytes(path)
    if suffix != ".zip" or not data.startswith(b"PK"):
        return data[:_SAMPLE_BYTES].replace(b"\0", b"").decode("latin-1")
    with opened_zip(data, path.name) as archive:
        return " ".join(members(archive, ""))
