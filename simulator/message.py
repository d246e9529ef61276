"""What a frame carries."""

from functools import cache
from inspect import signature
from typing import ClassVar

from mypy_extensions import mypyc_attr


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
