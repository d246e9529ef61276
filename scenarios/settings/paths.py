"""The keys that name files, and the files that a scenario therefore reads."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from scenarios.settings.base import bundled_path

PATH_KEYS = (
    ("layout", "file"),
    ("layout", "links"),
    ("image", "file"),
    ("image", "previous"),
    ("protocol", "file"),
)
SHAPEFILE_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")


def input_files(scenario: Mapping[str, Any]) -> Iterator[Path]:
    """From `Scenario.to_dict()`. The companions of a Shapefile are named even if absent."""
    for section, key in PATH_KEYS:
        if name := scenario.get(section, {}).get(key):
            path = bundled_path(name) or Path(name)
            yield path
            if path.suffix.lower() == ".shp":
                for suffix in SHAPEFILE_COMPANIONS:
                    yield from (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
