"""Writes reference.md from the scenario's schema, the protocols' settings and the commands."""

import ast
import inspect
import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import typer

import beltsim
from beltsim.cli import app
from protocols.registry import ENTRIES
from scenarios.overrides import LISTS_OF_TABLES
from scenarios.settings.base import Section
from scenarios.settings.faults import FaultSettings
from scenarios.settings.mules import MuleSettings
from scenarios.settings.parameters import parameters_of, written_settings
from scenarios.settings.rollout import WaveSettings
from scenarios.units import legible
from simulator.builds import ROOT

PAGE = Path(__file__).with_name("reference.md")
SHARED_OPTIONS = ("--set", "--seed", "--out", "--json")

INTRODUCTION = """\
# Reference

`make reference` writes this page from the code.

## Commands

`SCENARIO` is a TOML file, a bundled scenario (default `mine`), a layout file or a saved
`result.json`. A command that takes one also takes these:

| Option | Meaning |
|---|---|
| `--set KEY=VALUE` | Change a key, such as `radio.loss=0.1` or `faults.0.at=30s`. Repeatable |
| `--seed N` | The random seed |
| `--out DIR` | Write tables, pictures and a report there |
| `--json` | Print one JSON object and nothing else. Progress and warnings go to standard error |

In `--set`, lists and tables are TOML, an empty value removes the key, and paths start at the
working folder. A key displaces its rivals: `image.file` removes `image.size`, `placement.stations`
removes `placement.at`, and another protocol keeps only the parameters that it has too.

The exit status is 0 when done, 1 if memory or the room for output ran out, and 2 for bad
input. It is 3 when the campaign or plan did not succeed; its results are written all the same.
"""

SCENARIO_FILE = """\
## The scenario file

Every key has a default, and an unknown key is an error. Paths start at the file's folder, and
`bundled:mine.geojson` names a bundled file. Letter case, the encoding, decimal commas and missing
or curly quotes are forgiven. Quantities carry units:

| Quantity | Units |
|---|---|
| Length | mm, cm, m, km, in, ft, yd, mi |
| Duration | ns, us, ms, s, min, h, d |
| Speed | m/s, m/min, km/h, ft/s, mph |
| Size | B, kB, KiB, MB, MiB. A bare number is bytes |
| Energy | pJ, nJ, uJ, mJ, J, kJ, mWh, Wh; for a battery also mAh, Ah |
| Share | A number from 0 to 1, or % |
"""


def docstring(value):
    """Compiled classes have none, so theirs is read from the source."""
    if inspect.getdoc(value):
        return inspect.getdoc(value)
    source = (ROOT / f"{value.__module__.replace('.', '/')}.py").read_text(encoding="utf-8")
    named = {getattr(each, "name", None): each for each in ast.parse(source).body}
    return ast.get_docstring(named[value.__name__])


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(c.replace('|', '&#124;') for c in row)} |\n" for row in lines)


def literal(value: Any) -> str:
    return (
        "" if value in (None, "", [], {}) else f"`{json.dumps(legible(value), ensure_ascii=False)}`"
    )


def commands() -> Iterator[str]:
    for name, command in typer.main.get_command(app).commands.items():
        words = [each for each in command.params if each.param_type_name == "argument"]
        arguments = "".join(f" {each.metavar or each.name.upper()}" for each in words)
        yield f"### `beltsim {name}{arguments}`\n\n{command.help.splitlines()[0]}\n"
        takes_scenario = "SCENARIO" in arguments
        rows = [
            (f"`{', '.join(each.opts)}{'' if each.is_flag else ' ' + value_name(each)}`", each.help)
            for each in command.params
            if each not in words and not (takes_scenario and each.opts[0] in SHARED_OPTIONS)
        ]
        if rows:
            yield table(("Option", "Meaning"), rows)


def value_name(option: Any) -> str:
    return option.metavar or option.name.upper()


def sections(section: Section, heading: str, path: str = "") -> Iterator[str]:
    defaults = section.model_dump(mode="json", by_alias=True)
    fields = {field.alias or name: name for name, field in type(section).model_fields.items()}
    inner = {key: getattr(section, name) for key, name in fields.items()}
    inner = {key: value for key, value in inner.items() if isinstance(value, Section)}
    rows = [
        (f"`{key}`", literal(defaults[key]), type(section).model_fields[name].description)
        for key, name in fields.items()
        if key not in inner and key not in LISTS_OF_TABLES
    ]
    yield f"### {heading}\n\n{table(('Key', 'Default', 'Meaning'), rows)}"
    for key, value in inner.items():
        yield from sections(value, f"`[{path}{key}]`", f"{path}{key}.")


def protocols() -> Iterator[str]:
    yield (
        "## Protocol parameters\n\nThey stand in `[protocol]`, beside `name`. Default timers "
        "follow the radio; these are for 250 kbit/s, or for `lorawan` spreading factor 9.\n"
        "`ideal` has none.\n"
    )
    for name, entry in ENTRIES.items():
        if entry.protocol is None:
            continue
        settings = entry.stack_type.settings_type()
        if not entry.stack_type.file_keys:
            settings = beltsim.load({"protocol": {"name": name}}).chosen_protocol()[1]
        columns = {"Default": written_settings(settings)}
        for preset in settings.presets:
            scenario = beltsim.load({"protocol": {"name": name, "preset": preset}})
            columns[f"Preset `{preset}`"] = written_settings(scenario.chosen_protocol()[1])
        rows = [
            (f"`{key}`", *(literal(values[key]) for values in columns.values()), parameter.about)
            for key, parameter in parameters_of(type(settings)).items()
        ]
        yield f"### `{name}`\n\n{table(('Key', *columns, 'Meaning'), rows)}"


def python_names() -> Iterator[str]:
    yield (
        "## Python\n\nFunctions take a scenario as the commands do, or as a `Scenario` or a dict. "
        "`overrides` is `--set` as a dict.\nBad input raises `InputError`.\n"
    )
    exported = {name: getattr(beltsim, name) for name in beltsim.__all__}
    rows = [
        (f"`beltsim.{name}`", " ".join(docstring(value).split("\n\n")[0].split()))
        for name, value in exported.items()
    ]
    yield table(("Name", "Meaning"), rows)


def reference() -> str:
    parts = [INTRODUCTION, *commands(), SCENARIO_FILE, *sections(beltsim.load({}), "At the top")]
    parts += sections(WaveSettings.model_construct(), "`[[rollout.waves]]`")
    parts += sections(FaultSettings.model_construct(), "`[[faults]]`")
    parts += sections(MuleSettings.model_construct(), "`[[mules]]`")
    return "\n".join([*parts, *protocols(), *python_names()])


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
