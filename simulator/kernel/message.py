"""Messages, and the header around one on the air."""

from functools import cache
from inspect import signature
from typing import ClassVar, Final

from mypy_extensions import mypyc_attr

BROADCAST: Final = -1  # in place of an address

# The ports of a MAC. A frame goes to the same port from which it was sent.
PROTOCOL: Final = 0
NETWORK: Final = 1
ROUTING: Final = 2  # this and the next carry only the upkeep of a formed network
SYNC: Final = 3


@mypyc_attr(allow_interpreted_subclasses=True)
class Message:
    """Subclass this as a frozen dataclass, with one field for each field on the air.

    A message that carries image bytes has them in a field named `data`.
    """

    kind: ClassVar[str] = "message"  # its name in counts and traces
    header_bytes: ClassVar[int] = 0  # the size on the air of every field but `data`

    def size_bytes(self) -> int:
        """Override this where the header's size varies."""
        if hasattr(self, "data"):
            return self.header_bytes + len(self.data)
        return self.header_bytes

    def __getstate__(self) -> object:
        """mypyc's own would leave a subclass's fields out of a copy or a pickle."""
        return object.__getstate__(self)


_SILENCE: Final = Message()


class Sender:
    """A radio as others see it on the air: its address, and its latest frame with the header."""

    __slots__ = (
        "channel_number",
        "destination",
        "index",
        "message",
        "message_bytes",
        "pending",
        "port",
        "sequence",
    )

    def __init__(self, index: int) -> None:
        self.index = index
        self.message = _SILENCE
        self.message_bytes = 0
        self.destination = BROADCAST
        self.port = PROTOCOL
        self.sequence = 0
        self.pending = False  # whether more frames wait for the destination
        self.channel_number = 0  # 0 unless the MAC hops


def numbers_in(message: Message) -> dict[str, int]:
    """Its whole-number fields, for traces."""
    message_type: type = type(message)
    values = {name: getattr(message, name, None) for name in _fields_of(message_type)}
    return {name: value for name, value in values.items() if isinstance(value, int)}


@cache
def _fields_of(message_type: type) -> tuple[str, ...]:
    """Our own messages are plain classes, since a dataclass's constructor is never compiled."""
    if hasattr(message_type, "__match_args__"):
        return tuple(message_type.__match_args__)
    return tuple(signature(message_type).parameters)
