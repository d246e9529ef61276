"""What a list of DXF entities draws, with each inserted block in its place."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts.graphs import Floats, Indices
from scenarios.limits import MAX_NESTING
from scenarios.readers.dxf.curves import is_curve, plane_axes, points_along
from scenarios.readers.dxf.records import NAME, Record
from scenarios.text.decoding import check_size

_COLUMNS, _ROWS = 70, 71
_BYTES_PER_POINT = 40  # as a DXF file would write it


@dataclass(frozen=True, eq=False)
class Figure:
    """Lines laid end to end. A lone point is a line of one."""

    points: Floats
    sizes: Indices


class Blocks:
    def __init__(self, records: Sequence[Record], source: str) -> None:
        self._source = source
        self._members: dict[str, list[Record]] = {}
        self._bases: dict[str, tuple[float, float, float]] = {}
        self._counts: dict[str, int] = {}
        self._figures: dict[str, Figure] = {}
        members: list[Record] = []
        for record in records:
            if record.kind == "BLOCK":
                members = self._members.setdefault(_name(record), [])
                self._bases[_name(record)] = record.point()
            elif is_curve(record) or record.kind in ("POINT", "INSERT"):
                members.append(record)

    def figure(self, entities: Sequence[Record]) -> Figure:
        # Blocks within blocks can make a small file enormous, so count before drawing.
        inserts = [entity for entity in entities if entity.kind == "INSERT"]
        check_size(self._source, _BYTES_PER_POINT * self._count(inserts, 0))
        with np.errstate(all="ignore"):  # coordinates that overflow are refused later
            return self._drawn(entities)

    def _count(self, entities: Sequence[Record], depth: int) -> int:
        if depth > MAX_NESTING:
            raise InputError(
                f"{self._source}: blocks nest over {MAX_NESTING} levels deep. Explode them."
            )
        total = 0
        for entity in entities:
            if entity.kind != "INSERT":
                total += len(_points(entity))
                continue
            if (name := _name(entity)) not in self._counts:
                self._counts[name] = self._count(self._members.get(name, []), depth + 1)
            total += math.prod(_grid(entity)) * (self._counts[name] + 1)
        return total

    def _drawn(self, entities: Sequence[Record]) -> Figure:
        points: list[Floats] = [np.empty((0, 3))]
        sizes: list[int] = []
        for entity in entities:
            if entity.kind == "INSERT":
                inserted = self._inserted(entity)
                points.append(inserted.points)
                sizes += inserted.sizes.tolist()
            elif len(own := _points(entity)) > 1 or entity.kind == "POINT":
                points.append(own)
                sizes.append(len(own))
        return Figure(np.concatenate(points), np.array(sizes, np.intp))

    def _inserted(self, insert: Record) -> Figure:
        name = _name(insert)
        if name not in self._figures:
            self._figures[name] = self._drawn(self._members.get(name, []))
        block, (columns, rows) = self._figures[name], _grid(insert)
        scales = [insert.number(code, 1) for code in (41, 42, 43)]
        points = (block.points - self._bases.get(name, 0)) * scales
        row, column = np.divmod(np.arange(columns * rows), columns)
        shifts = np.column_stack([column * insert.number(44), row * insert.number(45), 0 * row])
        points = (shifts[:, None] + points).reshape(-1, 3)
        angle = math.radians(insert.number(50))
        cos, sin = math.cos(angle), math.sin(angle)
        points = points @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]] + insert.point()
        return Figure(points @ plane_axes(insert), np.tile(block.sizes, columns * rows))


def _points(entity: Record) -> Floats:
    return np.array([entity.point()]) if entity.kind == "POINT" else points_along(entity)


def _name(record: Record) -> str:
    return record.values.get(NAME, "").upper()


def _grid(insert: Record) -> tuple[int, int]:
    return max(int(insert.number(_COLUMNS)), 1), max(int(insert.number(_ROWS)), 1)
