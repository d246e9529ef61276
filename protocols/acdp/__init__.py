"""ACDP-like: Deluge with coded pages, served by the neighbour with the most energy left.

It is rebuilt from an outline of Dong and Yu (Computer Communications, 2015).
"""

from protocols.acdp.protocol import Acdp
from protocols.acdp.settings import AcdpSettings

__all__ = ["Acdp", "AcdpSettings"]
