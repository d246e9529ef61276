"""Flooding: every node repeats each new packet once. Nothing lost is ever asked for again."""

from protocols.flood.protocol import Flood
from protocols.flood.settings import FloodSettings

__all__ = ["Flood", "FloodSettings"]
