"""What a frame carries."""

from typing import ClassVar


class Message:
    """Subclass this as a frozen dataclass, with one field for each field on the air.

    A message that carries image bytes has them in a field named `data`.
    """

    __slots__ = ()

    kind: ClassVar[str] = "message"  # its name in counts and traces
    header_bytes: ClassVar[int] = 0  # the size on the air of every field but `data`

    def size_bytes(self) -> int:
        """Override this where the header's size varies."""
        return self.header_bytes + len(getattr(self, "data", b""))


def numbers_in(message: Message) -> dict[str, int]:
    """Its whole-number fields, for traces."""
    values = {name: getattr(message, name) for name in getattr(message, "__match_args__", ())}
    return {name: value for name, value in values.items() if isinstance(value, int)}
