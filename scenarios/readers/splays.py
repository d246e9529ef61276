"""Cave surveys mark the shots that are not passages: splays to the walls, and surface legs."""

import json
import re
from collections.abc import Mapping, Sequence

from scenarios.text.cells import as_text

_SPLAY = re.compile(r"(?i)(?<![a-z])splay")
_CENTRE_LINE = re.compile(r"(?i)cent(re|er)|\blegs?\b|\bshots?\b")
_FALSE = ("", "0", "false", "no", "f", "n")
_SPLAY_VALUES = ("splay", "Splay", "SPLAY")


def setting_without_splays(
    properties: Sequence[Mapping[str, object]], layers: Sequence[str], where: Mapping[str, str]
) -> str | None:
    """The key and value that leave such shots out, if the features or layers mark any."""
    if wanted := _filter(properties):
        pairs = (
            f"{_toml(key, '[A-Za-z_]+')} = {_toml(v, '0')}"
            for key, v in {**where, **wanted}.items()
        )
        return f"layout.where = {{ {', '.join(pairs)} }}"
    passages = [name for name in layers if not _SPLAY.search(name) and name != "Surface"]
    has_surface = "Surface" in layers and "CentreLine" in layers  # as Survex names them
    if passages and (has_surface or any(map(_SPLAY.search, layers))):
        chosen = [name for name in passages if _CENTRE_LINE.search(name)] or passages
        return f"layout.layers = {json.dumps(chosen, ensure_ascii=False)}"
    return None


def _filter(properties: Sequence[Mapping[str, object]]) -> dict[str, str]:
    keys = {key for found in properties for key in found}
    flags = {key for key in keys if _SPLAY.search(key) or key == "_SURFACE"}
    kinds = {key for found in properties for key, value in found.items() if value in _SPLAY_VALUES}
    wanted = {}
    for key in sorted(flags | kinds):
        values = {as_text(found[key]).casefold() for found in properties if key in found}
        plain = values - {"splay"} if key in kinds else values.intersection(_FALSE)
        is_on_all = all(key in found for found in properties)
        if plain != values and (len(plain) == 1 or not (plain or is_on_all)):
            wanted[key] = min(plain, default="")
    return wanted


def _toml(text: str, bare: str) -> str:
    return text if re.fullmatch(bare, text) else json.dumps(text, ensure_ascii=False)
