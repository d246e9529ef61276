"""Traces that are written as the campaign runs, so that memory stays flat."""

import csv
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from beltsim.campaigns.pcap import LoRaTapWriter, PcapWriter
from beltsim.output.documents import reading_tables
from scenarios.campaign import Campaign
from scenarios.errors import InputError
from scenarios.radio.chips import chip_for
from scenarios.text.cells import restore_cell, safe_cell
from simulator.kernel.clock import SECOND
from simulator.kernel.message import BROADCAST, Message, Sender, numbers_in
from simulator.kernel.trace import Observer, Observers

EVENTS_FILE = "events.csv"
PCAP_FILE = "frames.pcap"
_NUMBERS: dict[str, Callable[[str], Any]] = {"time_s": float, "bytes": int}


class EventWriter(Observer):
    def __init__(self, file: TextIO, ids: Sequence[str]) -> None:
        self._ids = [safe_cell(node) for node in ids]
        self._write = csv.writer(file, lineterminator="\n").writerow
        self._write(("time_s", "node", "event", "kind", "sender", "bytes", "detail"))

    def on_air(self, now_ns: int, sender: Sender) -> None:
        header = []
        if sender.destination != BROADCAST:
            header += [f"to={self._ids[sender.destination]}", f"sequence={sender.sequence % 256}"]
        if sender.channel_number:
            header.append(f"channel={sender.channel_number}")
        detail = " ".join([*header, _contents(sender.message)]).strip()
        self._frame(now_ns, sender.index, "sent", sender.index, sender.message, detail)

    def dropped(self, now_ns: int, node: int, message: Message) -> None:
        self._frame(now_ns, node, "dropped", node, message, _contents(message))

    def received(self, now_ns: int, node: int, sender: int, message: Message) -> None:
        self._frame(now_ns, node, "received", sender, message, "")

    def lost(self, now_ns: int, node: int, sender: int, message: Message, cause: str) -> None:
        self._frame(now_ns, node, "lost", sender, message, cause)

    def changed(self, now_ns: int, node: int, change: str) -> None:
        self._write((_seconds(now_ns), self._ids[node], change, "", "", "", ""))

    def _frame(
        self, now_ns: int, node: int, event: str, sender: int, message: Message, detail: str
    ) -> None:
        ids, kind = self._ids, safe_cell(message.kind)
        self._write(
            (_seconds(now_ns), ids[node], event, kind, ids[sender], message.size_bytes(), detail)
        )


@dataclass(frozen=True)
class EventLog:
    """A run's `events.csv`, which is too large to hold until someone asks for it."""

    path: Path
    stamp: tuple[int, int]  # size and time, to tell it from that of a later run

    @classmethod
    def in_folder(cls, folder: Path) -> "EventLog | None":
        path = folder.absolute() / EVENTS_FILE
        return cls(path, _stamp(path)) if path.is_file() else None

    @property
    def is_there(self) -> bool:
        return self.path.is_file() and _stamp(self.path) == self.stamp

    def table(self) -> dict[str, Any]:
        if not self.is_there:
            raise InputError(f"{self.path} was removed or replaced after this run. Run it again.")
        with reading_tables(self.path.parent), self.path.open(encoding="utf-8", newline="") as file:
            rows = csv.reader(file)
            columns: dict[str, list[Any]] = {heading: [] for heading in next(rows)}
            readers = [_NUMBERS.get(heading) or cache(restore_cell) for heading in columns]
            for row in rows:
                for column, read, cell in zip(columns.values(), readers, row, strict=True):
                    column.append(read(cell) if cell else None)
        return columns


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def require_frames(campaign: Campaign) -> None:
    if not campaign.stack.sends_frames:
        raise InputError(
            f'--pcap: "{campaign.stack.name}" sends no frames. Choose another protocol.'
        )


@contextmanager
def open_traces(
    campaign: Campaign, folder: Path | None, events: bool, pcap: bool
) -> Iterator[Observer | None]:
    with ExitStack() as stack:
        observers: list[Observer] = []
        if folder is not None and events:
            text = stack.enter_context(
                (folder / EVENTS_FILE).open("w", encoding="utf-8", newline="")
            )
            observers.append(EventWriter(text, campaign.site.layout.ids))
        if folder is not None and pcap:
            observers.append(
                _capture(campaign, stack.enter_context((folder / PCAP_FILE).open("wb")))
            )
        yield Observers(observers) if len(observers) > 1 else next(iter(observers), None)


def _capture(campaign: Campaign, file: BinaryIO) -> Observer:
    chip = chip_for(campaign.scenario.radio)
    if not chip.spreading_factor:
        return PcapWriter(file)
    return LoRaTapWriter(file, chip.frequency_hz, chip.spreading_factor, type(campaign.stack))


def _seconds(time_ns: int) -> str:
    return f"{time_ns // SECOND}.{time_ns % SECOND:09d}"


def _contents(message: Message) -> str:
    return " ".join(f"{name}={value}" for name, value in numbers_in(message).items())
