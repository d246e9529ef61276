"""The `Protocol` that users subclass. It stays plain Python."""

from typing import Any

from simulator import protocol
from simulator.node import Node


class Protocol(protocol.Protocol):
    """The program of one node. Override `start`, `on_message` and `on_sent`.

    A reboot makes a new instance: only flash survives.
    """

    # These hide the compiled fields, which would refuse a test's stand-in for a node.
    node: Node = None  # type: ignore[assignment]
    settings: Any = None

    def __init__(self, node: Node, settings: Any) -> None:
        self.node = node
        self.settings = settings

    def __getstate__(self) -> object:
        """mypyc's own would leave a subclass's fields out of a copy."""
        return vars(self)
