"""What a protocol is: settings, and a program that each node runs."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from simulator.message import Message
from simulator.phy import Phy

if TYPE_CHECKING:
    from simulator.node import Node


class ProtocolError(RuntimeError):
    """A protocol did what no real node can do."""


def parameter(default: Any, about: str, least: float = 0, most: float | None = None) -> Any:
    """A field of `Settings`, with its description and its range."""
    return field(default=default, metadata={"about": about, "least": least, "most": most})


@dataclass(frozen=True)
class Settings:
    """A protocol's parameters. Subclass this as a frozen dataclass, with defaults.

    A scenario writes `wait_ns` as `wait = "2 s"`, and `payload_bytes` as `payload = "23 B"`.
    """

    presets: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        """The fields whose defaults depend on the radio, or on one of `presets`."""
        return {}

    def check(self, phy: Phy) -> None:
        """Raise `ValueError` if the values do not fit each other or the radio."""


class Protocol:
    """The program of one node. A reboot makes a new instance: only flash survives."""

    settings_type: ClassVar[type[Settings]] = Settings

    def __init__(self, node: Node, settings: Any) -> None:
        self.node = node
        self.settings = settings

    def start(self) -> None:
        """The node has booted, and its radio is listening."""

    def on_message(self, sender: int, message: Message) -> None:
        """A frame has arrived from the node whose address is `sender`."""

    def on_sent(self, message: Message, aired: bool) -> None:
        """The MAC has sent `message`, or given it up on a busy channel."""
