"""Tie chainages to tunnels: from a table, from where each roadway starts, or from a register."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from scenarios.errors import InputError, squashed, suggestion, warn
from scenarios.layouts.chainages import (
    TOLERANCE_M,
    Written,
    chainage_in_words,
    range_in_words,
    roadway_and_chainage,
)
from scenarios.layouts.gazetteer import TunnelNames
from scenarios.layouts.graphs import Floats, Indices, Mask, pair_keys, piece_labels, weighted_graph
from scenarios.layouts.raw_layout import Links, Register
from scenarios.layouts.tunnels import Tunnels, cut_at, trace
from scenarios.text.phrases import listed

_MISFIT = 0.02  # of a length; chainages follow a design line, and drawings only come near it


class Alignment:
    """Tunnels and their names, as the steps below change them."""

    def __init__(
        self, tunnels: Tunnels, names: TunnelNames, source: str, unit: str, notes: list[str]
    ) -> None:
        unknown = np.full((len(tunnels.ends), 2), np.nan)
        chainage_m = unknown if tunnels.chainage_m is None else tunnels.chainage_m
        self.tunnels = replace(tunnels, chainage_m=chainage_m)
        self._source, self._unit, self._notes = source, unit, notes
        self._places, self._marked = dict(names.places), dict(names.marked)
        self._naming = names.lines
        assert tunnels.line is not None
        self._name_lines(list(names.lines.names) or [""] * (tunnels.line.max(initial=-1) + 1))

    @property
    def names(self) -> TunnelNames:
        lines = replace(self._naming, names=self._lines if any(self._lines) else ())
        return TunnelNames(self._places, lines, self._marked, self._unit)

    def follow_table(self, table: Links) -> None:
        """Take the chainages of another file's rows, and the places that the layout lacks."""
        assert table.chainage_m is not None
        rows = defaultdict(list)
        for row in np.flatnonzero(~np.isnan(table.chainage_m[:, 0])).tolist():
            rows[table.naming.names[row] if table.naming.names else ""].append(row)
        for name, own in rows.items():
            ends = [each for row in own for each in (table.first[row], table.second[row])]
            roadway = self._roadway(name, len(rows))
            if roadway is None and self._places.keys() >= set(ends):
                roadway = self._name_the_way(name, [self._places[each] for each in ends])
            if roadway is None:
                raise self._unknown(name, f"{table.source}: line {table.lines[own[0]]}")
            at_m = dict(zip(ends, table.chainage_m[own].ravel().tolist(), strict=True))
            self._fit(roadway, at_m, table.source)
            new = [each for each in at_m if each not in self._places and not _is_chainage(each)]
            vertices = self._cut([roadway] * len(new), np.array([at_m[each] for each in new]))
            found = zip(new, vertices.tolist(), strict=True)
            self._places |= {place: vertex for place, vertex in found if vertex >= 0}
        for column, marked in table.naming.marked.items():
            ends = [each for row in marked for each in (table.first[row], table.second[row])]
            self._marked[column] = list(dict.fromkeys([*self._marked.get(column, ()), *ends]))

    def start_at(self, starts: str | Mapping[str, str], register: Register | None) -> None:
        """Follow layout.start_chainage. One value serves a register's tunnels, or a lone one."""
        if isinstance(starts, str):
            names = list(dict.fromkeys(register.tunnels)) if register else [""]
            starts = dict.fromkeys(names, starts)
        for name, text in starts.items():
            if (roadway := self._roadway(name, len(starts))) is None:
                raise self._unknown(name, "[layout] start_chainage")
            written = [Written.of(each) for each in text.casefold().split(" to ")]
            if len(written) > 2 or None in written:
                raise InputError(
                    f'[layout] start_chainage: "{text}" is not a chainage. Write it like "12+400", '
                    'or "14+900 to 12+400" to give both ends.'
                )
            if self._has_chainages(roadway):
                warn(f"{_called(roadway)} has chainages, so layout.start_chainage leaves it alone.")
                continue
            course = _Course(self.tunnels, self._segments(roadway), roadway, self._source)
            at_m = [each.metres(self._unit) for each in written if each]
            self._lay(course, [0, course.length_m][: len(at_m)], at_m, 1)

    def stand(self, register: Register | None) -> Indices:
        """Join the tunnels where their ends name chainages, and give each sensor's vertex."""
        count = len(register.ids) if register else 0
        roadways, added = self._of_register(register) if register else ([], set())
        at_m = register.chainage_m.tolist() if register else []
        sensors = {} if register is None else dict(zip(register.ids, range(count), strict=True))
        joints = []
        for name in self._places if self.tunnels.points_m is None else ():
            if (sensor := sensors.get(name)) is not None and roadways[sensor] in added:
                point: tuple[str, float] | None = roadways[sensor], at_m[sensor]
            else:
                point = self._point(name)
            if point is not None:
                joints.append(name)
                roadways.append(point[0])
                at_m.append(point[1])
        self._add_tunnels(added, roadways, np.array(at_m))
        vertex = self._cut(roadways, np.array(at_m))
        if (vertex < 0).any():
            at = int(vertex.argmin())
            what = f'{self._source}: "{joints[at - count]}"' if at >= count else ""
            if register and not what:
                where = chainage_in_words("", at_m[at], self._unit)
                what = (
                    f'{register.source}: line {register.lines[at]}: "{register.ids[at]}" at {where}'
                )
            raise InputError(f"{what} {self._not_in(roadways[at])}")
        same = np.column_stack([[self._places[name] for name in joints], vertex[count:]])
        label = piece_labels(self.tunnels.vertex_count, same.astype(np.intp))
        leader = np.unique(label, return_index=True)[1][label]
        self.tunnels = replace(self.tunnels, ends=leader[self.tunnels.ends])
        for name in joints:
            del self._places[name]
        self._places = {name: int(leader[at]) for name, at in self._places.items()}
        return leader[vertex[:count]]

    def _of_register(self, register: Register) -> tuple[list[str], set[str]]:
        """Each sensor's roadway, and those of them that the layout lacks."""
        rows, added = defaultdict(list), set()
        for row, name in enumerate(register.tunnels):
            rows[squashed(name)].append(row)
        roadways, known = [""] * len(register.ids), [*filter(None, self._roadways.values())]
        for own in rows.values():
            name = register.tunnels[own[0]]
            if (roadway := self._roadway(name, len(rows))) is None:
                if self.tunnels.points_m is not None or (not name and self._chained()):
                    raise self._unknown(name, f"{register.source}: line {register.lines[own[0]]}")
                if self._chained():
                    warn(
                        f'{register.source}: "{name}" is not among the roadways of {self._source} '
                        f"({listed(known)}), so it is a tunnel of its own."
                    )
                added.add(roadway := self._roadways.setdefault(squashed(name), name))
            elif not self._has_chainages(roadway):
                self._count_from_zero(roadway, register.chainage_m[own], register.source)
            for row in own:
                roadways[row] = roadway
        return roadways, added

    def _count_from_zero(self, roadway: str, at_m: Floats, source: str) -> None:
        course = _Course(self.tunnels, self._segments(roadway), roadway, self._source)
        if at_m.min() < 0 or at_m.max() > course.length_m + TOLERANCE_M:
            first = chainage_in_words("", at_m.min(), self._unit).removeprefix("ch ")
            raise InputError(
                f"{source}: the sensors of {_called(roadway)} stand "
                f"{range_in_words(at_m, self._unit)}, but {self._source} gives that roadway "
                f"{course.length_m:,.0f} m and no chainages. Say what the chainage is at "
                f'{self._start(course)}, as in layout.start_chainage = "{first}", or name a table '
                "in layout.chainages."
            )
        self._lay(course, [0], [0], 1)

    def _fit(self, roadway: str, at_m: Mapping[str, float], source: str) -> None:
        """Give a roadway the chainages of its places, or else the range of all `at_m`."""
        course = _Course(self.tunnels, self._segments(roadway), roadway, self._source)
        along = dict(zip(course.vertices.tolist(), course.along_m.tolist(), strict=True))
        known = {along[at]: at_m[name] for name in at_m if (at := self._places.get(name)) in along}
        values = np.array(list(at_m.values()))
        way = 1 if values[-1] >= values[0] else -1
        if not known:
            if abs(np.ptp(values) - course.length_m) > _MISFIT * course.length_m + TOLERANCE_M:
                raise InputError(
                    f"{source}: {_called(roadway)} runs {range_in_words(values, self._unit)}, but "
                    f"in {self._source} it is {course.length_m:,.0f} m long, and has none of these "
                    "places. Name them alike, or use layout.start_chainage instead."
                )
            known = dict(
                zip((0, course.length_m), (values.min(), values.max())[::way], strict=True)
            )
        elif len(known) == 1:  # the direction in which more of the table fits
            ((along_m, chainage_m),) = known.items()
            middle_m = (values.min() + values.max()) / 2 - chainage_m
            way = int(np.sign(middle_m * (course.length_m / 2 - along_m))) or way
        self._lay(course, sorted(known), [known[each] for each in sorted(known)], way)

    def _lay(
        self, course: "_Course", along_m: Sequence[float], at_m: Sequence[float], way: int
    ) -> None:
        """Set chainages: evenly between those given, and true to length beyond them."""
        name, steps_m, drawn_m = _called(course.roadway), np.diff(at_m), np.diff(along_m)
        way = int(np.sign(steps_m[0])) if len(steps_m) else way
        if (steps_m * way <= 0).any():
            raise InputError(
                f"{self._source}: the places of {name} are not in the order of their chainages. "
                "Correct one or the other."
            )
        if (misfit := abs(abs(steps_m) - drawn_m) > _MISFIT * drawn_m + 5).any():
            at = int(misfit.argmax())
            warn(
                f"{self._source}: {name} is {drawn_m[at]:,.0f} m long "
                f"{range_in_words(np.array(at_m[at : at + 2]), self._unit)}. Check both."
            )
        beyond_m = course.along_m - course.along_m.clip(along_m[0], along_m[-1])
        values_m = np.interp(course.along_m, along_m, at_m) + way * beyond_m
        ends_m = np.column_stack([values_m[:-1], values_m[1:]])
        assert self.tunnels.chainage_m is not None
        ends_m = np.where(course.forwards[:, None], ends_m, ends_m[:, ::-1])
        self.tunnels.chainage_m[course.segments] = ends_m
        first, last = (chainage_in_words("", each, self._unit) for each in values_m[[0, -1]])
        self._notes.append(f"Chainages of {name}: from {first} at {self._start(course)} to {last}.")

    def _start(self, course: "_Course") -> str:
        vertex = int(course.vertices[0])
        place = next((name for name, at in self._places.items() if at == vertex), None)
        return place or "the first point of its line"

    def _point(self, words: str) -> tuple[str, float] | None:
        """The roadway and chainage that a link's end is named for, if it is."""
        for name, written in roadway_and_chainage(words) if _is_chainage(words) else ():
            if (roadway := self._roadways.get(squashed(name))) is not None:
                return roadway, written.metres(self._unit)
        if _is_chainage(words) and re.search(r"(?i), ?ch\b", words):
            raise self._unknown(roadway_and_chainage(words)[0][0], self._source)
        return None

    def _add_tunnels(self, names: set[str], roadways: Sequence[str], at_m: Floats) -> None:
        """A straight tunnel for each name, just long enough for the points on it."""
        if not names:
            return
        old, rows = self.tunnels, _rows_by(roadways)
        assert old.chainage_m is not None and old.line is not None
        added = [name for name in rows if name in names]
        ends_m = np.array([(at_m[rows[name]].min(), at_m[rows[name]].max()) for name in added])
        unknown = np.full((len(added), 3), np.nan)
        self.tunnels = Tunnels(
            None,
            np.vstack([old.ends, old.vertex_count + np.arange(ends_m.size).reshape(-1, 2)]),
            np.append(old.length_m, np.diff(ends_m)),
            old.names + ("",) * ends_m.size,
            None if old.sections is None else np.vstack([old.sections, unknown]),
            np.append(old.line, len(self._lines) + np.arange(len(added))),
            np.vstack([old.chainage_m, ends_m]),
        )
        self._name_lines(self._lines + added)

    def _cut(self, roadways: Sequence[str], at_m: Floats) -> Indices:
        """A vertex at each chainage, or -1 where its roadway does not have it."""
        chainage_m = self.tunnels.chainage_m
        assert chainage_m is not None
        segment = np.full(len(at_m), -1)
        for roadway, rows in _rows_by(roadways).items():
            own = np.flatnonzero(self._segments(roadway) & ~np.isnan(chainage_m[:, 0]))
            if len(own):
                own = own[np.lexsort(np.sort(chainage_m[own]).T[::-1])]
                low_m, high_m = np.sort(chainage_m[own]).T
                rank = np.maximum(np.searchsorted(low_m, at_m[rows] + 1e-6) - 1, 0)
                beyond_m = np.maximum(low_m[rank] - at_m[rows], at_m[rows] - high_m[rank])
                segment[rows] = np.where(beyond_m <= TOLERANCE_M, own[rank], -1)
        found = segment >= 0
        start_m, stop_m = chainage_m[segment[found]].T
        share = (at_m[found] - start_m) / np.where(stop_m == start_m, 1, stop_m - start_m)
        cuts = np.column_stack([segment[found], share.clip(0, 1)])
        cuts, cut_of = np.unique(cuts, axis=0, return_inverse=True)
        self.tunnels, vertex = cut_at(self.tunnels, cuts[:, 0].astype(np.intp), cuts[:, 1])
        segment[found] = vertex[cut_of.ravel()]
        return segment

    def _name_the_way(self, name: str, vertices: Sequence[int]) -> str | None:
        """Make a roadway of the shortest ways between each two vertices, if all are joined."""
        tunnels, steps = self.tunnels, []
        graph = weighted_graph(tunnels.vertex_count, tunnels.ends, tunnels.length_m)
        for start, end in zip(vertices[::2], vertices[1::2], strict=True):
            _, onward = dijkstra(graph, directed=False, indices=end, return_predecessors=True)
            while start != end:
                if onward[start] < 0:
                    return None
                steps.append((start, start := int(onward[start])))
        walked = np.isin(
            pair_keys(tunnels.ends), pair_keys(np.array(steps, np.intp).reshape(-1, 2))
        )
        assert tunnels.line is not None
        self.tunnels = replace(tunnels, line=np.where(walked, len(self._lines), tunnels.line))
        self._name_lines([*self._lines, name])
        return name

    def _roadway(self, name: str, names: int) -> str | None:
        """The layout's roadway for one of so many `names`. A lone one needs no name."""
        if name and squashed(name) in self._roadways:
            return self._roadways[squashed(name)]
        lone = self._chained() or list(self._roadways.values())
        if names > 1 or len(lone) != 1 or (name and lone[0]):
            return None
        if not self._chained():
            is_one_line = self.tunnels.degree.max() <= 2 and not self.tunnels.segment_pieces().any()
            if not is_one_line or any(map(_is_chainage, self._places)):
                return None
        self._name_lines([each or name for each in self._lines])
        return name or lone[0]

    def _name_lines(self, names: list[str]) -> None:
        """Name each line. Names that differ only as typists vary them are one roadway's."""
        keys = [squashed(name) for name in names]
        self._lines_of = _rows_by(keys)
        self._roadways = {key: names[lines[0]] for key, lines in self._lines_of.items()}
        self._lines = [self._roadways[key] for key in keys]

    def _segments(self, roadway: str) -> Mask:
        assert self.tunnels.line is not None
        return np.isin(self.tunnels.line, self._lines_of.get(squashed(roadway), ()))

    def _chained(self) -> list[str]:
        """The roadways that have chainages."""
        assert self.tunnels.chainage_m is not None and self.tunnels.line is not None
        lines = np.unique(self.tunnels.line[~np.isnan(self.tunnels.chainage_m[:, 0])])
        return list(dict.fromkeys(self._lines[line] for line in lines.tolist()))

    def _has_chainages(self, roadway: str) -> bool:
        assert self.tunnels.chainage_m is not None
        return not np.isnan(self.tunnels.chainage_m[self._segments(roadway)]).all()

    def _not_in(self, roadway: str) -> str:
        assert self.tunnels.chainage_m is not None
        ends_m = self.tunnels.chainage_m[self._segments(roadway)].ravel()
        if np.isnan(ends_m).all():
            return f"names {roadway}, which has no chainages. Set layout.start_chainage."
        extent = range_in_words(ends_m[~np.isnan(ends_m)], self._unit)
        return f"is not in {_called(roadway)}, whose chainages run {extent}. Correct one of them."

    def _unknown(self, name: str, who: str) -> InputError:
        known = [*filter(None, self._roadways.values())]
        if not known:
            return InputError(
                f"{who}: {self._source} does not name its roadways. Name them there, or give "
                "layout.chainages a table whose From and To are its places."
            )
        problem = f'{self._source} has no roadway "{name}"' if name else "say which roadway it is"
        return InputError(f"{who}: {problem}. {suggestion(name, known)}")


class _Course:
    """A roadway from end to end, in the direction in which most of it was drawn or listed."""

    def __init__(self, tunnels: Tunnels, is_own: Mask, roadway: str, source: str) -> None:
        own = tunnels.only(is_own)
        stretches = trace(own) if is_own.any() else None
        if stretches is None or len(stretches.first) > 1:
            raise InputError(
                f"{source}: {_called(roadway)} is not one unbroken line, so chainages cannot run "
                "along it. Close its gaps (see layout.snap), and give each branch its own name."
            )
        segment, walked = stretches.segment, stretches.walked
        forwards, length_m = walked[:, 0] == own.ends[segment, 0], own.length_m[segment]
        if 2 * length_m[forwards].sum() < length_m.sum():
            segment, walked, forwards = segment[::-1], walked[::-1, ::-1], ~forwards[::-1]
        self.roadway, self.forwards = roadway, forwards
        self.segments = np.flatnonzero(is_own)[segment]
        self.vertices = np.append(walked[:, 0], walked[-1, 1])
        self.along_m = np.append(0, np.cumsum(own.length_m[segment]))
        self.length_m = float(self.along_m[-1])


def _rows_by(names: Sequence[str]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for row, name in enumerate(names):
        rows[name].append(row)
    return rows


def _is_chainage(words: str) -> bool:
    """Whether a link's end is plainly a chainage, unlike "K2" or "Station 4"."""
    return ("+" in words or "," in words) and bool(roadway_and_chainage(words))


def _called(roadway: str) -> str:
    return roadway or "the tunnel"
