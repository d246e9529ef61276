"""The two kinds of protocol that users subclass. They stay plain Python."""

from collections import deque
from collections.abc import Generator
from typing import Any, NamedTuple, SupportsInt

from simulator import protocol
from simulator.kernel.errors import ProtocolError
from simulator.kernel.message import Message
from simulator.node import Node


class Protocol(protocol.Protocol):
    """The program of one node. Override `start`, `on_message` and `on_sent`.

    A reboot makes a new instance: only flash survives.
    """

    # These hide the compiled fields, which would refuse a test's stand-in for a node.
    node: Node = None  # type: ignore[assignment]
    settings: Any = None

    def __init__(self, node: Node, settings: Any) -> None:
        self.node = node
        self.settings = settings

    def __getstate__(self) -> object:
        """mypyc's own would leave a subclass's fields out of a copy."""
        return vars(self)


class Frame(NamedTuple):
    sender: int
    message: Message


class _Wait:
    """It begins when it is yielded, so one that is dropped swallows no frame."""

    __slots__ = ("delay_ns", "for_frame", "sent")

    def __init__(self, for_frame: bool, delay_ns: SupportsInt | None, sent: Message | None) -> None:
        self.for_frame = for_frame
        self.delay_ns = delay_ns
        self.sent = sent


_NOTHING = _Wait(False, None, None)


class ProcessProtocol(Protocol):
    """The program of one node as a generator. Override `run`, and yield what it waits for.

    A crash ends the generator, and a reboot starts a new one.
    """

    def run(self) -> Generator[Any, Any, object]:
        """Yield `self.receive(...)`, `self.timeout(...)` or `self.send(...)`."""
        raise ProtocolError("has no run() method")

    def receive(self, timeout_ns: SupportsInt | None = None) -> _Wait:
        """Gives the oldest unread `(sender, message)`, or None once `timeout_ns` have passed."""
        return _Wait(True, timeout_ns, None)

    def timeout(self, delay_ns: SupportsInt) -> _Wait:
        """Frames that arrive meanwhile are kept for `receive`."""
        return _Wait(False, delay_ns, None)

    def send(self, message: Message, to: SupportsInt | None = None) -> _Wait:
        """`node.send`. Yielding it waits for the MAC, and gives what `on_sent` would be told."""
        self.node.send(message, to)
        return _Wait(False, None, message)

    def start(self) -> None:
        self.__unread: deque[Frame] = deque()
        self.__timer = self.node.timer(self.__resume)
        self.__wait = _NOTHING
        self.__ended = False
        self.__generator = self.run()
        if not isinstance(self.__generator, Generator):
            raise ProtocolError("has a run() method that never yields")
        self.__resume()

    def on_message(self, sender: int, message: Message) -> None:
        if self.__wait.for_frame:
            self.__timer.cancel()
            self.__resume(Frame(sender, message))
        elif not self.__ended:
            self.__unread.append(Frame(sender, message))

    def on_sent(self, message: Message, aired: bool) -> None:
        if message is self.__wait.sent:
            self.__resume(aired)

    def __resume(self, value: object = None) -> None:
        self.__wait = _NOTHING
        while True:
            try:
                wait = self.__generator.send(value)
            except StopIteration:
                self.__ended = True
                return
            if not isinstance(wait, _Wait):
                raise ProtocolError(
                    f"yielded {wait!r}, not self.receive(), self.timeout() or self.send()"
                )
            if not (wait.for_frame and self.__unread):
                break
            value = self.__unread.popleft()
        self.__wait = wait
        if wait.delay_ns is not None:
            self.__timer.start(wait.delay_ns)
