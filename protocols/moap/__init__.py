"""MOAP (Stathopoulos, Heidemann and Estrin, 2003): the whole image ripples out hop by hop."""

from protocols.moap.protocol import Moap
from protocols.moap.settings import MoapSettings

__all__ = ["Moap", "MoapSettings"]
