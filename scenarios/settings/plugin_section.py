"""What the sections that may name a plug-in share."""

from collections.abc import Collection
from functools import reduce
from pathlib import Path
from typing import Any, ClassVar, Self, TypeVar

from pydantic import GetPydanticSchema, ValidationInfo, model_validator
from pydantic_core import core_schema

from scenarios.errors import InputError, suggestion
from scenarios.plugins import KINDS, Given, Kind, find_file, find_plugin, is_plugin
from scenarios.settings.base import KeyedError, Section

Whole = TypeVar("Whole", bound=Section)

FOUND_IN = (
    "Default: `module.py` beside the scenario or in the working folder, else an installed module."
)


def name_of(kind: Kind, built_in: Collection[str]) -> GetPydanticSchema:
    """Accept a built-in name in any letter case, or a plug-in."""

    def read(written: object) -> str:
        if isinstance(written, Given):
            if kind.accepts(written.target):
                return written
        elif kind.accepts(written):
            return Given.of(written)
        elif isinstance(written, str):
            word = written.strip()
            if word.lower() in built_in:
                return word.lower()
            if is_plugin(word) or word in kind.installed():
                return word
            hint = suggestion(word.lower(), [*built_in, *kind.installed()])
            if word.endswith(".py"):
                hint = f'Add the name of what it defines, as in "{word}:mine".'
            raise InputError(f'"{written}" is not a known {kind.noun}. {hint}')
        raise InputError(f'expected a name, such as "{next(iter(built_in))}", or {kind.expected}')

    schema = core_schema.no_info_plain_validator_function(
        read, serialization=core_schema.plain_serializer_function_ser_schema(_plain)
    )
    return GetPydanticSchema(lambda *_: schema)


def _plain(name: str) -> str:
    return str(name)


class PluginSection(Section):
    """It has the field of its `plugin_kind`, annotated with `name_of`, and the field `file`."""

    plugin_kind: ClassVar[Kind]

    @property
    def plugin_name(self) -> str:
        name: str = getattr(self, self.plugin_kind.field)
        return name

    @property
    def has_plugin(self) -> bool:
        return is_plugin(self.plugin_name)

    def plugin(self) -> Any:
        """The class or function, where `has_plugin`. This runs the user's module."""
        try:
            return find_plugin(self.plugin_kind, self.plugin_name, vars(self)["file"])
        except InputError as error:
            raise KeyedError(self.plugin_kind.field, str(error)) from None

    @model_validator(mode="before")
    @classmethod
    def _find_the_file(cls, table: Any, info: ValidationInfo) -> Any:
        """So that a saved scenario names it, and runs again from any folder."""
        if not isinstance(table, dict) or "file" in table:
            return table
        name = table.get(cls.plugin_kind.field)
        name = Given.of(name) if cls.plugin_kind.accepts(name) else name
        if not (isinstance(name, str) and is_plugin(name)):
            return table
        file = find_file(name, (info.context or {}).get("folder", Path.cwd()))
        return table if file is None else {**table, "file": str(file)}

    @model_validator(mode="after")
    def _plugin_loads(self, info: ValidationInfo) -> Self:
        if vars(self)["file"] is not None and not is_plugin(self.plugin_name):
            noun = "function" if self.plugin_kind.base is None else "Class"
            raise KeyedError("file", f'goes with a name of the form "module:{noun}"')
        if (info.context or {}).get("may_run_code") and self.has_plugin:
            self.plugin()
        return self


def plugin_sections(scenario: Section) -> list[PluginSection]:
    """Those that name a plug-in."""
    sections: list[Any] = [reduce(getattr, kind.section, scenario) for kind in KINDS]
    return [section for section in sections if section.has_plugin]


def holding_plugins(scenario: Whole) -> Whole:
    """A copy that holds each plug-in that a simulation calls, and so needs none of their files."""
    for section in plugin_sections(scenario):
        if section.plugin_kind.in_workers:
            name = Given.of(section.plugin(), str(section.plugin_name))
            scenario = _changed(scenario, section.plugin_kind.key, name)
    return scenario


def for_a_worker(scenario: Whole) -> Whole:
    """A copy that only names the other plug-ins, which may not bear sending."""
    for section in plugin_sections(scenario):
        if not section.plugin_kind.in_workers:
            scenario = _changed(scenario, section.plugin_kind.key, str(section.plugin_name))
    return scenario


def _changed(section: Whole, key: str, value: object) -> Whole:
    first, _, rest = key.partition(".")
    value = _changed(getattr(section, first), rest, value) if rest else value
    return section.model_copy(update={first: value})
