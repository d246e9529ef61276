"""Finding a node by the name that a user gives it."""

from collections.abc import Hashable, Sequence
from functools import cached_property

from scenarios.errors import InputError, suggestion


class NodeNames:
    """The nodes' ids, or the nodes of a user's graph. `source` says whose they are."""

    def __init__(self, names: Sequence[Hashable], source: str) -> None:
        self._names = names
        self._source = source
        self._indices = {name: index for index, name in enumerate(names)}

    def find(self, name: Hashable) -> int | None:
        return self._indices.get(name)

    def find_loosely(self, name: str) -> int | None:
        """The one node that differs from `name` only as `loosely` forgives."""
        return self._loose_indices.get(loosely(name))

    def index_of(self, name: Hashable) -> int:
        index = self.find(name)
        if index is None:
            shown = f'"{name}"' if isinstance(name, str) else repr(name)
            raise InputError(f"{self._source} has no node {shown}. {self.hint(str(name))}".strip())
        return index

    def hint(self, name: str) -> str:
        texts = [each for each in self._names if isinstance(each, str)]
        return suggestion(name, texts) if texts else ""

    @cached_property
    def _loose_indices(self) -> dict[str, int | None]:
        indices: dict[str, int | None] = {}
        for index, name in enumerate(self._names):
            key = loosely(str(name))
            indices[key] = None if key in indices else index
        return indices


def loosely(name: str) -> str:
    """An id without what spreadsheets and typists change."""
    return name.casefold().removesuffix(".0").lstrip("0")
