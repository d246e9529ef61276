"""Deluge (Hui and Culler, SenSys 2004).

One version is in flight, so there is no object profile (M.4).
"""

from protocols.deluge.protocol import Deluge
from protocols.deluge.settings import DelugeSettings

__all__ = ["Deluge", "DelugeSettings"]
