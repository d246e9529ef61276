"""MPL (RFC 7731): a Trickle timer for each new message, and one for summaries of those held.

Flash is the Buffered Message Set, and all stations act as one seed.
"""

from protocols.mpl.protocol import Mpl
from protocols.mpl.settings import MplSettings

__all__ = ["Mpl", "MplSettings"]
