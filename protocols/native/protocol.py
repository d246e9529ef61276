"""The simulator's side of beltsim.h: it passes events to the firmware, and answers its calls."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar, Final

from mypy_extensions import mypyc_attr

from protocols.native import port
from protocols.native.library import Library
from protocols.native.port import Port
from protocols.native.settings import NativeSettings
from simulator.kernel.clock import Timer
from simulator.kernel.errors import ProtocolError
from simulator.kernel.message import Message
from simulator.node import Node
from simulator.protocol import Protocol
from simulator.settings import Settings

_MOST_SENDS_IN_A_TURN: Final = 10_000  # such a loop would fill the memory before the watchdog acts
_LONGEST_NAME_BYTES: Final = 32
_NO_ANSWER: Final = -1


class Frame(Message):
    def __init__(self, number: int, name: str, data: bytes) -> None:
        self.kind_number = number
        self.kind_name = name
        self.data = data

    @property
    def kind(self) -> str:  # type: ignore[override]
        return self.kind_name

    def size_bytes(self) -> int:
        return len(self.data)


@mypyc_attr(allow_interpreted_subclasses=True)
class Host:
    """What the nodes of one run have in common."""

    def __init__(self, shared: Port) -> None:
        self.port = shared
        self.running: Native | None = None
        self.kind_names = [f"kind {number}" for number in range(256)]
        self.metadata: dict[int, bytearray] = {}

    def run(self, node: int, booting: bool) -> None:
        """Call the handler that the port names, as `node`."""
        raise NotImplementedError

    def serve(self) -> None:
        """Answer the call in the port."""
        assert self.running is not None
        words = self.port.words
        answer = self.running.answer(words[port.CALL])
        if answer != _NO_ANSWER:
            words[port.CALL] = answer


class NearHost(Host):
    """The library is loaded beside the world. `fail` ends the process."""

    def __init__(
        self, content: bytes, shared: Port, fail: Callable[[BaseException], object]
    ) -> None:
        super().__init__(shared)
        self._fail = fail
        self._library = Library(content, shared, self._serve_or_fail)

    def run(self, node: int, booting: bool) -> None:
        self._library.run(node, booting)

    def _serve_or_fail(self) -> None:
        try:
            self.serve()
        except BaseException as error:
            self._fail(error)


class Native(Protocol):
    settings_type: ClassVar[type[Settings]] = NativeSettings

    def __init__(self, node: Node, settings: Any) -> None:
        super().__init__(node, settings)
        self._host: Host = settings.host
        self._port: Port = self._host.port
        self._clock = node._clock  # errors give the true time, not the crystal's
        self._timers: dict[int, Timer] = {}
        self._sends = 0

    def start(self) -> None:
        self._handle(port.ON_BOOT, 0, 0, 0)

    def on_message(self, sender: int, message: Message) -> None:
        if isinstance(message, Frame):
            self._port.put_frame(message.data)
            self._handle(port.ON_FRAME, sender, message.kind_number, len(message.data))

    def on_sent(self, message: Message, aired: bool) -> None:
        if isinstance(message, Frame):
            self._handle(port.ON_SENT, message.kind_number, 1 if aired else 0, 0)

    def on_timer(self, number: int) -> None:
        self._handle(port.ON_TIMER, number, 0, 0)

    def answer(self, service: int) -> int:
        """The most frequent calls come first."""
        node = self.node
        if service == port.SENDING:
            return 1 if node.sending else 0
        first = self._argument(1)
        if service == port.SEND:
            self._send(first, self._argument(2), self._argument(3))
        elif service == port.TIMER_START:
            self._start_timer(first, self._argument(2))
        elif service == port.TIMER_CANCEL:
            self._timer(first).cancel()
        elif service == port.RANDOM:
            if first < 1:
                raise ProtocolError(f"called bs_random({first}), whose limit must be at least 1")
            return node.uniform_ns(0, first)
        elif service == port.IMAGE_READ:
            offset = self._argument(2)
            if self._is_empty(offset, port.movable(first)):
                return 0
            return self._port.put(node.flash.read(offset, first))
        elif service == port.IMAGE_WRITE:
            node.flash.write(self._argument(2), self._port.take(first))
        else:
            return self._answer_rarer(service, first)
        return _NO_ANSWER

    def _answer_rarer(self, service: int, first: int) -> int:
        node = self.node
        if service == port.IMAGE_HOLDS:
            offset = self._argument(2)
            return int(self._is_empty(offset, first) or node.flash.holds(offset, first))
        if service == port.IMAGE_SIZE:
            return node.flash.image_bytes
        if service == port.ADDRESS:
            return node.address
        if service == port.NOW:
            return node.now_ns
        if service == port.MAX_FRAME_SIZE:
            return min(node.phy.max_message_bytes, port.MOST_FRAME_BYTES)
        if service == port.FRAME_PERIOD:
            return node.phy.frame_period_ns(port.movable(first))
        if service == port.METADATA_READ:
            return self._read_metadata(self._argument(2), first)
        if service == port.METADATA_WRITE:
            self._write_metadata(self._argument(2), first)
        elif service == port.WITHDRAW:
            node.withdraw()
        elif service == port.SLEEP:
            node.sleep()
        elif service == port.WAKE:
            node.wake()
        elif service == port.NAME_KIND:
            self._name_kind(self._argument(2), first)
        else:
            raise ProtocolError(f"made call {service}, which this version of beltsim.h lacks")
        return _NO_ANSWER

    def _handle(self, event: int, first: int, second: int, third: int) -> None:
        host, shared, address = self._host, self._port, self.node.address
        host.running = self
        self._sends = 0
        write = shared.write_words
        write(shared.memory, 0, address, self._clock.now_ns, event, first, second, third)
        host.run(address, event == port.ON_BOOT)

    def _argument(self, place: int) -> int:
        value: int = self._port.words[port.CALL + place]
        return value

    def _is_empty(self, offset: int, size: int) -> bool:
        return size == 0 or offset >= self.node.flash.image_bytes

    def _send(self, size: int, to: int, kind: int) -> None:
        most_bytes = min(self.node.phy.max_message_bytes, port.MOST_FRAME_BYTES)
        if not 0 <= size <= most_bytes:
            raise ProtocolError(f"sent a frame of {size} B, but this radio's hold {most_bytes} B")
        self._sends += 1
        if self._sends > _MOST_SENDS_IN_A_TURN:
            raise ProtocolError(
                f"is in an endless loop: it queued {_MOST_SENDS_IN_A_TURN:,} frames in one handler"
            )
        frame = Frame(kind, self._host.kind_names[kind], self._port.take(size))
        self.node.send(frame, None if to == port.BROADCAST else to)

    def _start_timer(self, number: int, delay_ns: int) -> None:
        if delay_ns < 0:
            raise ProtocolError(f"started timer {number} with a delay of {delay_ns} ns")
        self._timer(number).start(delay_ns)

    def _timer(self, number: int) -> Timer:
        timer = self._timers.get(number)
        if timer is None:
            if not 0 <= number < port.TIMERS:
                raise ProtocolError(
                    f"used timer {number}, but they run from 0 to {port.TIMERS - 1}"
                )
            timer = self._timers[number] = self.node.timer(partial(self.on_timer, number))
        return timer

    def _name_kind(self, kind: int, size: int) -> None:
        name = self._port.take(min(size, _LONGEST_NAME_BYTES)).decode(errors="replace")
        if not (0 < size <= _LONGEST_NAME_BYTES and name.isprintable()):
            raise ProtocolError(
                f"named kind {kind} {name!r}, but a name is 1 to {_LONGEST_NAME_BYTES} B of text"
            )
        self._host.kind_names[kind] = name

    def _read_metadata(self, offset: int, size: int) -> int:
        data = bytes(self._metadata(offset, size)[offset : offset + size])
        battery = self.node._battery
        battery.pay_flash(size * battery.power.flash_read_j_per_byte)
        return self._port.put(data)

    def _write_metadata(self, offset: int, size: int) -> None:
        metadata, battery = self._metadata(offset, size), self.node._battery
        if battery.pay_flash(size * battery.power.flash_write_j_per_byte):
            metadata[offset : offset + size] = self._port.take(size)

    def _metadata(self, offset: int, size: int) -> bytearray:
        if size < 0 or offset + size > port.METADATA_BYTES:
            raise ProtocolError(
                f"used {size} B of metadata at {offset}, but a node has {port.METADATA_BYTES} B"
            )
        erased = bytearray(b"\xff" * port.METADATA_BYTES)
        return self._host.metadata.setdefault(self.node.address, erased)
