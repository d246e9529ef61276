"""What all drawing formats share: choosing layers and features, and sorting lines from points."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from scenarios.errors import InputError, suggestion
from scenarios.layouts.graphs import Floats
from scenarios.layouts.raw_layout import CentreLines, Coordinates, Graph, Nodes, RawLayout
from scenarios.readers.naming import OF_LINES, OF_PLACES, naming_of_features
from scenarios.settings.layout import LayoutSettings
from scenarios.text.cells import as_text
from scenarios.text.phrases import counted

Properties = Mapping[str, object]
_ID_PROPERTIES = ("id", "node_id", "node", "name", "label")
_POINT, _LINE, _RING, _POLYGON = range(4)  # Shapely's type ids; higher ones are collections
_SPLAY = re.compile(r"(?i)(?<![a-z])splay")
_CENTRE_LINE = re.compile(r"(?i)cent(re|er)|\blegs?\b|\bshots?\b")
_FALSE = ("", "0", "false", "no", "f", "n")
_SPLAY_VALUES = ("splay", "Splay", "SPLAY")
_ZERO_DECIMALS = re.compile(r"^(-?\d+)\.0+$")


class Features:
    """Collects a file's features. Lines win; a file of points alone gives sensor positions."""

    def __init__(self, source: str, settings: LayoutSettings) -> None:
        self.source = source
        self.settings = settings
        self.notes: list[str] = []
        self._vertices: list[Floats] = []
        self._line_sizes: list[int] = []
        self._line_properties: list[Properties] = []
        self._points: list[Sequence[float]] = []
        self._point_properties: list[Properties] = []
        self._wanted_properties: list[Properties] = []
        self._passed_over: Counter[str] = Counter()
        self._layers: dict[tuple[str, ...], bool] = {}

    def wants(self, properties: Properties, layers: tuple[str, ...] = ()) -> bool:
        """Whether a feature passes layout.layers and layout.where."""
        if not self.has_layer(layers):
            self.pass_over("other-layer feature")
            return False
        if not self.passes_filter(properties):
            self.pass_over("filtered-out feature")
            return False
        self._wanted_properties.append(properties)
        return True

    def has_layer(self, layers: tuple[str, ...]) -> bool:
        if layers not in self._layers:
            self._layers[layers] = is_chosen(layers, self.settings.layers)
        return self._layers[layers]

    def passes_filter(self, properties: Properties) -> bool:
        if not self.settings.where:
            return True
        found = {key.casefold(): value for key, value in properties.items()}
        wanted = self.settings.where.items()
        return all(same_value(found.get(key.casefold()), value) for key, value in wanted)

    def add_lines(
        self, vertices: Floats, sizes: Sequence[int], properties: Sequence[Properties] = ()
    ) -> None:
        self._vertices.append(vertices)
        self._line_sizes.extend(sizes)
        self._line_properties.extend(properties or [{}] * len(sizes))

    def add_point(self, point: Sequence[float], properties: Properties) -> None:
        self._points.append(point)
        self._point_properties.append(properties)

    def pass_over(self, kind: str, count: int = 1) -> None:
        self._passed_over[kind] += count

    def raw_layout(self, units: Coordinates) -> RawLayout:
        """The result, with the units of `units`."""
        names = list(dict.fromkeys(name for layers in self._layers for name in layers))
        check_layers(self.source, names, self.settings.layers)
        if len(names) > 1 and not self.settings.layers:
            shown = ", ".join(names[:12]) + (", …" if len(names) > 12 else "")
            self.notes.append(f"Read all layers (see layout.layers): {shown}.")
        if sum(self._line_sizes) and not (self._points and self.settings.links):
            places = naming_of_features(self._point_properties, OF_PLACES).names
            named = [point for point, name in enumerate(places) if name]
            self.pass_over("point", len(self._points) - len(named))
            line = np.repeat(np.arange(len(self._line_sizes)), self._line_sizes)
            coordinates = replace(units, values=np.concatenate(self._vertices))
            layers = [path[-1] for path, is_read in self._layers.items() if is_read and path]
            cure = setting_without_splays(self._wanted_properties, layers, self.settings.where)
            return CentreLines(
                coordinates,
                line,
                self._all_notes(),
                splay_cure=cure,
                naming=naming_of_features(
                    self._line_properties, OF_LINES, self.settings.columns.name
                ),
                points=np.array([self._points[point] for point in named], float).reshape(-1, 3),
                point_naming=naming_of_features(
                    [self._point_properties[point] for point in named], OF_PLACES
                ),
            )
        if self._points:
            self.pass_over("line", len(self._line_sizes))
            nodes = Nodes(
                self._point_ids(),
                replace(units, values=np.array(self._points)),
                naming_of_features(self._point_properties, ()),
            )
            return Graph(nodes, notes=self._all_notes())
        only = f", only {self._passed_over_text()}" if +self._passed_over else ""
        is_filtered = self._passed_over["filtered-out feature"]
        cure = "Check layout.where" if is_filtered else "Export the tunnels' centre lines"
        raise InputError(f"{self.source}: holds no lines or points{only}. {cure}.")

    def _passed_over_text(self) -> str:
        return ", ".join(counted(count, kind) for kind, count in (+self._passed_over).items())

    def _all_notes(self) -> tuple[str, ...]:
        passed_over = [f"Passed over {self._passed_over_text()}."] if +self._passed_over else []
        return (*self.notes, *passed_over)

    def _point_ids(self) -> list[str] | None:
        keys = {key.casefold(): key for key in self._point_properties[0]}
        named = self.settings.columns.id
        if named and named.casefold() not in keys:
            hint = suggestion(named, keys)
            raise InputError(f'{self.source}: the points have no property "{named}". {hint}')
        for key in (named.casefold(),) if named else _ID_PROPERTIES:
            ids = [as_text(found.get(keys.get(key, ""))) for found in self._point_properties]
            commonest, count = Counter(ids).most_common(1)[0]
            if all(ids) and count == 1:
                return ids
            if named or (all(ids) and key.endswith("id") and count < len(ids)):
                fault = f'{count} points have the {key} "{commonest}"'
                raise InputError(
                    f"{self.source}: {fault if all(ids) else f'a point has no {key}'}. "
                    "Give each its own, or name another property in layout.columns.id."
                )
        return None


def stated_units(
    unit: str | None = None,
    crs: str | None = None,
    basis: str = "as the file says",
    usually_degrees: bool = False,
) -> Coordinates:
    """What a file says about its units, for `Features.raw_layout`."""
    return Coordinates(np.empty((0, 3)), unit, crs, basis, usually_degrees)


def same_value(found: object, wanted: str) -> bool:
    """Whatever the letter case, and although a whole number was saved as 11.0."""
    first, second = (_ZERO_DECIMALS.sub(r"\1", text) for text in (as_text(found), wanted))
    return first.casefold() == second.casefold()


def is_chosen(names: Iterable[str], patterns: Sequence[str]) -> bool:
    return not patterns or any(
        fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))
        for name in names
        for pattern in patterns
    )


def check_layers(source: str, names: Sequence[str], patterns: Sequence[str]) -> None:
    for pattern in patterns:
        if names and not is_chosen(names, [pattern]):
            hint = suggestion(pattern, [name.lower() for name in names])
            raise InputError(f'{source}: layout.layers: there is no "{pattern}". {hint}')


def add_geometries(
    features: Features, geometries: np.ndarray, properties: Sequence[Properties]
) -> None:
    import shapely

    owner = np.flatnonzero(~shapely.is_missing(geometries) & ~shapely.is_empty(geometries))
    features.pass_over("empty feature", len(geometries) - len(owner))
    parts = geometries[owner]
    while ((kind := shapely.get_type_id(parts)) > _POLYGON).any():
        parts, whole = shapely.get_parts(parts, return_index=True)
        filled = ~shapely.is_empty(parts)
        parts, owner = parts[filled], owner[whole][filled]
    features.pass_over("polygon", int((kind == _POLYGON).sum()))
    is_line = (kind == _LINE) | (kind == _RING)
    lines, of_lines = parts[is_line], [properties[each] for each in owner[is_line].tolist()]
    vertices = shapely.get_coordinates(lines, include_z=True)
    features.add_lines(vertices, shapely.get_num_coordinates(lines).tolist(), of_lines)
    points = shapely.get_coordinates(parts[kind == _POINT], include_z=True)
    for point, feature in zip(points.tolist(), owner[kind == _POINT].tolist(), strict=True):
        features.add_point(point, properties[feature])


def setting_without_splays(
    properties: Sequence[Mapping[str, object]], layers: Sequence[str], where: Mapping[str, str]
) -> str | None:
    """The key and value that leave such shots out, if the features or layers mark any."""
    if wanted := _filter(properties):
        pairs = (
            f"{_toml(key, '[A-Za-z_]+')} = {_toml(v, '0')}"
            for key, v in {**where, **wanted}.items()
        )
        return f"layout.where = {{ {', '.join(pairs)} }}"
    passages = [name for name in layers if not _SPLAY.search(name) and name != "Surface"]
    has_surface = "Surface" in layers and "CentreLine" in layers  # as Survex names them
    if passages and (has_surface or any(map(_SPLAY.search, layers))):
        chosen = [name for name in passages if _CENTRE_LINE.search(name)] or passages
        return f"layout.layers = {json.dumps(chosen, ensure_ascii=False)}"
    return None


def _filter(properties: Sequence[Mapping[str, object]]) -> dict[str, str]:
    keys = {key for found in properties for key in found}
    flags = {key for key in keys if _SPLAY.search(key) or key == "_SURFACE"}
    kinds = {key for found in properties for key, value in found.items() if value in _SPLAY_VALUES}
    wanted = {}
    for key in sorted(flags | kinds):
        values = {as_text(found[key]).casefold() for found in properties if key in found}
        plain = values - {"splay"} if key in kinds else values.intersection(_FALSE)
        is_on_all = all(key in found for found in properties)
        if plain != values and (len(plain) == 1 or not (plain or is_on_all)):
            wanted[key] = min(plain, default="")
    return wanted


def _toml(text: str, bare: str) -> str:
    return text if re.fullmatch(bare, text) else json.dumps(text, ensure_ascii=False)
