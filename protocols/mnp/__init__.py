"""MNP (Kulkarni and Wang, ICDCS 2005), by the rules of the authors' second version of the code."""

from protocols.mnp.protocol import Mnp
from protocols.mnp.settings import MnpSettings

__all__ = ["Mnp", "MnpSettings"]
