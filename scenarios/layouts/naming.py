"""What a file calls its rows or features, and which of its columns say yes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

YES = frozenset(("yes", "y", "true", "1", "1.0", "x", "✓", "✔", "ja", "oui", "si", "sí"))
NO = frozenset(("", "no", "n", "false", "0", "0.0", "-", "n/a", "none", "nein", "non"))


@dataclass(frozen=True, eq=False)
class Naming:
    """Of the lines, the links or the points of a file, in their order."""

    names: Sequence[str] = ()  # empty if none has a name
    marked: Mapping[str, Sequence[int]] = field(default_factory=dict)  # rows, by column


UNNAMED = Naming()


def marked_rows(cells: Iterable[str]) -> list[int]:
    listed = list(cells)
    ticks = {cell for cell in set(listed) if cell.strip().casefold() in YES}
    return [row for row, cell in enumerate(listed) if cell in ticks] if ticks else []
