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

from protocols.registry import DEFAULT, ENTRIES, traits_of
from scenarios.errors import InputError
from scenarios.settings.base import InputPath, Section
from simulator.protocol import Protocol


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
    return word.lower() if word.lower() in ENTRIES else word


def _write_name(name: str) -> str:
    return "".join(name)


class ProtocolSettings(Section):
    model_config = ConfigDict(extra="allow")

    name: Annotated[str, PlainValidator(_read_name), PlainSerializer(_write_name)] = Field(
        DEFAULT, description="A built-in protocol, an installed one, `module:Class`, or `native`."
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
    def _find_the_stacks_files(cls, table: Any, info: ValidationInfo) -> Any:
        if not isinstance(table, dict):
            return table
        keys = traits_of(table.get("name")).file_keys
        named = (key for key in keys if isinstance(table.get(key), str | Path) and table[key])
        return table | {
            key: str(TypeAdapter(InputPath).validate_python(table[key], context=info.context))
            for key in named
        }
