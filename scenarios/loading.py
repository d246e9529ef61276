"""From a name, a file or a table to a validated `Scenario`."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from scenarios.blame import blaming_user
from scenarios.errors import InputError, suggestion, warn
from scenarios.implied import fill_in_from_export
from scenarios.limits import MAX_NESTING
from scenarios.overrides import LISTS_OF_TABLES, Table, TypedKey, apply_overrides
from scenarios.ranges import with_checked_ranges
from scenarios.readers import name_lists
from scenarios.readers.networkx_graph import graph_as_tables, is_graph
from scenarios.scenario import Scenario
from scenarios.settings.base import BUNDLED_FOLDER, KeyedError
from scenarios.settings.bounds import broken_bound
from scenarios.settings.hashes import changed_inputs
from scenarios.settings.paths import input_files, table_at
from scenarios.settings.placement import drop_outgrown_method
from scenarios.settings.plugin_section import plugin_sections
from scenarios.text.decoding import read_text
from scenarios.text.phrases import listed
from scenarios.text.toml import parse_toml

if TYPE_CHECKING:
    import networkx

    Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Scenario | networkx.Graph
else:  # NetworkX is slow to import
    Source = str | os.PathLike[str] | Mapping[str, Any] | Scenario

RESULT_FILE = "result.json"
_TABLES_OF_USER_KEYS = ("where", "tx_levels", "initial")
_LARGEST_SCENARIO_BYTES = 50_000_000


@dataclass(frozen=True)
class Draft:
    """A source as it was when read. It can be loaded many times, whatever happens to its file."""

    table: Table
    name: str  # for messages
    folder: Path  # where its paths start from
    changed: tuple[Path, ...] = ()  # the inputs of a saved result that now hold something else


def load(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
) -> Scenario:
    """A validated scenario from a bundled name, a TOML file, a layout file, a result or a dict.

    A NetworkX graph will do too, as the layout of a scenario that is otherwise the default.
    `overrides` changes it by dotted key, as in `{"radio.loss": 0.1}`. None removes a key.
    """
    return load_scenario(scenario, _with_seed(overrides, seed))


def load_without_code(
    scenario: Source, overrides: Mapping[str, Any] | None = None, *, seed: int | None = None
) -> Scenario:
    """`load` for work that simulates nothing. A plug-in is imported only once it is needed."""
    return load_scenario(scenario, _with_seed(overrides, seed), may_run_code=False)


def bundled_scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted(BUNDLED_FOLDER.glob("*.toml"))}


def load_scenario(
    source: Source | Draft, overrides: Mapping[str, Any] | None = None, may_run_code: bool = True
) -> Scenario:
    if isinstance(source, Scenario) and not overrides:
        return source
    draft = source if isinstance(source, Draft) else read_draft(source)
    name, overrides = draft.name, overrides or {}
    try:
        scenario = _validated(draft, overrides, may_run_code)
    except InputError as error:
        culprit = _culprit(str(error), draft, overrides, may_run_code)
        if culprit is None:
            raise
        raise InputError(f"{culprit}: {str(error).removeprefix(f'{name}: ')}") from None
    scenario = _fitted_to_a_small_layout(scenario, draft, overrides, may_run_code)
    if draft.changed:
        _warn_of_changed_inputs(draft, scenario)
    already_said = set(source.idle_settings()) if isinstance(source, Scenario) else set()
    for sentence in scenario.idle_settings():
        if sentence not in already_said:
            warn(f"{name}: {sentence}")
    return scenario


def _fitted_to_a_small_layout(
    scenario: Scenario, draft: Draft, overrides: Mapping[str, Any], may_run_code: bool
) -> Scenario:
    """A bundled scenario's count of stations is for its own layout, not a tiny generated one."""
    count, nodes = scenario.placement.stations, scenario.layout.nodes
    is_chosen = any(key.strip().lower() in ("placement", "placement.stations") for key in overrides)
    if draft.folder != BUNDLED_FOLDER or is_chosen or not count or not nodes or count < nodes:
        return scenario
    return _validated(draft, {"placement.stations": None, **overrides}, may_run_code)


def blaming(complaint: str, assignments: Iterable[str]) -> str:
    """The complaint about a key, with the `--set` that gave the key in place of the file's name.

    For those that arise after loading, such as of a node that the layout lacks.
    """
    for assignment in assignments:
        steps = assignment.partition("=")[0].strip().lower().split(".")
        names_nodes = steps[-1] in ("nodes", "between", "number", "route")
        is_of_an_item = steps[0] in LISTS_OF_TABLES and names_nodes
        place = re.escape(_place(steps[:2] if is_of_an_item else steps))
        if found := re.match(rf"(?:(?!--)[^:]*: )?(?={place}(:| has no effect))", complaint):
            return f"--set {assignment}: {complaint[found.end() :]}"
    return complaint


def saved_replication(source: Source) -> int:
    """Which replication a saved result was, so that running it again repeats it. Else 0."""
    if not isinstance(source, str | os.PathLike):
        return 0
    path = Path(source).expanduser()
    result = _saved_result(path / RESULT_FILE if os.path.isdir(path) else path) or {}
    replication = result.get("replication")
    return replication if isinstance(replication, int) else 0


def _validated(draft: Draft, overrides: Mapping[str, Any], may_run_code: bool) -> Scenario:
    name, folder = draft.name, draft.folder
    before, changed = _tidy(draft.table, name), {key.strip().lower() for key in overrides}
    table = _tidy(apply_overrides(before, overrides, folder, may_run_code), name)
    is_typed = "placement.candidates" in changed
    _read_listed_nodes(table.get("placement"), "candidates", Path.cwd() if is_typed else folder)
    is_typed = any(key == "rollout" or key.startswith("rollout.waves") for key in changed)
    if isinstance(waves := table_at(table, ["rollout"]).get("waves"), list):
        for wave in waves:
            _read_listed_nodes(wave, "nodes", Path.cwd() if is_typed else folder)
    is_typed = not changed.isdisjoint(("battery", "battery.initial"))
    _read_listed_charges(table, Path.cwd() if is_typed else folder, name)
    if changed.isdisjoint(("placement", "placement.method")):
        drop_outgrown_method(before.get("placement"), table.get("placement"))
    fill_in_from_export(table, changed, folder)
    context = {"folder": folder, "source": name, "may_run_code": may_run_code}

    def validate(changes: Table) -> Scenario:
        changed = apply_overrides(table, changes, folder, may_run_code) if changes else table
        try:
            with blaming_user(caught=SystemExit):
                return Scenario.model_validate(changed, context=context)
        except ValidationError as error:
            raise InputError(_explain(error.errors()[0])) from None

    try:
        return with_checked_ranges(validate, may_run_code)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _read_listed_nodes(section: object, key: str, folder: Path) -> None:
    """A file gives way to the names in it, so that a saved scenario does not need the file."""
    written = section.get(key) if isinstance(section, dict) else None
    items = [written] if isinstance(written, str | Path) else written
    if not isinstance(section, dict) or not isinstance(items, list):
        return
    names: list[object] = []
    for item in items:
        path = folder / os.path.expanduser(str(item))
        is_list = path.suffix.lower() in name_lists.SUFFIXES and os.path.isfile(path)
        names += name_lists.read_names(path) if is_list else [item]
    if names != items:
        section[key] = names


def _read_listed_charges(table: Table, folder: Path, name: str) -> None:
    """Likewise, so a run can be repeated even if it has replaced the result that it began from."""
    battery = table.get("battery")
    written = battery.get("initial") if isinstance(battery, dict) else None
    if not isinstance(battery, dict) or not isinstance(written, str | os.PathLike):
        return
    from scenarios.readers import charges  # the readers of tables are slow to import

    path = folder / os.path.expanduser(os.fspath(written).strip())
    if path.name == RESULT_FILE or os.path.isfile(path / RESULT_FILE):
        path = (path.parent if path.name == RESULT_FILE else path) / "nodes.csv"
    if path.suffix.lower() in charges.SUFFIXES or not isinstance(written, str):
        try:
            battery["initial"] = charges.read_charges(path)
        except InputError as error:
            raise InputError(f"{name}: [battery] initial: {error}") from None


def _culprit(
    complaint: str, draft: Draft, overrides: Mapping[str, Any], may_run_code: bool
) -> str | None:
    """The option that brings this error in. None if the scenario has it without any."""
    typed = [key for key in overrides if isinstance(key, TypedKey)]
    # The key that the error names is the likeliest, so it is the first to be left out.
    typed.sort(key=lambda key: f"{_place(key.split('.'))}:" in complaint)
    left = dict(overrides)
    for key in reversed(typed):
        del left[key]
        try:
            _validated(draft, left, may_run_code)
        except InputError as error:
            if str(error) == complaint:
                continue
        return key.as_typed
    return None


def _warn_of_changed_inputs(draft: Draft, scenario: Scenario) -> None:
    set_aside = set(input_files(_tidy(draft.table, draft.name))) - set(
        input_files(scenario.to_dict())
    )
    if names := [path.name for path in draft.changed if path not in set_aside]:
        warn(
            f"{listed(names)} changed after this result was saved, so this is another run, and "
            "not a repeat of it."
        )


def _with_seed(overrides: Mapping[str, Any] | None, seed: int | None) -> Table:
    return {**(overrides or {}), **({} if seed is None else {"seed": seed})}


def read_draft(source: Source) -> Draft:
    if isinstance(source, Scenario):
        table = source.to_dict()
        if "method" not in source.placement.model_fields_set:
            del table["placement"]["method"]
        if "time_limit_ns" not in source.model_fields_set:  # whose default follows [rollout]
            del table["time_limit"]
        for section in plugin_sections(source):  # whose name may hold the plug-in itself
            kind = section.plugin_kind
            table_at(table, kind.section)[kind.field] = section.plugin_name
        return Draft(table, source.source, Path.cwd())
    if is_graph(source):
        return Draft({"layout": {"graph": graph_as_tables(source)}}, "graph", Path.cwd())
    if isinstance(source, Mapping):
        return Draft(dict(source), "scenario", Path.cwd())
    path, bundled = Path(source).expanduser(), bundled_scenarios()
    name = path.name
    if str(source).lower() in bundled and not os.path.isfile(path):
        path = bundled[str(source).lower()]
        name = path.stem
    elif os.path.isfile(path / RESULT_FILE):
        path /= RESULT_FILE
    if not os.path.exists(path):
        raise InputError(f"{source}: no such file or bundled scenario. {_nearest(path, bundled)}")
    folder = path.absolute().parent
    if path.suffix.lower() == ".toml":
        table = parse_toml(_small_text(path), name)
        if not any(section != {} for section in table.values()):
            warn(f"{name} is empty, so every key has its default.")
        return Draft(table, name, folder)
    if (result := _saved_result(path)) is not None:
        recorded = result.get("inputs")
        changed = changed_inputs(recorded) if isinstance(recorded, dict) else []
        return Draft(result["scenario"], str(result.get("name", name)), folder, tuple(changed))
    return Draft({"layout": {"file": str(path.absolute())}}, name, folder)


def _small_text(path: Path) -> str:
    if path.stat().st_size > _LARGEST_SCENARIO_BYTES:
        raise InputError(f"{path.name}: a scenario file may hold at most 50 MB.")
    return read_text(path)


def _saved_result(path: Path) -> Table | None:
    """A result's JSON, told from GeoJSON by the key that it begins with."""
    if path.suffix.lower() != ".json" or not os.path.isfile(path):
        return None
    with path.open("rb") as file:
        head = file.read(400).replace(b"\0", b"")
    if b'"schema"' not in head and path.name != RESULT_FILE:
        return None
    try:
        result = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path.name}: this is not whole JSON: {error}.") from None
    has_scenario = isinstance(result, dict) and isinstance(result.get("scenario"), dict)
    if not has_scenario and isinstance(result, dict) and {"schema", "version"} <= result.keys():
        raise InputError(f"{path.name}: it holds no scenario. Name the {RESULT_FILE} of a run.")
    return result if has_scenario else None


def _nearest(path: Path, bundled: Mapping[str, Path]) -> str:
    beside = [each.name for each in path.parent.glob(f"*{path.suffix}")] if path.suffix else []
    hint = suggestion(path.name, [*bundled, *beside[:1000]])
    return hint if hint.startswith("Did") else f"The bundled ones are {', '.join(bundled)}."


def _tidy(value: Any, source: str, depth: int = 0) -> Any:
    """Keys in lower case without stray spaces, and no entries that are None."""
    if depth > MAX_NESTING:
        raise InputError(f"{source}: nested deeper than the limit of {MAX_NESTING} levels.")
    if isinstance(value, list | tuple):
        return [_tidy(item, source, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        return value.strip() if type(value) is str else value
    table: Table = {}
    for written, item in value.items():
        key = str(written).strip().lower()
        if key in table:
            raise InputError(f'{source}: "{key}" is given twice, in different letter case.')
        if item is not None:
            table[key] = item if key in _TABLES_OF_USER_KEYS else _tidy(item, source, depth + 1)
    for key in LISTS_OF_TABLES if depth == 0 else ():
        if isinstance(table.get(key), dict):  # [faults] for [[faults]]
            table[key] = [table[key]]
    return table


def _explain(error: ErrorDetails) -> str:
    steps = [str(step) for step in error["loc"] if step != "[key]"]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, KeyedError):
        steps += cause.key.split(".")
    if cause is not None:
        problem = str(cause)
    elif bound := broken_bound(Scenario, error):
        problem = bound
    elif error["type"] in ("model_type", "dict_type"):
        problem = "this is a table of keys, not a value"
        if steps == ["protocol"]:
            problem += ". Set protocol.name"
    elif error["type"] == "tuple_type":
        problem = "expected a list, in square brackets"
    else:
        expected = error["msg"].removeprefix("Input ").split(", unable")[0]
        problem = f"{expected[0].lower()}{expected[1:]}, not {str(error['input'])[:60]!r}"
    return f"{_place(steps)}: {problem}{'' if problem[-1] in '.?' else '.'}"


def _place(steps: list[str]) -> str:
    if len(steps) < 2:
        return "".join(steps)
    if steps[0] in LISTS_OF_TABLES and steps[1].isdecimal():
        return f"[[{steps[0]}]] no. {int(steps[1]) + 1} {'.'.join(steps[2:])}".rstrip()
    return f"[{steps[0]}] {'.'.join(steps[1:])}".rstrip()
