"""Where a node is, in the file's own names: "North main, 240 m from Sub 1", and the reverse."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenarios import units
from scenarios.errors import InputError
from scenarios.layouts.gazetteer import SAME_PLACE_M, Gazetteer
from scenarios.layouts.graphs import Floats, Indices, Mask
from scenarios.text.phrases import listed

_WORDING = re.compile(r"(?:(.+), )?([\d.]+ ?[A-Za-z]+) from (.+)")
_FINE_BELOW_M = 20
_COMPASS = (
    "east",
    "north-east",
    "north",
    "north-west",
    "west",
    "south-west",
    "south",
    "south-east",
)
_PLACE, _ROADWAY, _SENSOR = range(3)  # landmarks, best first


@dataclass(frozen=True)
class _Landmark:
    """One end of a leg, as seen from that leg."""

    rank: int
    name: str
    exact: str  # with its sensor's id, where the name alone could mean several


@dataclass(frozen=True, eq=False)
class Locations:
    """The places of one layout's nodes, which may include devices between its sensors."""

    gazetteer: Gazetteer
    ids: Sequence[str]
    span_ends: Indices
    span_length_m: Floats
    span_offset_m: Floats  # of its first end; NaN where a device hangs on a sensor
    coordinates: Floats | None

    @cached_property
    def of_nodes(self) -> list[str]:
        """Empty for a node that stands nowhere, such as a mule."""
        descriptions = [""] * len(self.ids)
        gazetteer, on_tunnel = self.gazetteer, ~np.isnan(self.span_offset_m)
        corner = gazetteer.sensor_corner
        is_between = np.append(corner < 0, np.ones(len(descriptions) - len(corner), bool))
        spans = np.flatnonzero(on_tunnel & is_between[self.span_ends[:, 0]])
        offset_m = self.in_tunnels(self.span_offset_m[spans])
        between = self._along_legs(offset_m, self.span_ends[spans, 0] < len(corner))
        if gazetteer.chainages:
            chainages = gazetteer.chainages.words_at(offset_m, 2 if gazetteer.registered else 0)
            between = [one or other for one, other in zip(chainages, between, strict=True)]
        for node, words in zip(self.span_ends[spans, 0].tolist(), between, strict=True):
            descriptions[node] = words
        for vertex, node in () if gazetteer.registered else gazetteer.sensor_at.items():
            descriptions[node] = self._corners[vertex]
        descriptions[: len(gazetteer.registered)] = gazetteer.registered
        for sensor, device in self.span_ends[~on_tunnel].tolist():
            descriptions[device] = descriptions[device] or descriptions[sensor]
        return descriptions

    @cached_property
    def _ends_by_wording(self) -> dict[tuple[str, str], list[int]]:
        ends = defaultdict(list)
        for end in range(len(self._landmarks)):
            for wording in {*self._wordings(end), *self._further_wordings.get(end, ())}:
                ends[wording].append(end)
        return ends

    def offset_of(self, words: str) -> float | None:
        """The point that `words` describe, or None if they are no such description."""
        if not (match := _WORDING.fullmatch(words)):
            return self.gazetteer.chainages.offset_of(words) if self.gazetteer.chainages else None
        wanted = f"{match[1]}, " if match[1] else "", f" from {match[3]}"
        ends = self._ends_by_wording.get(wanted)
        if not ends:
            return None
        if len(ends) > 1:
            ways = [f'"{match[2].join(self._frames[end])}"' for end in ends]
            raise InputError(f'"{words}" fits several ways. Write one of: {listed(ways, 4)}.')
        legs, leg, along_m = self.gazetteer.legs, ends[0] >> 1, units.LENGTH.parse(match[2])
        length_m = float(legs.length_m[leg])
        if along_m > length_m + SAME_PLACE_M:
            onward = self._landmarks[ends[0] ^ 1].name
            raise InputError(f'"{words}" is past {onward}, at {length_m:,.6g} m. Measure from it.')
        along_m = min(max(along_m, 1e-6), length_m - 1e-6)  # the next leg may lie elsewhere
        return float(legs.start_m[leg]) + (length_m - along_m if ends[0] & 1 else along_m)

    def in_tunnels(self, span_offset_m: Floats) -> Floats:
        """The offsets of points that are given by `span_offset_m`. Only a register's differ."""
        courses = self.gazetteer.courses
        return span_offset_m if courses is None else courses.in_tunnels(span_offset_m)

    def spans_at(self, offset_m: float) -> list[tuple[int, float]]:
        """Each span that passes a point, the shortest first, and how far along it that is."""
        courses, (spans, starts_m) = self.gazetteer.courses, self._in_order
        at_m = np.array([offset_m]) if courses is None else courses.on_spans(offset_m)
        span = spans[np.maximum(np.searchsorted(starts_m, at_m, "right") - 1, 0)]
        along_m = (at_m - self.span_offset_m[span]).clip(0, self.span_length_m[span])
        found = zip(span.tolist(), along_m.tolist(), strict=True)
        return sorted(found, key=lambda each: self.span_length_m[each[0]])

    def spans_with(self, span: int, along_m: float) -> list[tuple[int, float]]:
        """A point of a span, as a point of each span that overlaps it there."""
        if self.gazetteer.courses is None or np.isnan(self.span_offset_m[span]):
            return [(span, along_m)]
        return self.spans_at(float(self.in_tunnels(self.span_offset_m[[span]] + along_m)[0]))

    def sensor_near(self, offset_m: float) -> tuple[int, float]:
        """The nearest sensor along the tunnel, and how far off it is. Devices do not count."""
        if self.gazetteer.courses is not None:
            sensor, away_m = self.gazetteer.courses.sensor_near(offset_m)
            if sensor < 0:
                raise InputError("that place is in a tunnel that leads to no sensor.")
            return sensor, away_m
        ((span, _),) = self.spans_at(offset_m)
        ends, sensors = self.span_ends, len(self.gazetteer.sensor_corner)
        first = last = span
        while ends[first, 0] >= sensors:
            first -= 1
        while ends[last, 1] >= sensors:
            last += 1
        behind_m = offset_m - self.span_offset_m[first]
        ahead_m = self.span_offset_m[last] + self.span_length_m[last] - offset_m
        if behind_m <= ahead_m + 1e-6:
            return int(ends[first, 0]), float(behind_m)
        return int(ends[last, 1]), float(ahead_m)

    def sensor_for(self, corner: int) -> tuple[int, float]:
        if (sensor := self.gazetteer.sensor_at.get(corner)) is not None:
            return sensor, 0.0
        if (courses := self.gazetteer.courses) is not None:
            return int(courses.nearest[corner]), float(courses.away_m[corner])
        return self.sensor_near(self.gazetteer.corner_offset_m[corner])

    @cached_property
    def _in_order(self) -> tuple[Indices, Floats]:
        spans = np.flatnonzero(~np.isnan(self.span_offset_m))
        return spans, self.span_offset_m[spans]

    def _along_legs(self, offset_m: Floats, is_sensor: Mask) -> list[str]:
        """From the better landmark of each leg, or from the nearer of two that are as good."""
        legs, place_at = self.gazetteer.legs, self.gazetteer.place_at
        leg = np.maximum(np.searchsorted(legs.start_m, offset_m, "right") - 1, 0)
        behind_m = offset_m - legs.start_m[leg]
        ahead_m = legs.length_m[leg] - behind_m
        first, second = np.reshape([each.rank for each in self._landmarks], (-1, 2))[leg].T
        backwards = np.where(first == second, ahead_m < behind_m - 1e-6, second < first)
        away_m = np.where(backwards, ahead_m, behind_m).clip(0)
        frames, ends = self._frames, (2 * leg + backwards).tolist()
        descriptions = [
            metres_in_words(metres).join(frames[end])
            for end, metres in zip(ends, away_m.tolist(), strict=True)
        ]
        for at in np.flatnonzero(np.minimum(behind_m, ahead_m) < SAME_PLACE_M).tolist():
            corner = int(legs.corners[leg[at], int(ahead_m[at] < behind_m[at])])
            if corner in place_at or is_sensor[at]:  # a device's words must give its point
                descriptions[at] = place_at.get(corner) or self._corner_in_words(corner)
        return descriptions

    def _corner_in_words(self, corner: int) -> str:
        ways = self._meeting[corner]
        names = list(dict.fromkeys(filter(None, ways)))[:3]
        if len(ways) == 1:
            return f"end of {names[0]}" if names else "dead end"
        kind = "junction" if len(ways) > 2 or len(names) > 1 else "point"
        return f"{kind} of {' and '.join(names)}" if names else kind

    @cached_property
    def _meeting(self) -> dict[int, list[str]]:
        """The roadway of each leg that ends at a corner."""
        legs, names = self.gazetteer.legs, [*self.gazetteer.roadways, ""]
        meeting = defaultdict(list)
        for (start, end), roadway in zip(legs.corners.tolist(), legs.roadway.tolist(), strict=True):
            meeting[start].append(names[roadway])
            meeting[end].append(names[roadway])
        return meeting

    @cached_property
    def _corners(self) -> dict[int, str]:
        """Each corner with a sensor. Coordinates tell apart those that names do not."""
        descriptions, gazetteer, named = {}, self.gazetteer, set[int]()
        for corner in gazetteer.sensor_at:
            chainage = gazetteer.chainages.words_at_corner(corner) if gazetteer.chainages else ""
            name = chainage or gazetteer.place_at.get(corner)
            descriptions[corner] = name or self._corner_in_words(corner)
            named |= {corner} if name else set()
        uses = Counter(descriptions.values())
        for corner, sensor in gazetteer.sensor_at.items() if self.coordinates is not None else ():
            is_vague = uses[descriptions[corner]] > 1 or not any(self._meeting[corner])
            if is_vague and corner not in named:
                assert self.coordinates is not None
                descriptions[corner] += " " + position_in_words(self.coordinates[sensor].tolist())
        return descriptions

    @cached_property
    def _landmarks(self) -> list[_Landmark]:
        """Leg k starts at landmark 2k and stops at 2k + 1."""
        gazetteer, landmarks = self.gazetteer, []
        for end, corner in enumerate(gazetteer.legs.corners.ravel().tolist()):
            own, sensor = self._roadway_of(end), gazetteer.sensor_at.get(corner)
            other = next((name for name in self._meeting[corner] if name not in ("", own)), None)
            node = "its end" if sensor is None else f"node {self.ids[sensor]}"
            if place := gazetteer.place_at.get(corner):
                landmarks.append(_Landmark(_PLACE, place, place))
            elif other:
                exact = other if sensor is None else f"{other} ({node})"
                landmarks.append(_Landmark(_ROADWAY, other, exact))
            elif own and len(self._meeting[corner]) == 1:
                landmarks.append(_Landmark(_SENSOR, "its end", node))
            else:
                landmarks.append(_Landmark(_SENSOR, node, node))
        return landmarks

    def _roadway_of(self, end: int) -> str:
        roadways = self.gazetteer.roadways
        roadway = self.gazetteer.legs.roadway[end >> 1] if roadways else -1
        return roadways[roadway] if roadway >= 0 else ""

    def _wordings(self, end: int) -> list[tuple[str, str]]:
        """What may stand before and after a distance from this end, shortest first."""
        here, there = self._landmarks[end], self._landmarks[end ^ 1]
        roadway = self._roadway_of(end)
        afters = [here.name, here.exact] if roadway else []
        afters += [f"{here.name} towards {there.name}", f"{here.exact} towards {there.exact}"]
        before = f"{roadway}, " if roadway else ""
        return [(before, f" from {after}") for after in dict.fromkeys(afters)]

    @cached_property
    def _plain_frames(self) -> list[tuple[str, str] | None]:
        """For each end of a leg, the shortest of its `_wordings` that fits no other."""
        wordings = [self._wordings(end) for end in range(len(self._landmarks))]
        uses = Counter(each for choices in wordings for each in choices)
        return [next((one for one in each if uses[one] == 1), None) for each in wordings]

    @cached_property
    def _further_wordings(self) -> dict[int, list[tuple[str, str]]]:
        """For rings and parallel legs: by the compass, by the next sensor, or by a number."""
        stuck = {end for end, frame in enumerate(self._plain_frames) if frame is None}
        alike = {(self._roadway_of(end), self._landmarks[end].name) for end in stuck}
        legs, further, numbers = self.gazetteer.legs, {}, Counter[tuple[str, str]]()
        for end, here in enumerate(self._landmarks if stuck else ()):
            if (roadway := self._roadway_of(end), here.name) not in alike:
                continue
            afters = []
            if legs.leaving is not None and (step := legs.leaving[end >> 1, end & 1]).any():
                way = _COMPASS[round(math.atan2(step[1], step[0]) / (math.pi / 4)) % 8]
                afters += [f"{here.name} heading {way}", f"{here.exact} heading {way}"]
            if (sensor := self._first_sensor(end)) is not None:
                afters.append(f"{here.name} by node {self.ids[sensor]}")
            numbers[roadway, here.name] += 1
            afters.append(f"{here.name} by way {numbers[roadway, here.name]}")
            before = f"{roadway}, " if roadway else ""
            further[end] = [(before, f" from {after}") for after in dict.fromkeys(afters)]
        return further

    def _first_sensor(self, end: int) -> int | None:
        """The sensor inside a leg that is nearest to this end."""
        legs, (sensors, at_m) = self.gazetteer.legs, self._sensors_in_order
        start_m = legs.start_m[end >> 1]
        inside_m = start_m + 1e-6, start_m + legs.length_m[end >> 1] - 1e-6
        first, last = np.searchsorted(at_m, inside_m)
        return int(sensors[last - 1 if end & 1 else first]) if first < last else None

    @cached_property
    def _sensors_in_order(self) -> tuple[Indices, Floats]:
        spans, starts_m = self._in_order
        first = self.span_ends[spans, 0]
        kept = (first < len(self.gazetteer.sensor_corner)) & (self.gazetteer.courses is None)
        return first[kept], starts_m[kept]

    @cached_property
    def _frames(self) -> list[tuple[str, str]]:
        """For each end of a leg, the shortest wording that fits no other."""
        further = self._further_wordings
        uses = Counter(each for choices in further.values() for each in choices)
        return [
            frame or next(one for one in further[end] if uses[one] == 1)
            for end, frame in enumerate(self._plain_frames)
        ]


def metres_in_words(metres: float) -> str:
    return f"{metres:.0f} m" if metres >= _FINE_BELOW_M else f"{round(metres, 1):g} m"


def position_in_words(coordinates: Sequence[float]) -> str:
    digits = 5 if abs(coordinates[0]) <= 360 and abs(coordinates[1]) <= 90 else 1
    return f"at ({', '.join(f'{round(each, digits) + 0.0:.12g}' for each in coordinates)})"
