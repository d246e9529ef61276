"""Belt, our own protocol: pages follow each other down a tunnel, three hops apart."""

from protocols.belt.protocol import Belt
from protocols.belt.settings import BeltSettings

__all__ = ["Belt", "BeltSettings"]
