"""The [rollout] section, and the types of the keys that hold clock times."""

import datetime
from collections.abc import Iterable
from typing import Annotated

from pydantic import BeforeValidator, Field

from scenarios.errors import InputError
from scenarios.settings.base import Section
from scenarios.text.clock_times import listed_spans, read_clock_time, read_spans
from simulator.kernel.timetable import ClockTime, Timetable


def _clock_time(written: object) -> str:
    if not isinstance(written, str | datetime.time):
        raise InputError('expected a time of day in quotes, such as "Mon 06:00"')
    read_clock_time(str(written))
    return str(written).strip()


def _spans(written: object) -> list[str]:
    texts = written if isinstance(written, list | tuple) else [written]
    spans = [span for text in texts for span in listed_spans(str(text))]
    if not spans:
        raise InputError('names no times. Write it like ["01:00-04:30"], or remove it')
    for span in spans:
        read_spans(span)
    return spans


# Both keep the user's own words, which a saved scenario then shows.
TimeOfDay = Annotated[str, BeforeValidator(_clock_time)]
Spans = Annotated[tuple[str, ...], BeforeValidator(_spans)]


class RolloutSettings(Section):
    starts: TimeOfDay | None = Field(
        None,
        description='The clock at time 0, such as "Sat 22:00". Without a day it is a Monday. '
        'Default "Mon 00:00".',
    )

    @property
    def start_time(self) -> ClockTime | None:
        return None if self.starts is None else read_clock_time(self.starts)

    def timetable(self, spans: Iterable[str]) -> Timetable:
        """When the spans are on, by this campaign's clock."""
        starts_ns = self.start_time.since_ns if self.start_time else 0
        return Timetable.of([span for text in spans for span in read_spans(text)], starts_ns)
