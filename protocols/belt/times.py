"""What belt's settings come to on one radio."""

from protocols.belt.messages import Data
from protocols.belt.settings import BeltSettings, beat_ns
from simulator.phy.framing import Phy


class Times:
    def __init__(self, settings: BeltSettings, phy: Phy) -> None:
        self.beat_ns = beat_ns(phy)
        self.packet_ns = phy.frame_period_ns(Data.header_bytes + settings.payload_bytes)
        self.page_ns = settings.page_packets * self.packet_ns
        self.guard_ns = settings.guard_packets * max(self.beat_ns, self.packet_ns)
        self.call_ns = settings.nap_ns + settings.nap_listen_ns + phy.wake_ns
        self.linger_ns = settings.linger_pages * max(self.page_ns, self.call_ns)
        self._most_poll_beats = min(255, max(8, self.page_ns // (4 * self.beat_ns)))

    def poll_beats(self, misses: int) -> int:
        """Three quick tries, as a frame may be lost; then slower, as the child must be busy."""
        return min(self._most_poll_beats, 2 << max(0, misses - 2))

    def burst_ns(self, frames: int) -> int:
        """Until a burst is over and its repairs would have begun."""
        return frames * self.packet_ns + self.guard_ns
