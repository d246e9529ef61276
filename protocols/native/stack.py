"""The stack of `native`, whose firmware never runs in the user's own process."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar, Self

from protocols.native import port
from protocols.native.building import load_library
from protocols.native.child import Child, Died, Parent, on_one_core
from protocols.native.library import Library
from protocols.native.port import Port
from protocols.native.protocol import Host, NearHost
from protocols.native.settings import HostSettings, NativeSettings
from protocols.stack import Simulate, Stack
from simulator.campaign.simulation import OnProgress, Outcome
from simulator.kernel.clock import SECOND
from simulator.kernel.errors import ProtocolError, TimeStandsStill

_CALLS, _RETURNED = b"c", b"r"
_STANDING_STILL = (
    "is in an endless loop: a timer is started again and again for less than a microsecond. "
    "Delays are in nanoseconds"
)


class HandlerError(ProtocolError):
    """A fault that is known to belong to one node at one time."""

    def __init__(self, fault: str, node: int, time_ns: int, where: str) -> None:
        super().__init__(fault)
        self.node, self.time_ns, self.where = node, time_ns, where


class _DistantHost(Host):
    """The library is in the child, and the world is here."""

    def __init__(self, shared: Port, child: Child) -> None:
        super().__init__(shared)
        self._child = child

    def run(self, node: int, booting: bool) -> None:
        self._child.resume()
        while self._child.receive() == _CALLS:
            self.serve()
            self._child.resume()


@dataclass(frozen=True)
class NativeStack(Stack):
    library: bytes = b""

    settings_type = NativeSettings
    file_keys = ("source", "library")
    rival_keys: ClassVar = {"source": ("library",), "library": ("source", "defines")}

    def prepared(self) -> Self:
        return replace(self, library=load_library(self.settings))

    def host(self, simulate: Simulate, on_progress: OnProgress, watched: bool) -> Outcome:
        return (self._simulate_here if watched else self._simulate_in_child)(simulate, on_progress)

    def explain(self, error: ProtocolError, ids: Sequence[str]) -> str:
        firmware = f"The firmware {Path(self.settings.source or self.settings.library).name}"
        if not isinstance(error, HandlerError):
            return f"{firmware} {error}."
        node = f'node "{ids[error.node]}"' if 0 <= error.node < len(ids) else "a node"
        time = f"{error.time_ns // SECOND}.{error.time_ns % SECOND:09d}".rstrip("0").rstrip(".")
        return f"{firmware} failed on {node} at {time} s, {error.where}: it {error}."

    def _on(self, host: Host) -> Self:
        return replace(self, settings=HostSettings(host))

    def _simulate_in_child(self, simulate: Simulate, on_progress: OnProgress) -> Outcome:
        """The quick way: the whole world moves to the child, and only the outcome comes back."""
        shared = Port()

        def work(parent: Parent) -> None:
            host = NearHost(self.library, shared, parent.fail)
            parent.send(simulate(self._on(host), parent.send if on_progress else None))

        with self._child(work, shared) as child:
            while not isinstance(message := child.receive(), Outcome):
                assert on_progress is not None
                on_progress(message)
            return message

    def _simulate_here(self, simulate: Simulate, on_progress: OnProgress) -> Outcome:
        """For a world that our own process must see: each event and call goes to and fro."""
        shared = Port()

        def work(parent: Parent) -> None:
            def serve() -> None:
                try:
                    parent.pause(_CALLS)
                except BaseException as error:
                    parent.fail(error)

            library = Library(self.library, shared, serve)
            while True:
                parent.pause(_RETURNED)
                library.run(shared.words[port.NODE], shared.words[port.EVENT] == port.ON_BOOT)

        with on_one_core(), self._child(work, shared) as child:
            child.receive()
            return simulate(self._on(_DistantHost(shared, child)), on_progress)

    @contextmanager
    def _child(self, work: Callable[[Parent], None], shared: Port) -> Iterator[Child]:
        try:
            with closing(Child(work, shared, self.settings.watchdog_ns)) as child:
                yield child
        except ProtocolError as error:
            node, time_ns, event = shared.words[: port.EVENT + 1]
            turn, turns = shared.words[port.TURN : port.TURNS + 1]
            if not turns or (turn == port.IDLE and not isinstance(error, Died)):
                raise
            handler = port.HANDLERS[event] if event in range(len(port.HANDLERS)) else "a handler"
            # Damage to the simulator's memory may show only once the handler has returned.
            where = f"{'after' if turn == port.IDLE else 'in'} {handler}"
            fault = _STANDING_STILL if isinstance(error, TimeStandsStill) else str(error)
            raise HandlerError(fault, node, time_ns, where) from None
