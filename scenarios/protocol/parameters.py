"""A protocol's `Settings` as keys of the scenario file: `wait_ns` is written `wait = "2 s"`."""

import dataclasses
import math
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter, ValidationError

from scenarios import units
from scenarios.errors import InputError, suggestion
from scenarios.settings.base import KeyedError, UnknownKey
from scenarios.settings.protocol import ProtocolSettings
from simulator.phy.framing import Phy
from simulator.settings import Settings

_DIMENSION_BY_SUFFIX = {"_ns": units.DURATION, "_bytes": units.SIZE}


@dataclass(frozen=True)
class Parameter:
    key: str
    name: str
    kind: Any
    dimension: units.Dimension | None
    about: str
    least: float | None
    most: float | None

    def read(self, written: object) -> Any:
        value = self._convert(written)
        if isinstance(value, int | float) and not isinstance(value, bool):
            if not math.isfinite(value):
                raise InputError("must be a finite number")
            if self.least is not None and value < self.least:
                raise InputError(f"must be at least {self.write(self.least)}")
            if self.most is not None and value > self.most:
                raise InputError(f"must be at most {self.write(self.most)}")
        return value

    def write(self, value: Any) -> Any:
        return value if self.dimension is None or value is None else self.dimension.format(value)

    def _convert(self, written: object) -> Any:
        if self.dimension is not None:
            return self.dimension.parse(written)
        try:
            return TypeAdapter(self.kind).validate_python(written)
        except ValidationError as error:
            expected = error.errors()[0]["msg"].removeprefix("Input ").split(",")[0]
            raise InputError(f"{expected}, not {written!r}") from None


def parameters_of(settings_type: type[Settings]) -> dict[str, Parameter]:
    kinds = typing.get_type_hints(settings_type)
    parameters = {}
    for field in dataclasses.fields(settings_type):
        suffix = next((each for each in _DIMENSION_BY_SUFFIX if field.name.endswith(each)), "")
        key = field.name.removesuffix(suffix).lower()
        parameters[key] = Parameter(
            key,
            field.name,
            kinds[field.name],
            _DIMENSION_BY_SUFFIX.get(suffix),
            field.metadata.get("about", ""),
            field.metadata.get("least", 0 if suffix else None),
            field.metadata.get("most"),
        )
    return parameters


def resolve_settings(
    settings_type: type[Settings], section: ProtocolSettings, phy: Phy
) -> Settings:
    """The user's values, over the preset's or those that suit the radio."""
    preset = None if section.preset is None else section.preset.strip().lower()
    if preset is not None and preset not in settings_type.presets:
        cure = suggestion(preset, settings_type.presets) if settings_type.presets else "Remove it."
        raise KeyedError("preset", f'{section.name} has no preset "{preset}". {cure}')
    parameters = parameters_of(settings_type)
    given = {}
    for key, written in section.parameters.items():
        if key not in parameters:
            raise UnknownKey(key, [*parameters, *ProtocolSettings.keys()])
        try:
            given[parameters[key].name] = parameters[key].read(written)
        except InputError as error:
            raise KeyedError(key, str(error)) from None
    values = settings_type.suited_to_given(phy, preset, given) | given
    try:
        settings = settings_type(**values)
        settings.check(phy)
    except (TypeError, ValueError) as error:
        raise KeyedError("", str(error)) from None
    return settings


def written_settings(settings: Settings) -> Mapping[str, Any]:
    """Every parameter, as a scenario file would give it."""
    return {
        key: parameter.write(getattr(settings, parameter.name))
        for key, parameter in parameters_of(type(settings)).items()
    }
