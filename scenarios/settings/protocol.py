"""[protocol]: its name, with its own parameters beside it."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)

from protocols.registry import BUILT_IN, NATIVE
from scenarios.errors import InputError
from scenarios.settings.base import InputPath, Section
from simulator.protocol import Protocol

FIRMWARE_KEYS = ("source", "library")


def is_native(name: object) -> bool:
    return isinstance(name, str) and name.strip().lower() == NATIVE


class ClassName(str):
    """The name of a class given from Python, which an import might not find again."""

    protocol: type[Protocol]


def _read_name(written: object) -> str:
    if isinstance(written, type) and issubclass(written, Protocol):
        name = ClassName(f"{written.__module__}:{written.__name__}")
        name.protocol = written
        return name
    if not isinstance(written, str):
        raise InputError('expected a name, such as "deluge", or a subclass of beltsim.Protocol')
    if isinstance(written, ClassName):
        return written
    word = written.strip()
    return word.lower() if word.lower() in BUILT_IN else word


def _write_name(name: str) -> str:
    return "".join(name)


class ProtocolSettings(Section):
    model_config = ConfigDict(extra="allow")

    name: Annotated[str, PlainValidator(_read_name), PlainSerializer(_write_name)] = Field(
        "deluge", description="A built-in protocol, an installed one, `module:Class`, or `native`."
    )
    preset: str | None = Field(
        None, description="`paper` gives Deluge and MNP their authors' timers."
    )
    file: InputPath | None = Field(
        None,
        description="The Python file of `module:Class`. Default: `module.py` beside the scenario "
        "or in the working folder, else an installed module.",
    )

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    @model_validator(mode="before")
    @classmethod
    def _find_the_file(cls, table: Any, info: ValidationInfo) -> Any:
        name = table.get("name") if isinstance(table, dict) else None
        if type(name) is not str or ":" not in name or "file" in table:
            return table
        module = name.strip().rsplit(":", 1)[0]
        relative = module if module.endswith(".py") else module.replace(".", "/") + ".py"
        for folder in ((info.context or {}).get("folder", Path.cwd()), Path.cwd()):
            if (folder / relative).is_file():
                return {**table, "file": str(folder / relative)}
        return table

    @model_validator(mode="before")
    @classmethod
    def _find_the_firmware(cls, table: Any, info: ValidationInfo) -> Any:
        if not (isinstance(table, dict) and is_native(table.get("name"))):
            return table
        find = TypeAdapter(InputPath).validate_python
        named = (key for key in FIRMWARE_KEYS if isinstance(table.get(key), str | Path))
        return table | {
            key: str(find(table[key], context=info.context)) for key in named if table[key]
        }
