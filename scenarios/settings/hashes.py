"""The content hashes that a result keeps of its input files."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from scenarios.settings.base import bundled_path, input_name


def file_hash(path: Path) -> str | None:
    """SHA-256. None where there is no file to read, which its reader will say in its own words."""
    if not os.path.isfile(path):
        return None
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def input_hashes(paths: Iterable[Path]) -> dict[str, str]:
    return {input_name(path): content for path in paths if (content := file_hash(path))}


def changed_inputs(recorded: Mapping[str, object]) -> list[Path]:
    paths = {bundled_path(name) or Path(name): content for name, content in recorded.items()}
    return [path for path, content in paths.items() if file_hash(path) != content]
