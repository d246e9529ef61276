"""The JSON file that heads a folder of results, and carries its format's version."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from scenarios.errors import InputError
from scenarios.text.decoding import read_text

Shape = TypeVar("Shape")


def write_document(path: Path, content: Mapping[str, Any]) -> None:
    with path.open("w", encoding="utf-8") as file:
        json.dump(content, file, indent=2, ensure_ascii=False, allow_nan=False)
        file.write("\n")


def read_document(path: Path, shape: type[Shape], newest_schema: int) -> Shape:
    try:
        saved = json.loads(read_text(path))
        if saved["schema"] > newest_schema:
            raise InputError(f"{path}: a newer beltsim wrote it. Install {saved['version']}.")
        return TypeAdapter(shape).validate_python(saved)
    except (json.JSONDecodeError, ValidationError, KeyError, TypeError, RecursionError):
        raise InputError(
            f"{path}: the file is damaged. Repeat the command that wrote it."
        ) from None
