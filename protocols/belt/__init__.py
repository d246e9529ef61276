"""Belt, our own protocol: pages follow each other down a tunnel, three hops apart."""

from protocols.belt.protocol import Belt

__all__ = ["Belt"]
