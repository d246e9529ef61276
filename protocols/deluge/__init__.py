"""Deluge, by the rules of its TinyOS code or of its paper (Hui and Culler, SenSys 2004).

One version is in flight, so there is no object profile.
"""

from protocols.deluge.paper import PaperDeluge
from protocols.deluge.settings import DelugeSettings
from protocols.deluge.tinyos import Deluge

__all__ = ["Deluge", "DelugeSettings", "PaperDeluge"]
