"""What a radio and its MAC tell the layer above them."""

from simulator.message import Message


class Listener:
    def on_message(self, sender: int, message: Message) -> None:
        """A frame has arrived from the node whose address is `sender`."""

    def on_sent(self, message: Message, aired: bool) -> None:
        """The MAC has sent `message`, or given it up on a busy channel."""
