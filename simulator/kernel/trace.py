"""Trace points, and the causes for which a frame is lost."""

from collections.abc import Sequence
from typing import Any, Final

from mypy_extensions import mypyc_attr

from simulator.kernel.message import Message, Sender

COLLISION: Final = "collision"
NOISE: Final = "noise"  # random loss, or bit errors with no other frame on the air
JAMMED: Final = "jammed"
HALF_DUPLEX: Final = "half_duplex"  # the receiver was sending
ASLEEP: Final = "asleep"  # or listening on another channel
DOWN: Final = "down"  # the receiver had crashed, or its battery was empty
CUT_SHORT: Final = "cut_short"  # the sender stopped, or the campaign ended, in mid-frame
LOSS_CAUSES: Final = (COLLISION, NOISE, JAMMED, HALF_DUPLEX, ASLEEP, DOWN, CUT_SHORT)


@mypyc_attr(allow_interpreted_subclasses=True)
class Observer:
    """Override the points of interest. Nodes are given by index."""

    def began(self, devices: Sequence[Any]) -> None:
        """Each `Device` is built, and none has booted. `Radio.trace` follows one from here on."""

    def ended(self) -> None:
        """The campaign is over, and no frame is left on the air."""

    def on_air(self, now_ns: int, sender: Sender) -> None:
        """A frame goes on the air. Override this in place of `sent` to see its header too."""
        self.sent(now_ns, sender.index, sender.message)

    def sent(self, now_ns: int, node: int, message: Message) -> None:
        """A frame goes on the air."""

    def dropped(self, now_ns: int, node: int, message: Message) -> None:
        """The MAC found the channel busy too often, and gave the frame up."""

    def received(self, now_ns: int, node: int, sender: int, message: Message) -> None:
        """A frame arrived whole."""

    def lost(self, now_ns: int, node: int, sender: int, message: Message, cause: str) -> None:
        """A frame in range did not arrive, for one of `LOSS_CAUSES`."""

    def changed(self, now_ns: int, node: int, change: str) -> None:
        """One of: sleep, wake, updated, battery_empty, crash, reboot, cut, mend, jam, unjam.

        In a roll-out: verified, install, installed, activated, bad_image, watchdog, swap_back,
        swapped_back.

        Or overflow: the frame just received found the flash busy and no buffer free.
        """


class Observers(Observer):
    """Passes every point on to several observers."""

    def __init__(self, observers: Sequence[Observer]) -> None:
        self._observers = tuple(observers)

    def began(self, devices: Sequence[Any]) -> None:
        for observer in self._observers:
            observer.began(devices)

    def ended(self) -> None:
        for observer in self._observers:
            observer.ended()

    def on_air(self, now_ns: int, sender: Sender) -> None:
        for observer in self._observers:
            observer.on_air(now_ns, sender)

    def dropped(self, now_ns: int, node: int, message: Message) -> None:
        for observer in self._observers:
            observer.dropped(now_ns, node, message)

    def received(self, now_ns: int, node: int, sender: int, message: Message) -> None:
        for observer in self._observers:
            observer.received(now_ns, node, sender, message)

    def lost(self, now_ns: int, node: int, sender: int, message: Message, cause: str) -> None:
        for observer in self._observers:
            observer.lost(now_ns, node, sender, message, cause)

    def changed(self, now_ns: int, node: int, change: str) -> None:
        for observer in self._observers:
            observer.changed(now_ns, node, change)
