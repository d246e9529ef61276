"""The keys that name files, and the files that a scenario therefore reads."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from protocols.registry import traits_of
from scenarios.plugins import KINDS
from scenarios.settings.base import bundled_path
from scenarios.text.includes import included_files

PATH_KEYS = (
    ("layout", "file"),
    ("layout", "links"),
    ("layout", "register"),
    ("layout", "chainages"),
    ("image", "file"),
    ("image", "previous"),
    *((*kind.section, "file") for kind in KINDS),
)
SHAPEFILE_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")


def path_keys(protocol_name: object) -> tuple[tuple[str, ...], ...]:
    """`source` and `library` name files only for firmware: a user's protocol may have them too."""
    return (*PATH_KEYS, *(("protocol", key) for key in traits_of(protocol_name).file_keys))


def table_at(table: Any, section: Iterable[str]) -> dict[str, Any]:
    """The table of a section such as ("radio", "propagation"), or an empty one."""
    for step in section:
        table = table.get(step) if isinstance(table, Mapping) else None
    return table if isinstance(table, dict) else {}


def input_files(scenario: Mapping[str, Any]) -> Iterator[Path]:
    """From `Scenario.to_dict()`. The companions of a Shapefile are named even if absent."""
    for *section, key in path_keys(scenario.get("protocol", {}).get("name")):
        if name := table_at(scenario, section).get(key):
            path = bundled_path(name) or Path(name)
            yield path
            if key == "source":
                yield from included_files(path)
            if path.suffix.lower() == ".shp":
                for suffix in SHAPEFILE_COMPANIONS:
                    yield from (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
