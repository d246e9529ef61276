"""The [rollout] section, and the types of the keys that hold clock times."""

import datetime
from collections.abc import Iterable
from itertools import islice
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from scenarios import units
from scenarios.errors import InputError, suggestion
from scenarios.settings.base import (
    Current,
    Duration,
    KeyedError,
    NodeIds,
    Section,
    Share,
    changed_keys,
    choose,
)
from scenarios.text.clock_times import listed_spans, read_clock_time, read_spans
from simulator.campaign.rollout.settings import AT_ONCE, ORDERS
from simulator.kernel.clock import SECOND
from simulator.kernel.timetable import ClockTime, Timetable

NO_INSTALL, OVERWRITE = "none", "overwrite"
# How often each sector is erased and written. MCUboot's swaps are by move, and by offset.
COPIES = {NO_INSTALL: 0, OVERWRITE: 1, "swap": 3, "swap-offset": 2}

_WINDOWS_ALLOWED = 60  # by the default time limit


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


def _install(written: object) -> str:
    word = str(written).strip().lower().replace("_", "-")
    if word in COPIES:
        return word
    if not any(letter.isdigit() for letter in word):
        hint = suggestion(word, COPIES)
        raise InputError(f'"{written}" is not known. {hint} It may also be a time, such as "18 s"')
    if (install_ns := units.DURATION.parse(written)) < 0:
        raise InputError("must be 0 s or more")
    return units.DURATION.format(install_ns)


def _order(written: object) -> str:
    return choose("-".join(str(written).replace("_", " ").split()), ORDERS)


class WaveSettings(Section):
    nodes: Annotated[NodeIds, Field(min_length=1)] | None = Field(
        None, description="Its nodes: ids, named places, a column of the layout, or a file."
    )
    share: Annotated[Share, Field(gt=0)] | None = Field(
        None, description="Or this share of all sensors: the farthest that no other wave has."
    )
    count: int | None = Field(None, ge=1, description="Or so many of those.")
    soak_ns: Duration = Field(0, alias="soak", description="The wait after this wave.")

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        given = [key for key in ("nodes", "share", "count") if getattr(self, key) is not None]
        if not given:
            raise KeyedError("nodes", "say who is in the wave, by `nodes`, `share` or `count`")
        if len(given) > 1:
            raise KeyedError(given[1], f"`{given[0]}` already says who. Remove one of the two")
        return self


class RolloutSettings(Section):
    windows: Spans | None = Field(
        None,
        description='The hours for image traffic and installs, such as ["01:00-04:30"] or '
        '["Sat 22:00-Sun 06:00"]. Default: always.',
    )
    starts: TimeOfDay | None = Field(
        None,
        description='The clock at time 0, such as "Sat 22:00". Without a day it is a Monday. '
        'Default: when the first of `windows` opens, or else "Mon 00:00".',
    )
    verify_ns: Duration = Field(0, alias="verify", description="To check the image.")
    install: Annotated[str, BeforeValidator(_install)] = Field(
        NO_INSTALL,
        description="`none`; `overwrite`, `swap` or `swap-offset`, timed from `[flash]`; or the "
        'time of a swap, such as "18 s".',
    )
    reboot_ns: Duration = Field(
        0, alias="reboot", description="After the install. The radio is off during both."
    )
    current_a: Current = Field(
        0.003,
        alias="current",
        description="Of the processor while it verifies, installs and reboots; assumed.",
    )
    activate: Annotated[str, BeforeValidator(_order)] = Field(
        AT_ONCE,
        description="`at-once`: each node when it has the image. `together`: a wave at one "
        "announced time. `farthest-first`: hop by hop, each once the last is back.",
    )
    pause_ns: Duration = Field(
        30 * SECOND, alias="pause", description="The least time between two hops' installs."
    )
    confirm_ns: Annotated[Duration, Field(gt=0)] | None = Field(
        None,
        alias="confirm",
        description="A new image that has not reached a station by then is rolled back. Default: "
        "only a bad image is, after 2 min.",
    )
    bad_share: Share = Field(0.0, description="Of the sensors, those on which the new image fails.")
    halt_above: Share = Field(
        1.0, description="No further wave starts once more than this share of a wave has failed."
    )
    waves: tuple[WaveSettings, ...] = Field(
        (), description="In order, as `[[rollout.waves]]`. The sensors left over form a last one."
    )

    @property
    def is_used(self) -> bool:
        """`starts` alone only sets the clock."""
        return bool(set(changed_keys(self)) - {"starts"})

    @property
    def restarts(self) -> bool:
        return self.install != NO_INSTALL or self.reboot_ns > 0

    @property
    def start_time(self) -> ClockTime | None:
        if self.starts is not None:
            return read_clock_time(self.starts)
        return read_spans(self.windows[0])[0].start if self.windows else None

    def waiting_ns(self) -> int:
        """What the default time limit allows for, beside the transfer."""
        soaks_ns = sum(wave.soak_ns for wave in self.waves)
        windows = self.timetable(self.windows or ()).openings()
        return soaks_ns + max((start for start, _ in islice(windows, _WINDOWS_ALLOWED)), default=0)

    def timetable(self, spans: Iterable[str]) -> Timetable:
        """When the spans are on, by this campaign's clock."""
        starts_ns = self.start_time.since_ns if self.start_time else 0
        return Timetable.of([span for text in spans for span in read_spans(text)], starts_ns)
