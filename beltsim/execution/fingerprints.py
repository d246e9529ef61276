"""What makes a study itself: its settings, and the content of the files that they name."""

import hashlib
import json
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.scenario import Scenario
from scenarios.settings.base import input_name
from scenarios.settings.hashes import file_hash
from scenarios.settings.paths import input_files, path_keys, table_at
from scenarios.user_code import code_files, plugins_of, typed_code


class InputChanged(InputError):
    """Runs from before and after the change must not be mixed."""


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


class Inputs:
    """Remembers each file as the study first saw it."""

    def __init__(self) -> None:
        self._seen: dict[Path, tuple[tuple[int, int] | None, str | None]] = {}

    def fingerprint(self, scenario: Scenario) -> str:
        """The same wherever the files lie, and however the values were written."""
        table = scenario.to_dict()
        table.pop("uncertain", None)  # no run depends on it
        contents = [self._content(path) for path in input_files(table)]
        for *section, key in path_keys(scenario.protocol.name):
            table_at(table, section).pop(key, None)
        code: list[str | None] = [
            part for each in plugins_of(scenario) for part in typed_code(each)
        ]
        code += [self._content(path) for path in code_files(scenario)]
        return digest([table, code, contents])

    def hashes(self) -> dict[str, str]:
        """Of every file seen, for the result to keep."""
        return {input_name(path): content for path, (_, content) in self._seen.items() if content}

    def require_unchanged(self, scenario: Scenario) -> None:
        for path in input_files(scenario.to_dict()):
            self._content(path)

    def _content(self, path: Path) -> str | None:
        stamp = _stamp(path)
        if path in self._seen and self._seen[path][0] == stamp:
            return self._seen[path][1]
        content = None if stamp is None else file_hash(path)
        if path in self._seen and self._seen[path][1] != content:
            raise InputChanged(
                f"{path} changed while the study ran. Put it back and repeat the command, or "
                "start again with another --out."
            )
        self._seen[path] = stamp, content
        return content


def _stamp(path: Path) -> tuple[int, int] | None:
    """None where there is no file to read, which the reader will say in its own words."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_size, status.st_mtime_ns) if path.is_file() else None
