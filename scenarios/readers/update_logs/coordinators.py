"""The lines that Zigbee2MQTT and ZHA log while they update a device."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import pairwise
from statistics import median

from scenarios.errors import InputError
from scenarios.readers.update_logs.entries import Entry

_LONGEST_LINE = 2000  # what follows that is a payload
_LEAST_SHARE = 0.05  # of a download, from which its whole time is estimated
_PAUSE_STEPS = 20  # a step of progress that takes this many times the usual one holds a pause
_CLOCK_CHANGE_S = 5.0  # threads may log a moment out of order

_SIGN = re.compile(r"(?i)updat|upgrade|filesize|imagesize")
_STAMP = re.compile(r"(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d(?:[.,]\d{1,6})?)")
_STARTED = re.compile(r"Updating '(.+)' to latest firmware|Starting update of '(.+)'")
_PROGRESS = re.compile(r"[Uu]pdate of '(.+)' at (\d{1,3}(?:\.\d+)?) ?%")
_FINISHED = re.compile(r"Finished update of '(.+?)'(?:\W*$|, from)")
_FAILED = re.compile(r"[Uu]pdate of '(.+?)' failed")
_ZHA = re.compile(r"\[(0x[0-9a-fA-F]{4})[^\]]{0,40}\] OTA upgrade progress: \((\d+) / (\d+)\)")
_SIZE = re.compile(r"(?:fileSize|totalImageSize)\W{1,4}(\d{3,9})")


@dataclass
class _Attempt:
    """The shares of the image that a node held, and when."""

    points: list[tuple[float, float]] = field(default_factory=list)
    began_s: float | None = None
    finished_s: float | None = None
    is_over: bool = False
    image_bytes: int | None = None

    def transfer(self) -> tuple[float, float]:
        """The seconds and the share of the image that it moved, leaving out its pauses.

        The lines of progress come first, since "Finished" also waits for the device to restart.
        """
        steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(self.points)]
        paces = [time_s / share for time_s, share in steps if share > 0 and time_s > 0]
        if paces:
            longest_s = max(60.0, _PAUSE_STEPS * median(time_s for time_s, _ in steps))
            steps = [step for step in steps if step[0] <= longest_s]
        time_s, share = sum(step[0] for step in steps), sum(step[1] for step in steps)
        if share >= _LEAST_SHARE and time_s > 0:
            return time_s, share
        if self.began_s is not None and self.finished_s is not None:
            return self.finished_s - self.began_s, 1.0
        return 0.0, 0.0


def entries_in(text: str, source: str) -> list[Entry]:
    """For each device, the attempt that moved most of the image. Empty if this is no such log."""
    attempts: dict[str, list[_Attempt]] = {}
    latest: _Attempt | None = None
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole[:_LONGEST_LINE]
        if not _SIGN.search(line) or "MQTT publish" in line or not (stamp := _STAMP.search(line)):
            continue
        if (found := _event(line)) is None:
            if latest and not latest.is_over and (size := _SIZE.search(line)):
                latest.image_bytes = int(size[1])
            continue
        node, kind, share, image_bytes = found
        time_s = _seconds(stamp, f"{source}: line {number}")
        own = attempts.setdefault(node, [_Attempt()])
        latest = own[-1]
        before_s = latest.points[-1][0] if latest.points else latest.began_s
        if before_s is not None and time_s < before_s - _CLOCK_CHANGE_S:
            raise InputError(
                f'{source}: line {number}: the time runs backwards for "{node}". If the clock was '
                "changed or two logs were joined, keep one side of that line."
            )
        if kind == "over" and latest.is_over:
            continue
        starts_again = share is not None and latest.points and share < latest.points[-1][1]
        if kind == "started" or latest.is_over or starts_again:
            own.append(latest := _Attempt())
        latest.image_bytes = image_bytes or latest.image_bytes
        if kind == "started":
            latest.began_s = time_s
        elif share is not None:
            latest.points.append((time_s, share))
        else:
            latest.is_over = True
            latest.finished_s = time_s if kind == "finished" else None
    return [_entry(node, own) for node, own in attempts.items()]


def _event(line: str) -> tuple[str, str, float | None, int | None] | None:
    """The node, what happened, the share that it holds, and the image's size."""
    if found := _STARTED.search(line):
        return found[1] or found[2], "started", None, None
    if found := _PROGRESS.search(line):
        return found[1], "progress", min(float(found[2]) / 100, 1), None
    if (found := _ZHA.search(line)) and (size := int(found[3][:12])):
        return found[1], "progress", min(int(found[2][:12]) / size, 1), size
    if found := _FINISHED.search(line):
        return found[1], "finished", None, None
    if found := _FAILED.search(line):
        return found[1], "over", None, None
    return None


def _seconds(stamp: re.Match[str], place: str) -> float:
    try:
        moment = datetime.fromisoformat(f"{stamp[1]} {stamp[2]}")
    except ValueError:
        raise InputError(f'{place}: "{stamp[0]}" is not a date. Correct it.') from None
    return moment.replace(tzinfo=UTC).timestamp()


def _entry(node: str, attempts: list[_Attempt]) -> Entry:
    finished = any(
        each.finished_s is not None or (each.points and each.points[-1][1] > 0.99)
        for each in attempts
    )
    best = max(reversed(attempts), key=lambda each: each.transfer()[1])
    time_s, share = best.transfer()
    if time_s <= 0:
        return Entry(node, None, None, finished)
    start_s = best.points[0][0] if best.began_s is None else best.began_s
    return Entry(node, start_s, start_s + time_s, finished, share, best.image_bytes)
