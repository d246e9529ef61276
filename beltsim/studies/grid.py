"""Every combination of a study's values. A variant's scenario is made only when it is needed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product
from typing import Any

from beltsim.execution.fingerprints import Inputs, digest
from beltsim.execution.runs import Label
from beltsim.studies.axes import Axis
from scenarios.errors import InputError
from scenarios.loading import Draft, load_scenario
from scenarios.scenario import Scenario

Point = tuple[int, ...]  # an index into each axis

_COSTLIEST_FIRST = ("layout", "seed", "radio.radius", "placement")
_COMBINATIONS_TRIED = 50  # before a value is taken to be wrong in itself
_NUMBERS_CHECKED = 200  # of a long axis. A wrong one beyond them gives failed runs


class Grid:
    def __init__(self, draft: Draft, fixed: Mapping[str, Any], axes: Sequence[Axis]) -> None:
        self.axes = axes
        self._draft = draft
        self._fixed = fixed

    @property
    def size(self) -> int:
        return math.prod(len(axis.values) for axis in self.axes)

    def points(self) -> Iterator[Point]:
        """The variants in the order of the tables: the last axis changes fastest."""
        return product(*(range(len(axis.values)) for axis in self.axes))

    def points_by_site(self) -> Iterator[Point]:
        """The variants in the order of work: those with one layout or placement are together."""
        order = sorted(range(len(self.axes)), key=lambda place: _cost_rank(self.axes[place].key))
        for indices in product(*(range(len(self.axes[place].values)) for place in order)):
            yield tuple(index for _, index in sorted(zip(order, indices, strict=True)))

    def number(self, point: Point) -> int:
        number = 0
        for axis, index in zip(self.axes, point, strict=True):
            number = number * len(axis.values) + index
        return number

    def settings(self, point: Point) -> dict[str, Label]:
        return {axis.name: axis.label(index) for axis, index in zip(self.axes, point, strict=True)}

    def scenario(self, point: Point) -> Scenario:
        changes = dict(self._fixed)
        for axis, index in zip(self.axes, point, strict=True):
            changes |= axis.changes(index)
        return load_scenario(self._draft, changes)

    def fingerprint(self, inputs: Inputs) -> str:
        """A digest of every value and file. Refuses a value that works in no combination."""
        parts: list[Any] = []
        for place, axis in enumerate(self.axes):
            parts.append(axis.name)
            for index in range(len(axis.values)):
                parts.append(axis.label(index))
                if index < _NUMBERS_CHECKED or isinstance(axis.label(index), str):
                    parts.append(inputs.fingerprint(self._first_with(place, index)))
        return digest(parts)

    def _first_with(self, place: int, index: int) -> Scenario:
        choices = [range(min(len(axis.values), _COMBINATIONS_TRIED)) for axis in self.axes]
        choices[place] = range(index, index + 1)
        errors = []
        for point in islice(product(*choices), _COMBINATIONS_TRIED):
            try:
                return self.scenario(point)
            except InputError as error:
                errors.append(error)
        raise errors[0]


def _cost_rank(key: str) -> int:
    ranks = (rank for rank, start in enumerate(_COSTLIEST_FIRST) if key.startswith(start))
    return next(ranks, len(_COSTLIEST_FIRST))
