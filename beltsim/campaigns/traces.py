"""Traces that are written as the campaign runs, so that memory stays flat, and read back later."""

import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from beltsim.campaigns.event_trace import EventWriter
from beltsim.campaigns.pcap import LoRaTapWriter, PcapWriter
from beltsim.campaigns.state_trace import StateWriter
from beltsim.output.documents import reading_tables
from beltsim.output.tables import pandas_module
from scenarios.campaign import Campaign
from scenarios.errors import InputError
from scenarios.radio.chips import chip_for
from scenarios.text.cells import restore_cell
from simulator.kernel.trace import Observer, Observers

if TYPE_CHECKING:
    from pandas import DataFrame

TRACE_FILES = {"events": "events.csv", "states": "states.csv", "battery": "battery.csv"}
PCAP_FILE = "frames.pcap"
_TEXT_COLUMNS = ("node", "event", "kind", "sender", "detail", "state")


@dataclass(frozen=True)
class Traces:
    """A run's trace files, which are too large to hold until someone asks for one."""

    folder: Path
    stamps: dict[str, tuple[int, int]]  # size and time by file, to tell it from a later run's

    @classmethod
    def in_folder(cls, folder: Path, names: Iterable[str] = TRACE_FILES.values()) -> "Traces":
        there = (name for name in names if (folder / name).is_file())
        return cls(folder.absolute(), {name: _stamp(folder / name) for name in there})

    def intact(self) -> list[str]:
        there = Traces.in_folder(self.folder, self.stamps).stamps
        return [name for name, stamp in self.stamps.items() if there.get(name) == stamp]

    def copy_to(self, folder: Path) -> None:
        for name in self.intact():
            shutil.copy2(self.folder / name, folder / name)

    def to_pandas(self, table: str) -> "DataFrame":
        """One of `TRACE_FILES`, in the order of time."""
        name, pandas = TRACE_FILES[table], pandas_module()
        if not self.stamps:
            raise InputError("this run was not traced. Run it with trace=True and out=DIR.")
        if name not in self.stamps:
            raise InputError(f"{self.folder} has no {name} of this run. Run it again.")
        if name not in self.intact():
            path = self.folder / name
            raise InputError(f"{path} was removed or replaced after this run. Run it again.")
        types = defaultdict(lambda: float, dict.fromkeys(_TEXT_COLUMNS, str), frame="Int64")
        with reading_tables(self.folder):
            rows = pandas.read_csv(
                self.folder / name, dtype=types, keep_default_na=False, na_values=[""]
            )
        for column in rows.columns.intersection(_TEXT_COLUMNS):
            escaped = (text for text in rows[column].dropna().unique() if text[0] == "'")
            if restored := {text: restore_cell(text) for text in escaped}:
                rows[column] = rows[column].replace(restored)
        return rows.sort_values("start_s" if table == "states" else "time_s", kind="stable")


NO_TRACES = Traces(Path(), {})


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
            of_events, of_states, of_battery = (
                stack.enter_context((folder / name).open("w", encoding="utf-8", newline=""))
                for name in TRACE_FILES.values()
            )
            ids = campaign.site.layout.ids
            writer = EventWriter(of_events, ids)
            observers += [writer, StateWriter(of_states, of_battery, ids, writer.radio_changed)]
        if folder is not None and pcap:
            observers.append(
                _capture(campaign, stack.enter_context((folder / PCAP_FILE).open("wb")))
            )
        yield Observers(observers) if len(observers) > 1 else next(iter(observers), None)


def _capture(campaign: Campaign, file: BinaryIO) -> Observer:
    chip = chip_for(campaign.scenario.radio)
    if not chip.spreading_factor:
        return PcapWriter(file)
    return LoRaTapWriter(file, chip.frequency_hz, chip.phy, campaign.stack)
