"""Tables that were pasted from a page or a program: in Markdown, in a frame, or as tuples."""

import re

_FENCE = re.compile(r"(?m)^ *```.*$")
_RULE = re.compile(r"(?m)^(?=.*[|+])(?=.*(?:--|==|:-|-:))[ \t|+:=-]+$")
_TWO_CELLS = re.compile(r"(?m)^[ |]*+[^|\n]++\| *+[^|\s]")  # unlike a title in a box
_TUPLE = re.compile(r"(?m)^ *[(\[]([-+\d., eE]+)[)\]][, ]*$")


def without_markup(text: str) -> str:
    """What is not part of the table is blanked, so that line numbers stay true."""
    top = text[:100_000]
    if _FENCE.search(top):
        parts = _FENCE.split(text)
        if any(part.strip() for part in parts[1::2]):
            parts[::2] = ["\n" * prose.count("\n") for prose in parts[::2]]
        text = "".join(parts)
    if _RULE.search(top) and len(_TWO_CELLS.findall(top)) > 1:
        lines = _RULE.sub("", text).split("\n")
        text = "\n".join(line if "|" in line else "" for line in lines)
    return _TUPLE.sub(r"\1", text) if _TUPLE.search(top) else text
