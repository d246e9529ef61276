"""What a radio and its MAC tell the layer above them."""

from mypy_extensions import mypyc_attr

from simulator.message import Message


@mypyc_attr(allow_interpreted_subclasses=True)
class Listener:
    """Whatever its methods return is ignored."""

    def on_message(self, sender: int, message: Message) -> object:
        """A frame has arrived from the node whose address is `sender`."""

    def on_sent(self, message: Message, aired: bool) -> object:
        """The MAC is done with `message`. `aired` says that it was sent, and, if it was sent to
        an address, acknowledged."""
