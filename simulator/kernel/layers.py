"""The interfaces between the layers of a node."""

from mypy_extensions import mypyc_attr

from simulator.kernel.clock import TimerOwner
from simulator.kernel.message import Message, Sender


class Layer(TimerOwner):
    """A part of a node's stack. A crash, a flat battery and a reboot all use these two methods."""

    def boot(self) -> None:
        """The node has power, and the layers below have booted."""

    def halt(self) -> None:
        """The node goes down: cancel the timers, and forget all that was in memory."""


class Port(Layer):
    """A layer that uses the MAC."""

    def on_received(self, sender: Sender, power_mw: float) -> None:
        """A frame for this node, or a broadcast. The power is 0 on a channel that knows none."""

    def on_done(self, message: Message, succeeded: bool, pending: bool) -> None:
        """The MAC has finished with `message`. `pending` is the bit of its acknowledgement."""

    def holds_for(self, neighbour: int, beside: Message) -> bool:
        """Whether more waits for `neighbour`, so that `beside` carries the pending bit."""
        return False

    def bars(self, message: Message) -> bool:
        """Whether this frame must stay off the air while a roll-out's window is shut."""
        return True


class LinkUser(Port):
    """A network layer that learns its routes, and so must know how the links fare."""

    def on_link_tried(self, neighbour: int, acknowledged: bool, attempts: int) -> None:
        """A frame of any port has been sent to `neighbour` that often."""

    def on_sync_lost(self) -> None:
        """The MAC has left the network's schedule, and scans again."""

    def beacon_period_ns(self) -> int:
        """How often others should be invited to join, at the least. 0 for never."""
        return 0

    def join_priority(self) -> int:
        """How far from a station it is, as its beacons say."""
        return 0


@mypyc_attr(allow_interpreted_subclasses=True)
class Listener:
    """A protocol, as the layers below see it. Whatever its methods return is ignored."""

    def on_message(self, sender: int, message: Message) -> object:
        """A frame has arrived from the node whose address is `sender`."""

    def on_sent(self, message: Message, aired: bool) -> object:
        """The MAC is done with `message`. `aired` says that it was sent, and, if it was sent to
        an address, acknowledged."""
