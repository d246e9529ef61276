"""What a MAC carries beside the protocol's messages, and the layer that it carries it for."""

from typing import ClassVar

from simulator.kernel.message import Message


class Ack(Message):
    """It has no message: the sequence number is part of every frame's header."""

    kind: ClassVar[str] = "ack"

    def __init__(self) -> None:
        pass


class Routed(Message):
    """A message of the network layer, which shares the MAC with the protocol."""


class NetworkLayer:
    """Gets the `Routed` messages. The protocol can neither withdraw them nor keep them off air."""

    def on_routed(self, sender: int, message: Routed, pending: bool) -> None:
        """`pending` says that the sender holds more for this node."""

    def on_routed_sent(self, message: Routed, acknowledged: bool, pending: bool) -> None:
        """The MAC is done with `message`."""

    def holds_for(self, neighbour: int, beside: Message) -> bool:
        """Whether more waits for `neighbour`, so that `beside` carries the pending bit."""
        return False
