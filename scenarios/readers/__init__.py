"""Readers of layout files. Each module's `read(path, settings)` returns a `Survey`."""

from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

from scenarios.errors import InputError, warn
from scenarios.layouts.survey import Graph, Survey
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import check_file


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: str
    module: str  # imported only when a file needs it
    options: str  # the reading options that it heeds


_OPTIONS = ("layers", "where", "columns", "decimal", "encoding")
_TABLE = "where columns decimal encoding"
FORMATS = (
    Format("GeoJSON", ".geojson .json", "geojson", "where columns encoding"),
    Format("KML", ".kml .kmz", "kml", "layers where columns encoding"),
    Format("Shapefile or GeoPackage", ".shp .gpkg .zip", "gis", "layers where columns encoding"),
    Format("DXF", ".dxf", "dxf", "layers encoding"),
    Format("EPANET or SWMM", ".inp", "inp", "encoding"),
    Format(
        "text table", ".csv .tsv .txt .dat .tab .xyz .edges .edgelist .out", "delimited", _TABLE
    ),
    Format("workbook", ".xlsx .xlsm .xls .ods", "workbook", "layers where columns decimal"),
    Format("GraphML", ".graphml", "graphml", "columns decimal encoding"),
    Format("Cooja", ".csc", "cooja", "encoding"),
    Format("k7", ".k7", "k7", "where encoding"),
)


def read_survey(settings: LayoutSettings) -> Survey:
    """What `file` and `links` hold between them."""
    paths = [path for path in (settings.file, settings.links) if path]
    formats = [_checked_format(path) for path in paths]
    for key in settings.changed_keys():
        if key in _OPTIONS and not any(key in kind.options.split() for kind in formats):
            warn(f"{paths[0].name}: layout.{key} does nothing in {formats[0].name} files.")
    surveys: list[Survey] = [
        import_module(f"{__name__}.{kind.module}").read(path, settings)
        for path, kind in zip(paths, formats, strict=True)
    ]
    first, last = surveys[0], surveys[-1]
    if settings.links is None:
        return first
    if not isinstance(last, Graph) or last.links is None:
        raise InputError(
            f"{paths[-1].name}: holds no links between named nodes. Name its from and to columns "
            "in layout.columns, or give it as layout.file."
        )
    if not isinstance(first, Graph) or (settings.file and first.nodes is None):
        raise InputError(f"{paths[0].name}: holds no nodes for layout.links to join. Remove one.")
    if paths[0] != paths[-1] and first.links:
        warn(f"{paths[0].name}: its own links give way to those of {paths[-1].name}.")
    return replace(first, links=last.links, notes=first.notes + last.notes, is_pipework=False)


def _format_of(path: Path) -> Format | None:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    return next((kind for kind in FORMATS if suffix in kind.suffixes.split()), None)


def _checked_format(path: Path) -> Format:
    check_file(path)
    if kind := _format_of(path):
        return kind
    known = " ".join(kind.suffixes for kind in FORMATS)
    raise InputError(f"{path.name}: is not a known kind of layout. Export it as one of: {known}")
