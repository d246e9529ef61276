"""The JSON file that heads a folder of results, and carries its format's version."""

import csv
import json
import textwrap
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import tomli_w
from pydantic import TypeAdapter, ValidationError

from scenarios.errors import InputError
from scenarios.text.decoding import read_text
from scenarios.text.phrases import printable

Shape = TypeVar("Shape")

_DAMAGE = (OSError, ValueError, LookupError, TypeError, EOFError, RecursionError)


def write_document(path: Path, content: Mapping[str, Any]) -> None:
    with path.open("w", encoding="utf-8") as file:
        json.dump(content, file, indent=2, ensure_ascii=False, allow_nan=False)
        file.write("\n")


def write_scenario(path: Path, scenario: dict[str, Any], remark: str) -> None:
    """From `Scenario.to_dict()`, whose paths are absolute, so that it runs from any folder."""
    lines = textwrap.wrap(printable(remark), 100, initial_indent="# ", subsequent_indent="# ")
    text = "\n".join(lines) + "\n\n" + tomli_w.dumps(_without_empty_tables(scenario))
    path.write_text(text, encoding="utf-8")


def _without_empty_tables(table: dict[str, object]) -> dict[str, object]:
    """An empty `faults = []` would also stop the user from adding `[[faults]]`."""
    return {
        key: _without_empty_tables(value) if isinstance(value, dict) else value
        for key, value in table.items()
        if value not in ({}, [])
    }


def read_document(path: Path, shape: type[Shape], newest_schema: int) -> Shape:
    try:
        saved = json.loads(read_text(path))
        if saved["schema"] > newest_schema:
            raise InputError(f"{path}: a newer beltsim wrote it. Install {saved['version']}.")
        return TypeAdapter(shape).validate_python(saved)
    except (json.JSONDecodeError, ValidationError, KeyError, TypeError, RecursionError):
        raise InputError(
            f"{path}: the file is damaged. Delete it, and repeat the command that wrote it."
        ) from None


@contextmanager
def reading_tables(folder: Path) -> Iterator[None]:
    """Whatever fails to read here is blamed on the files beside the document."""
    try:
        yield
    except (*_DAMAGE, csv.Error, zipfile.BadZipFile):
        raise InputError(
            f"{folder}: its files are damaged, or some are missing. Delete the damaged ones, and "
            "repeat the command that wrote them."
        ) from None
