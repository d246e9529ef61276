"""Shapefiles (loose or zipped) and GeoPackages, read by GDAL."""

import struct
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts.raw_layout import RawLayout
from scenarios.readers.features import Features, Properties, add_geometries, stated_units
from scenarios.settings.layout import LayoutSettings
from scenarios.settings.paths import SHAPEFILE_COMPANIONS
from scenarios.text.decoding import decode, members, opened_zip, read_bytes

_SHAPEFILE_PARTS = (".shp", *SHAPEFILE_COMPANIONS)
_SHAPEFILE_START = b"\x00\x00\x27\x0a"
_GEOPACKAGE_START = b"SQLite format 3\x00"


@dataclass(frozen=True)
class Layer:
    name: str
    crs: str | None
    geometries: np.ndarray
    properties: list[Properties]


def read(path: Path, settings: LayoutSettings) -> RawLayout:
    features = Features(path.name, settings)
    systems = set()
    for layer in _layers(path, settings):
        wanted = [k for k, row in enumerate(layer.properties) if features.wants(row, (layer.name,))]
        add_geometries(features, layer.geometries[wanted], [layer.properties[k] for k in wanted])
        if wanted:
            # A GeoPackage must name a system, so it names a placeholder where there is none.
            systems.add(None if "undefined" in (layer.crs or "").lower()[:60] else layer.crs)
    if len(systems) > 1 and not settings.crs:
        raise InputError(
            f"{path.name}: its layers are in different coordinate systems. "
            "Choose the tunnels' layer with layout.layers."
        )
    return features.raw_layout(stated_units(crs=next(iter(systems), None)))


def _read_layers(path: Path, source: str, encoding: str | None) -> Iterator[Layer]:
    """The layers that have geometry. The caller has checked that the file is what it seems."""
    import pyogrio
    import shapely

    with _gdal_errors(source):
        names = [name for name, geometry_type in pyogrio.list_layers(path) if geometry_type]
    for name in names:
        with _gdal_errors(source):
            meta, _, shapes, columns = pyogrio.raw.read(
                path, layer=name, encoding=encoding, datetime_as_string=True
            )
            geometries = shapely.from_wkb(shapes, on_invalid="ignore")
        fields = dict(zip(meta["fields"], (column.tolist() for column in columns), strict=True))
        rows: list[Properties] = [
            {field: values[row] for field, values in fields.items()} for row in range(len(shapes))
        ]
        yield Layer(name, meta["crs"], geometries, rows)


@contextmanager
def _gdal_errors(source: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about measures, styles and field types
            yield
    except (RuntimeError, ValueError, LookupError) as error:  # pyogrio's are RuntimeErrors
        cause = str(error).split(";")[0].rpartition("/")[2][:160].rstrip(".")
        raise InputError(f"{source}: is cut off or damaged ({cause}). Export it again.") from None


def _layers(path: Path, settings: LayoutSettings) -> Iterator[Layer]:
    """GDAL sees only checked copies under plain names, so no path or content can redirect it."""
    for name, parts in _datasets(path).items():
        main = ".gpkg" if ".gpkg" in parts else ".shp"
        _check(parts, main, path.name)
        with tempfile.TemporaryDirectory() as folder:
            for suffix, data in parts.items():
                if suffix in (".prj", ".cpg"):  # GDAL passes over text that is not UTF-8
                    data = decode(data, f"{name}{suffix}")[0].strip().encode()
                Path(folder, f"copy{suffix}").write_bytes(data)
            encoding = settings.encoding if main == ".shp" else None
            for layer in _read_layers(Path(folder, f"copy{main}"), path.name, encoding):
                if ".prj" in parts and not (layer.crs or settings.crs or settings.units):
                    warn(
                        f"{name}.prj names no known coordinate system, so it is not used. Set "
                        'layout.crs, such as "EPSG:27700", or layout.units.'
                    )
                yield replace(layer, name=name) if main == ".shp" else layer


def _datasets(path: Path) -> dict[str, dict[str, bytes]]:
    """The content of each part of each data set, by name and suffix."""
    if path.suffix.lower() == ".shp":
        beside = [p for p in path.parent.iterdir() if p.stem.lower() == path.stem.lower()]
        parts = [part for part in beside if part.suffix.lower() in _SHAPEFILE_PARTS]
        return {path.stem: {part.suffix.lower(): read_bytes(part) for part in parts}}
    data = read_bytes(path)
    if not data.startswith(b"PK"):
        log = Path(f"{path}-wal")  # holds the latest edits while a GIS has the file open
        edits = {".gpkg-wal": read_bytes(log)} if log.is_file() else {}
        return {path.stem: {".gpkg": data, **edits}}
    found: dict[str, dict[str, bytes]] = {}
    with opened_zip(data, path.name) as archive:
        for name in members(archive, *_SHAPEFILE_PARTS, ".gpkg"):
            member = PurePosixPath(name)
            dataset = found.setdefault(str(member.with_suffix("")), {})
            dataset[member.suffix.lower()] = archive.read(name)
    found = {name: parts for name, parts in found.items() if ".shp" in parts or ".gpkg" in parts}
    if not found:
        raise InputError(
            f"{path.name}: holds no Shapefile, GeoPackage or GTFS feed. Unpack it first."
        )
    return found


def _check(parts: dict[str, bytes], main: str, source: str) -> None:
    data = parts[main]
    if not data.startswith(_GEOPACKAGE_START if main == ".gpkg" else _SHAPEFILE_START):
        raise InputError(f"{source}: is not a Shapefile or a GeoPackage. Export it again.")
    # GDAL picks its driver by content, and these drivers would open other files or addresses.
    if any(sign in data[:20_000] for sign in (b"<OGR", b"gdal_streamed_alg", b"WFS_Capabilities")):
        raise InputError(f"{source}: refers to other data, which is not followed. Export a copy.")
    if main == ".shp" and ".shx" not in parts:
        raise InputError(f"{source}: its .shx file is missing. Copy all the Shapefile's parts.")
    for suffix in sorted({".shp", ".shx", ".dbf"} & set(parts)):
        if len(parts[suffix]) < _stated_bytes(parts[suffix], suffix):
            raise InputError(f"{source}: the {suffix} file is cut off. Copy or export it again.")


def _stated_bytes(part: bytes, suffix: str) -> int:
    if suffix != ".dbf":
        return max(100, 2 * int.from_bytes(part[24:28]))
    rows, header_bytes, row_bytes = struct.unpack_from("<IHH", part[:12].ljust(12, b"\0"), 4)
    return int(max(32, header_bytes + rows * row_bytes))
