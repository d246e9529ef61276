"""What all sections share: strict keys, and field types that carry units.

A field's Python name holds its unit (`radius_m`); its alias is the key in the file (`radius`).
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationInfo,
    model_validator,
)

from scenarios import units
from scenarios.errors import InputError, suggestion

BUNDLED_FOLDER = Path(__file__).resolve().parents[1] / "bundled"
BUNDLED_PREFIX = "bundled:"  # names a bundled file wherever the package is installed
# The commas of "North main, 240 m from Sub 1", "Adit, ch 1+220" and "at (0, 5)" part nothing.
_BETWEEN_NAMES = re.compile(
    r",(?! [\d.]+ ?[A-Za-z]+ from (?![^,]* to )| ?(?i:ch|chainage|sta|km)[ .]+-?\d| \d+\+\d"
    r"|[-\d., ]{1,60}\))"
)


class Section(BaseModel):
    """A table of the scenario file. Describe each field: the reference is made from that."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @classmethod
    def takes_other_keys(cls, table: dict[str, Any]) -> bool:
        """Whether it leaves the keys that it does not know to a protocol or a plug-in."""
        return cls.model_config["extra"] != "forbid"

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        if isinstance(table, dict) and not cls.takes_other_keys(table):
            known = cls.keys()
            for key in table:
                if key not in known:
                    raise UnknownKey(key, known)
        return table


def changed_keys(section: Section) -> list[str]:
    """The keys whose values differ from the defaults."""
    return [
        field.alias or name
        for name, field in type(section).model_fields.items()
        if getattr(section, name) != field.get_default(call_default_factory=True)
    ]


class KeyedError(InputError):
    """A fault in one key, found by a check on its whole section."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@contextmanager
def within(section: str) -> Iterator[None]:
    """For a check of one section that is made from outside it."""
    try:
        yield
    except KeyedError as error:
        raise KeyedError(f"{section}.{error.key}", str(error)) from None


class UnknownKey(KeyedError):
    def __init__(self, key: str, known: Iterable[str]) -> None:
        super().__init__(key, f"unknown key. {suggestion(str(key), known)}")


def reads(dimension: units.Dimension) -> BeforeValidator:
    return BeforeValidator(dimension.parse)


def writes(dimension: units.Dimension) -> PlainSerializer:
    return PlainSerializer(dimension.format, return_type=str)


def choose(written: object, choices: Sequence[str]) -> str:
    """One of `choices`, written in any letter case."""
    word = str(written).strip().lower()
    if word not in choices:
        raise InputError(f'"{written}" is not known. {suggestion(word, choices)}')
    return word


def one_of(*choices: str) -> BeforeValidator:
    return BeforeValidator(lambda written: choose(written, choices))


def _node_id(written: object) -> str:
    """As the layout names it, also where a graph's nodes are tuples."""
    node = _as_tuples(written)
    if isinstance(node, bool) or not isinstance(node, str | Integral | tuple | frozenset):
        raise InputError(f'{written!r} is not a node id. Write ids in quotes, such as "17"')
    return str(node).strip()


def _as_tuples(written: object) -> object:
    """Loading has made lists of them."""
    return tuple(map(_as_tuples, written)) if isinstance(written, list) else written


def listed_names(text: str) -> list[str]:
    """The ids and places in a text, which commas part."""
    return [word for word in _BETWEEN_NAMES.split(text) if word.strip()]


def _listed(written: object) -> object:
    if isinstance(written, str):
        return listed_names(written)
    return [written] if isinstance(written, int | float) else written


def bundled_path(name: str) -> Path | None:
    """The file that a name such as "bundled:mine.geojson" stands for."""
    is_bundled = name.startswith(BUNDLED_PREFIX)
    return BUNDLED_FOLDER / name.removeprefix(BUNDLED_PREFIX) if is_bundled else None


def _beside_the_scenario(path: Path, info: ValidationInfo) -> Path:
    if bundled := bundled_path(str(path)):
        return bundled
    folder = (info.context or {}).get("folder", Path.cwd())
    found: Path = folder / path.expanduser()
    if "\\" in str(path) and not found.exists():
        found = folder / str(path).replace("\\", "/")
    return found.resolve()


def input_name(path: Path) -> str:
    """As a saved scenario names the file."""
    return BUNDLED_PREFIX + path.name if path.parent == BUNDLED_FOLDER else str(path)


Length = Annotated[float, reads(units.LENGTH), writes(units.LENGTH), Field(ge=0)]
Duration = Annotated[int, reads(units.DURATION), writes(units.DURATION), Field(ge=0)]
Size = Annotated[int, reads(units.SIZE), writes(units.SIZE), Field(ge=0)]
Energy = Annotated[float, reads(units.ENERGY), writes(units.ENERGY), Field(ge=0)]
Current = Annotated[float, reads(units.CURRENT), writes(units.CURRENT), Field(ge=0)]
Level = Annotated[float, reads(units.LEVEL), writes(units.LEVEL), Field(ge=-200, le=100)]
Gain = Annotated[float, reads(units.GAIN), writes(units.GAIN), Field(ge=0, le=200)]
Share = Annotated[float, reads(units.SHARE), Field(ge=0, le=1)]
NodeId = Annotated[str, BeforeValidator(_node_id)]
NodeIds = Annotated[tuple[NodeId, ...], BeforeValidator(_listed)]
InputPath = Annotated[Path, AfterValidator(_beside_the_scenario), PlainSerializer(input_name)]
