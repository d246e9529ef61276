"""ACODI-like: Deluge whose receivers ask for the payload size that suits their link.

It is rebuilt from an outline of Kim, Nam and Kim (IEEE Internet of Things Journal, 2017).
Deluge's packets are small blocks here, and a frame carries a run of them.
"""

from protocols.acodi.protocol import Acodi
from protocols.acodi.settings import AcodiSettings

__all__ = ["Acodi", "AcodiSettings"]
