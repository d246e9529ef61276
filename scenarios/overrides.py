"""Changes to a scenario by dotted key, as `--set` gives them."""

import copy
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from protocols.registry import traits_of
from scenarios.errors import InputError
from scenarios.plugins import KINDS
from scenarios.settings.base import BUNDLED_PREFIX
from scenarios.settings.layout import GENERATOR_KEYS, SHARED_KEYS, LayoutSettings
from scenarios.settings.mac import MacSettings, names_a_plugin
from scenarios.settings.parameters import parameters_of
from scenarios.settings.paths import path_keys, table_at
from scenarios.settings.protocol import ProtocolSettings
from scenarios.settings.uncertain import SECTION as UNCERTAIN
from scenarios.settings.uncertain import by_dotted_key
from scenarios.stacks import find_protocol
from scenarios.text.toml import refuse_deep_keys
from simulator.settings import Settings

Table = dict[str, Any]

LISTS_OF_TABLES = ("faults", "mules")

_FILE_KEYS = tuple(set(LayoutSettings.keys()) - {*GENERATOR_KEYS, *SHARED_KEYS})
# Setting the key on the left takes the scenario's own rivals to it away.
_DISPLACES = {
    "layout.file": (*GENERATOR_KEYS, "graph"),
    "layout.links": (*GENERATOR_KEYS, "graph"),
    "layout.register": GENERATOR_KEYS,
    "layout.chainages": GENERATOR_KEYS,
    "layout.generator": _FILE_KEYS,
    "image.size": ("file", "previous", "delta", "compress"),
    "image.file": ("size",),
    "placement.stations": ("at", "radius"),
    "placement.radius": ("at", "stations"),
    **{kind.key: ("file",) for kind in KINDS},
    "placement.method": ("file", "at"),
}


class TypedKey(str):
    """A key from the command line, which takes the blame for the errors that it causes."""

    as_typed: str  # such as "--set radio.loss=2"

    @classmethod
    def of(cls, key: str, as_typed: str) -> "TypedKey":
        typed = cls(key.strip().lower())
        typed.as_typed = as_typed if len(as_typed) <= 100 else as_typed[:100] + "…"
        return typed


def tidy_key(key: str) -> str:
    return key if isinstance(key, TypedKey) else key.strip().lower()


def parse_assignments(assignments: Iterable[str]) -> Table:
    """From texts such as "radio.loss=0.1"."""
    overrides: Table = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f'--set {assignment}: write KEY=VALUE, such as "radio.loss=0.1".')
        typed = TypedKey.of(key, f"--set {assignment}")
        overrides.pop(typed, None)  # the last one counts, and takes the blame
        try:
            overrides[typed] = parse_value(value)
        except InputError as error:
            raise InputError(f"--set {typed[:80]}: {error}") from None
    return overrides


def parse_value(text: str) -> Any:
    """Lists, tables and quoted text are TOML. The rest stays text, and its key gives it a type."""
    text = text.strip()
    if not text:
        return None
    if text[0] not in "[{\"'":
        return text
    refuse_deep_keys(text, text[:20] + "…")
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if text.startswith("[") and text.endswith("]") and "{" not in text:
            return [item.strip(" \"'") for item in text[1:-1].split(",") if item.strip()]
        raise InputError(
            f"{text[:80]} is not a TOML value: check its quotes and brackets."
        ) from None


def apply_overrides(
    table: Table, overrides: Mapping[str, Any], folder: Path, may_run_code: bool = True
) -> Table:
    """A changed copy. A value of None removes its key, and paths are from the working folder."""
    table = copy.deepcopy(table)
    changes = {key.strip().lower(): value for key, value in overrides.items()}
    protocol = table["protocol"] if isinstance(table.get("protocol"), dict) else {}
    name = changes.get("protocol.name", protocol.get("name"))
    rivals = traits_of(name).rival_keys
    displaces = _DISPLACES | {f"protocol.{key}": rivals[key] for key in rivals}
    if isinstance(table.get(UNCERTAIN), dict):
        with suppress(InputError):  # validation will say that a key is there twice
            table[UNCERTAIN] = by_dotted_key(table[UNCERTAIN])
    for key in changes:
        _drop_ranges(table, key)
        if changes[key] is not None:
            for rival in displaces.get(key, ()):
                table_at(table, key.split(".")[:-1]).pop(rival, None)
                _drop_ranges(table, f"{key.rpartition('.')[0]}.{rival}")
    if changes.get("protocol.name") is not None:
        _keep_shared_parameters(table, changes["protocol.name"], folder, may_run_code)
    if "mac.kind" in changes and not names_a_plugin(changes["mac.kind"]):
        _drop_plugins_parameters(table_at(table, ["mac"]))
    for key, value in changes.items():
        is_path = tuple(key.split(".")) in path_keys(name) and isinstance(value, str | Path)
        if is_path and not str(value).startswith(BUNDLED_PREFIX):
            value = str(Path(value).expanduser().absolute())
        _assign(table, key, value)
    return table


def protocol_keys(name: Any, folder: Path) -> set[str] | None:
    """The keys of [protocol] that this protocol takes. None if there is no such protocol."""
    if (found := _settings_of(name, folder, may_run_code=True)) is None:
        return None
    chosen, settings_type = found
    own = {"preset"} if settings_type.presets else set()
    return {*parameters_of(settings_type), *own, *["file"] * chosen.has_plugin}


def _drop_ranges(table: Table, key: str) -> None:
    """That of the key, or all those of a section."""
    ranges = table_at(table, [UNCERTAIN])
    for each in [each for each in ranges if f"{each}.".startswith(f"{key}.")]:
        del ranges[each]


def _keep_shared_parameters(table: Table, name: Any, folder: Path, may_run_code: bool) -> None:
    """Another protocol inherits the parameters that it has too, such as `payload`."""
    section = table_at(table, ["protocol"])
    ranged = [each.partition(".") for each in table_at(table, [UNCERTAIN])]
    own = {*section, *(key for within, _, key in ranged if within == "protocol")}
    if not own:
        return
    if (found := _settings_of(name, folder, may_run_code)) is None:
        return
    chosen, settings_type = found
    if chosen.name == str(section.get("name", ProtocolSettings().name)).strip().lower():
        return
    kept = set(parameters_of(settings_type))
    if section.get("preset") in settings_type.presets:
        kept.add("preset")
    for key in own - kept:
        section.pop(key, None)
        _drop_ranges(table, f"protocol.{key}")


def _drop_plugins_parameters(mac: Table) -> None:
    if names_a_plugin(mac.get("kind")):
        for key in set(mac) - set(MacSettings.keys()):
            del mac[key]


def _settings_of(
    name: Any, folder: Path, may_run_code: bool
) -> tuple[ProtocolSettings, type[Settings]] | None:
    try:
        chosen = ProtocolSettings.model_validate({"name": name}, context={"folder": folder})
        protocol = find_protocol(chosen) if may_run_code or not chosen.has_plugin else None
    except (InputError, ValidationError):
        return None  # validation will say what is wrong with the name
    return chosen, Settings if protocol is None else protocol.settings_type


def _assign(table: Table, key: str, value: Any) -> None:
    *path, last = key.split(".", 1 if key.startswith(f"{UNCERTAIN}.") else -1)
    holder: Any = table
    for step in path:
        if isinstance(holder, list):
            holder = holder[_item(holder, step, key)]
        else:
            holder = holder.setdefault(step, [] if step in (*LISTS_OF_TABLES, "waves") else {})
        if not isinstance(holder, dict | list):
            raise InputError(f"{key}: {step} is a value, with no keys inside it.")
    if isinstance(holder, list):
        index = _item(holder, last, key)
        holder[index : index + 1] = [] if value is None else [value]
    elif value is None:
        holder.pop(last, None)
    else:
        holder[last] = value


def _item(items: list[Any], step: str, key: str) -> int:
    """The index that `step` names. One past the end adds an item."""
    if not step.isdecimal() or int(step) > len(items):
        raise InputError(f'{key}: number the item from 0 to {len(items)}, as in "faults.0.at".')
    if int(step) == len(items):
        items.append({})
    return int(step)
