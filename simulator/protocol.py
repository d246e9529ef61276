"""The program that each node runs."""

from typing import Any, ClassVar

from mypy_extensions import mypyc_attr

from simulator.kernel.layers import Listener
from simulator.node import Node
from simulator.settings import Settings


@mypyc_attr(allow_interpreted_subclasses=True)
class Protocol(Listener):
    """The compiled base of every protocol. Users get its subclass in `user_protocol.py`."""

    settings_type: ClassVar[type[Settings]] = Settings

    def __init__(self, node: Node, settings: Any) -> None:
        self.node = node
        self.settings = settings

    def start(self) -> object:
        """The node has booted, and its radio is listening."""
