"""XNP, TinyOS 1's network programming: a station updates the nodes in its own range only."""

from protocols.xnp.protocol import Xnp
from protocols.xnp.settings import XnpSettings

__all__ = ["Xnp", "XnpSettings"]
