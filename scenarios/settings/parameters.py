"""The `Settings` of a protocol or a MAC as keys: `wait_ns` is written `wait = "2 s"`."""

import dataclasses
import math
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer, PlainValidator, TypeAdapter, ValidationError

from scenarios import units
from scenarios.errors import InputError
from scenarios.settings.base import KeyedError, Section, UnknownKey, choose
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
        choices = typing.get_args(self.kind) if typing.get_origin(self.kind) is Literal else ()
        if choices and all(isinstance(each, str) and each.islower() for each in choices):
            return choose(written, choices)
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


def section_fields(settings_type: type[Settings]) -> dict[str, Any]:
    """Its parameters as the fields of a `Section`."""
    return {
        each.name: (
            Annotated[Any, PlainValidator(each.read), PlainSerializer(each.write)],
            Field(getattr(settings_type, each.name), alias=key, description=each.about),
        )
        for key, each in parameters_of(settings_type).items()
    }


def resolve_settings(
    settings_type: type[Settings],
    section: Section,
    phy: Phy,
    preset: str | None = None,
    known: Mapping[str, Any] | None = None,
) -> Settings:
    """The section's own keys and the `known` fields, over the preset's or the radio's defaults."""
    parameters = parameters_of(settings_type)
    given = dict(known or {})
    for key, written in (section.model_extra or {}).items():
        if key not in parameters:
            raise UnknownKey(key, [*parameters, *section.keys()])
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
