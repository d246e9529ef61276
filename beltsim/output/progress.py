"""How far a long job has come, and about how long the rest will take."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from tqdm import tqdm

from beltsim.output.quantities import duration

_FIRST_LINE_AFTER_S = 10.0
_LINE_EVERY_S = 30.0


class Progress:
    """A bar on a terminal, and otherwise a line now and then, both on standard error.

    `unit` names what is counted, such as "runs". Without one the count shows as a percentage,
    which suits parts of unequal weight.
    """

    def __init__(
        self,
        shown: bool,
        total: float = 0,
        unit: str = "",
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.done: float = 0
        self._total = total
        self._is_guess = False
        self._unit = unit
        self._doing = ""
        self._shown = shown
        self._clock = clock
        self._timed_from_s = clock()
        self._timed: float = 0
        self._next_line_s = clock() + _FIRST_LINE_AFTER_S
        self._bar = None
        if shown and sys.stderr.isatty():
            shape = "{desc} |{bar}| {elapsed}"
            self._bar = tqdm(total=1.0, bar_format=shape, leave=False, miniters=0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __str__(self) -> str:
        parts = [f"{self._doing}: {self._count()}" if self._doing else self._count()]
        if (left_s := self.left_s) is not None:
            parts.append(f"about {duration(_rounded(left_s))} left")
        return ", ".join(parts)

    @property
    def left_s(self) -> float | None:
        """The time left at the pace so far. None until there is a pace."""
        if not self._timed or self.done >= self._total:
            return None
        return (self._clock() - self._timed_from_s) / self._timed * (self._total - self.done)

    def expect(self, total: float, *, guessed: bool = False) -> None:
        self._total, self._is_guess = total, guessed
        self.show()

    def describe(self, doing: str) -> None:
        self._doing = doing
        self.show()

    def advance(self, amount: float = 1) -> None:
        self._timed += amount
        self.skip(amount)

    def skip(self, amount: float = 1) -> None:
        """Count work that was done on an earlier day, and so says nothing of the pace."""
        self.done += amount
        self.show()

    def say(self, news: str) -> None:
        """A line that stays."""
        if self._bar is not None:
            self._bar.write(news, file=sys.stderr)
        elif self._shown:
            _print(news)

    def show(self) -> None:
        """Write the progress. Call it while nothing finishes too, as a sign of life."""
        if self._bar is not None:
            self._bar.set_description_str(str(self), refresh=False)
            self._bar.n = self._share()
            self._bar.update(0)
        elif self._shown and self._clock() >= self._next_line_s:
            self._next_line_s = self._clock() + _LINE_EVERY_S
            _print(str(self))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar, self._shown = None, False

    def _share(self) -> float:
        return min(self.done / self._total, 1.0) if self._total else 0.0

    def _count(self) -> str:
        if not self._unit:
            return f"{100 * self._share():.0f} %"
        if self._total < max(self.done, 1):
            return f"{self.done:,.0f} {self._unit}"
        about = "about " if self._is_guess else ""
        return f"{self.done:,.0f} of {about}{self._total:,.0f} {self._unit}"


def _rounded(seconds: float) -> float:
    """A time, no finer than an estimate deserves."""
    step = 1 if seconds < 20 else 5 if seconds < 115 else 60 if seconds < 3600 else 600
    return max(step, step * round(seconds / step))


def _print(line: str) -> None:
    with suppress(OSError):  # a full log must not end the job
        print(line, file=sys.stderr, flush=True)
