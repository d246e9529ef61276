"""Finding a node by the name that a user gives it, and names that look like slips of the pen."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from itertools import islice, takewhile
from operator import eq

import numpy as np

from scenarios.errors import InputError, squashed, suggestion, warn
from scenarios.layouts.graphs import Indices, degrees, piece_labels
from scenarios.layouts.raw_layout import Links
from scenarios.text.cells import plain_name
from scenarios.text.phrases import listed

_WORD = re.compile(r"[^\W\d_]{4,30}")
_SHORTEST_MISSPELT = 5  # letters: "sump" and "pump" are both words
_LARGEST_VOCABULARY = 20_000
_MOST_SLIPS = 20  # more than these are a naming scheme
_PAIRS_SHOWN = 5


class NodeNames:
    """The nodes' ids, or the nodes of a user's graph. `source` says whose they are."""

    def __init__(self, names: Sequence[Hashable], source: str) -> None:
        self._names = names
        self._source = source
        self._indices = {name: index for index, name in enumerate(names)}

    def find(self, name: Hashable) -> int | None:
        index = self._indices.get(name)
        if index is None and isinstance(name, str):
            return self._indices.get(plain := plain_name(name), self._odd_indices.get(plain))
        return index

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
    def _odd_indices(self) -> dict[str, int]:
        """A table's names are made plain, and must still find those of a drawing."""
        odd = (each for each in self._names if isinstance(each, str) and not each.isascii())
        return {plain_name(name): self._indices[name] for name in odd}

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


def warn_of_similar_names(links: Links, ids: Sequence[str]) -> None:
    first_with: dict[str, int] = {}
    pairs = []
    for node, name in enumerate(ids):
        if (original := first_with.setdefault(_key(name), node)) != node:
            pairs.append((node, original))
    slips = list(islice(_slips(links, ids, first_with), 2 * _MOST_SLIPS + 1))
    slips = list({frozenset(pair): pair for pair in slips}.values())
    pairs += slips if len(slips) <= _MOST_SLIPS else []
    if pairs:
        alike = [f'"{ids[node]}" is like "{ids[original]}"' for node, original in pairs]
        warn(
            f"{links.source}: {listed(alike, _PAIRS_SHOWN)}, but they are read as two nodes. "
            "If they are one, give it one name."
        )


def _key(name: str) -> str:
    return loosely(name if name.isdecimal() else squashed(name))


def _slips(
    links: Links, ids: Sequence[str], first_with: dict[str, int]
) -> Iterator[tuple[int, int]]:
    """Names one keystroke apart, where that leaves a dead end or an island."""
    near = _near_words(set(_WORD.findall(" ".join(ids).casefold())))
    if not near:
        return
    ends = _ends(links, ids)
    piece, is_dead_end = piece_labels(len(ids), ends), degrees(len(ids), ends) == 1
    is_island = piece != np.bincount(piece).argmax()
    for node in np.flatnonzero(is_dead_end | is_island).tolist():
        name = ids[node].casefold()
        for word in _WORD.finditer(name):
            for other in near.get(word[0], ()):
                original = first_with.get(_key(name[: word.start()] + other + name[word.end() :]))
                # A first or last letter often tells real places apart, as in "ShaftA".
                is_inside = (word[0][0], word[0][-1]) == (other[0], other[-1])
                if original is not None and (
                    piece[original] != piece[node] or (is_inside and is_dead_end[node])
                ):
                    yield node, original


def _ends(links: Links, ids: Sequence[str]) -> Indices:
    index = {name: node for node, name in enumerate(ids)}
    return np.array([[index[name] for name in side] for side in (links.first, links.second)]).T


def _near_words(words: set[str]) -> dict[str, list[str]]:
    """Two words that are one keystroke apart become equal if each loses at most one letter."""
    if len(words) > _LARGEST_VOCABULARY:
        return {}
    sharing = defaultdict(set)
    for word in words:
        for cut in range(len(word) + 1):
            sharing[word[:cut] + word[cut + 1 :]].add(word)
    near: defaultdict[str, set[str]] = defaultdict(set)
    for group in sharing.values():
        for word in group if 1 < len(group) <= _MOST_SLIPS else ():
            near[word] |= {other for other in group if _is_one_keystroke(word, other)}
    return {word: sorted(others) for word, others in near.items() if others}


def _is_one_keystroke(word: str, other: str) -> bool:
    """A letter added, dropped, changed or swapped with the next."""
    if word == other or max(len(word), len(other)) < _SHORTEST_MISSPELT:
        return False
    same = len(list(takewhile(bool, map(eq, word, other))))
    ours, theirs = word[same:], other[same:]
    is_swap = ours[1::-1] + ours[2:] == theirs
    return is_swap or ours[1:] in (theirs, theirs[1:]) or ours == theirs[1:]
