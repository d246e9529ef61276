"""[protocol]: its name, with its own parameters beside it."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)

from protocols.registry import DEFAULT, ENTRIES, entry_for, traits_of
from scenarios.plugins import PROTOCOL
from scenarios.settings.base import InputPath
from scenarios.settings.plugin_section import FOUND_IN, PluginSection, name_of


class ProtocolSettings(PluginSection):
    model_config = ConfigDict(extra="allow")
    plugin_kind = PROTOCOL

    name: Annotated[str, name_of(PROTOCOL, ENTRIES)] = Field(
        DEFAULT, description="A built-in protocol, an installed one, `module:Class`, or `native`."
    )
    preset: str | None = Field(
        None,
        description="`paper` gives Deluge and MNP their authors' timers. "
        "`zha` and `zigbee2mqtt` give Zigbee the habits of those servers.",
    )
    file: InputPath | None = Field(None, description=f"The file of `module:Class`. {FOUND_IN}")

    @property
    def has_plugin(self) -> bool:
        return self.file is not None or entry_for(self.name) is None

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    @model_validator(mode="before")
    @classmethod
    def _find_the_stacks_files(cls, table: Any, info: ValidationInfo) -> Any:
        if not isinstance(table, dict):
            return table
        keys = traits_of(table.get("name")).file_keys
        named = (key for key in keys if isinstance(table.get(key), str | Path) and table[key])
        return table | {
            key: str(TypeAdapter(InputPath).validate_python(table[key], context=info.context))
            for key in named
        }
