"""`events.csv`: a row for everything that happens to a frame or to a node."""

from collections import deque
from collections.abc import Sequence
from functools import cache
from typing import TextIO

from beltsim.output.tables import csv_cell, exact_seconds, joules_cell
from simulator.hardware.device import Device
from simulator.hardware.radio import OFF, RX, SLEEP, TX
from simulator.kernel.clock import SECOND
from simulator.kernel.message import BROADCAST, Message, Sender, numbers_in
from simulator.kernel.trace import Observer

_HEADING = "time_s,node,event,kind,sender,bytes,detail,frame,airtime_s,energy_j\n"
_FROM_THE_RADIO = ("sleep", "wake")  # a MAC reports only those that the protocol asked for

_word = cache(csv_cell)  # for kinds and causes, which are few


class _Frame:
    __slots__ = ("airtime", "cells", "energy", "number", "sender", "start_ns")

    def __init__(self, number: int, sender: int, start_ns: int, cells: str) -> None:
        self.number = number
        self.sender = sender
        self.start_ns = start_ns
        self.cells = cells  # kind, sender and bytes
        self.airtime = self.energy = ""  # as they are written, once it has left the air


class EventWriter(Observer):
    """Airtimes and energies are measured on the radios, so they are right for any stack.

    A row therefore waits until its frame has left the air, and later rows wait behind it.
    """

    def __init__(self, file: TextIO, ids: Sequence[str]) -> None:
        self._ids = ids
        self._cells = [csv_cell(node) for node in ids]
        self._write = file.write
        self._devices: Sequence[Device] = ()
        self._frames = 0
        self._newest: _Frame | None = None
        self._last_sent: dict[int, _Frame] = {}
        self._hearing: dict[int, _Frame | None] = {}  # the newest as each radio began to receive
        self._charged_rx_ns = [0] * len(ids)  # to the frames so far
        # The row up to its airtime, its frame, and its energy unless that is the sender's.
        self._waiting: deque[tuple[str, _Frame | None, str | None]] = deque()
        self._write(_HEADING)

    def began(self, devices: Sequence[Device]) -> None:
        self._devices = devices

    def ended(self) -> None:
        for node in self._last_sent:
            self._leave_air(node)

    def radio_changed(self, now_ns: int, node: int, left: int, entered: int) -> None:
        if left == TX:
            self._leave_air(node)
        if entered == RX:
            self._hearing[node] = self._newest
        if entered == SLEEP:
            self._node_row(now_ns, node, "sleep")
        elif left == SLEEP and entered != OFF:
            self._node_row(now_ns, node, "wake")

    def on_air(self, now_ns: int, sender: Sender) -> None:
        node, message, header = sender.index, sender.message, []
        self._leave_air(node)  # under `ideal` a mule may start a second image during the first
        self._frames += 1
        frame = _Frame(self._frames, node, now_ns, self._about(node, message))
        self._newest = self._last_sent[node] = frame
        if sender.destination != BROADCAST:
            header += [f"to={self._ids[sender.destination]}", f"sequence={sender.sequence % 256}"]
        if sender.channel_number:
            header.append(f"channel={sender.channel_number}")
        detail = _contents(message)
        if header:  # which names a node
            detail = csv_cell(" ".join([*header, detail]).strip())
        self._frame_row(now_ns, node, "sent", frame, detail, None)

    def dropped(self, now_ns: int, node: int, message: Message) -> None:
        about = f"{self._about(node, message)},{_contents(message)}"
        self._whole_row(f"{exact_seconds(now_ns)},{self._cells[node]},dropped,{about},,,\n")

    def received(self, now_ns: int, node: int, sender: int, message: Message) -> None:
        frame = self._hearing.get(node)
        if frame is None or frame.sender != sender:
            frame = self._last_sent[sender]
        self._frame_row(now_ns, node, "received", frame, "", self._charge(now_ns, node, frame))

    def lost(self, now_ns: int, node: int, sender: int, message: Message, cause: str) -> None:
        frame = self._last_sent[sender]
        # A frame that is lost as it begins was never being received.
        energy = "0" if now_ns == frame.start_ns else self._charge(now_ns, node, frame)
        self._frame_row(now_ns, node, "lost", frame, _word(cause), energy)

    def changed(self, now_ns: int, node: int, change: str) -> None:
        if change not in _FROM_THE_RADIO:
            self._node_row(now_ns, node, change)

    def _about(self, sender: int, message: Message) -> str:
        return f"{_word(message.kind)},{self._cells[sender]},{message.size_bytes()}"

    def _charge(self, now_ns: int, node: int, frame: _Frame) -> str:
        """What the node spent on receiving the frame, to which it has just stopped listening."""
        device = self._devices[node]
        radio = device.radio
        rx_ns = radio.rx_ns + (now_ns - radio.booked_ns if radio.state == RX else 0)
        spent_ns = min(rx_ns - self._charged_rx_ns[node], now_ns - frame.start_ns)
        self._charged_rx_ns[node] = rx_ns
        self._hearing[node] = None
        return joules_cell(spent_ns * device.battery.power.rx_w / SECOND)

    def _leave_air(self, node: int) -> None:
        frame = self._last_sent.get(node)
        if frame is not None and not frame.airtime:
            device = self._devices[node]
            airtime_ns = device.radio.clock.now_ns - frame.start_ns
            frame.airtime = exact_seconds(airtime_ns)
            frame.energy = joules_cell(airtime_ns * device.battery.power.tx_w / SECOND)
            self._flush()

    def _node_row(self, now_ns: int, node: int, change: str) -> None:
        self._whole_row(f"{exact_seconds(now_ns)},{self._cells[node]},{_word(change)},,,,,,,\n")

    def _whole_row(self, row: str) -> None:
        if self._waiting:
            self._waiting.append((row, None, None))
        else:
            self._write(row)

    def _frame_row(
        self, now_ns: int, node: int, event: str, frame: _Frame, detail: str, energy: str | None
    ) -> None:
        time_s, name = exact_seconds(now_ns), self._cells[node]
        row = f"{time_s},{name},{event},{frame.cells},{detail},{frame.number}"
        if self._waiting or not frame.airtime:
            self._waiting.append((row, frame, energy))
        else:
            self._write(f"{row},{frame.airtime},{energy}\n")

    def _flush(self) -> None:
        waiting = self._waiting
        while waiting:
            row, frame, energy = waiting[0]
            if frame is not None:
                if not frame.airtime:
                    return
                row = f"{row},{frame.airtime},{energy or frame.energy}\n"
            self._write(row)
            waiting.popleft()


def _contents(message: Message) -> str:
    return " ".join([f"{name}={value}" for name, value in numbers_in(message).items()])
