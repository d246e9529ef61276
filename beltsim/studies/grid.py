"""Every combination of a study's values. A variant's scenario is made only when it is needed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice, product
from typing import Any

from beltsim.execution.fingerprints import Inputs, digest
from beltsim.execution.runs import Label
from beltsim.studies.axes import Axis, label_of
from scenarios.errors import InputError, warn
from scenarios.loading import Draft, load_scenario
from scenarios.overrides import protocol_keys
from scenarios.scenario import Scenario
from scenarios.settings.protocol import ProtocolSettings
from scenarios.text.phrases import listed

Point = tuple[int, ...]  # an index into each axis

_PROTOCOL = "protocol.name"
_COSTLIEST_FIRST = ("layout", "seed", "radio.radius", "placement")
_COMBINATIONS_TRIED = 50  # before a value is taken to be wrong in itself
_NUMBERS_CHECKED = 200  # of a long axis. A wrong one beyond them gives failed runs


class Grid:
    def __init__(self, draft: Draft, fixed: Mapping[str, Any], axes: Sequence[Axis]) -> None:
        self.axes = axes
        self.draft = draft
        self.fixed = fixed

    @property
    def size(self) -> int:
        return math.prod(len(axis.values) for axis in self.axes)

    @property
    def last_point(self) -> Point:
        return tuple(len(axis.values) - 1 for axis in self.axes)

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
        settings: dict[str, Label] = {}
        for axis, index in zip(self.axes, point, strict=True):
            label = axis.label(index)
            settings |= {axis.name: label, **axis.shows.get(label, {})}
        return settings

    def scenario(self, point: Point) -> Scenario:
        changes: dict[str, Any] = {}
        for axis, index in zip(self.axes, point, strict=True):
            changes |= axis.changes(index)
        lacked = self._lacked.get(_label_of(changes.get(_PROTOCOL)), ())
        fixed = {key: value for key, value in self.fixed.items() if key not in lacked}
        return load_scenario(self.draft, fixed | changes)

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

    @cached_property
    def _lacked(self) -> dict[str, list[str]]:
        """By protocol, the fixed parameters that only others of the study's protocols have."""
        starts = ("protocol.", "uncertain.protocol.")
        given = [key for key in self.fixed if key.startswith(starts) and key != _PROTOCOL]
        names = self._protocols() if given else {}
        own = {label: protocol_keys(name, self.draft.folder) for label, name in names.items()}
        lacked: dict[str, list[str]] = {label: [] for label in own}
        for key in given:
            parameter = key.removeprefix("uncertain.").split(".")[1]
            without = [
                each for each, keys in own.items() if keys is not None and parameter not in keys
            ]
            if 0 < len(without) < len(own):
                whom = listed([label or str(names[label]) for label in without])
                warn(f"{key} is not a parameter of {whom}, so only the others run with it.")
                for label in without:
                    lacked[label].append(key)
        return lacked

    def _protocols(self) -> dict[str, Any]:
        """The protocols of the axis that sets them, by label. That of the scenario's own is ""."""
        for axis in (each for each in self.axes if each.key in (_PROTOCOL, "")):
            chosen = [axis.changes(index).get(_PROTOCOL) for index in range(len(axis.values))]
            if any(chosen):
                section = self.draft.table.get("protocol")
                in_file = section.get("name") if isinstance(section, dict) else None
                own = self.fixed.get(_PROTOCOL) or in_file or ProtocolSettings().name
                return {_label_of(name): name or own for name in chosen}
        return {}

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


def _label_of(protocol: Any) -> str:
    return "" if protocol is None else str(label_of(_PROTOCOL, protocol))


def _cost_rank(key: str) -> int:
    ranks = (rank for rank, start in enumerate(_COSTLIEST_FIRST) if key.startswith(start))
    return next(ranks, len(_COSTLIEST_FIRST))
