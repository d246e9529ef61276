"""The MAC that users subclass. It stays plain Python."""

from typing import TYPE_CHECKING, Any, ClassVar

from simulator.phy.framing import Phy
from simulator.settings import Settings

if TYPE_CHECKING:
    from simulator.mac.hosted import MacRadio


class Mac:
    """Decides when one node sends, and when it listens. Override `contend`, and perhaps `start`.

    The queue, acknowledgements, retries and the duty-cycle limit are kept for it. A reboot makes
    a new instance.
    """

    settings_type: ClassVar[type[Settings]] = Settings

    def __init__(self, radio: "MacRadio", settings: Any) -> None:
        self.radio = radio
        self.settings = settings

    def start(self) -> None:
        """The node has booted, and its radio listens."""

    def contend(self, attempt: int) -> None:
        """A frame is ready: call `radio.transmit()` or `radio.drop()`, now or from a timer.

        `attempt` counts the acknowledgements that this frame has missed.
        """
        raise NotImplementedError(f"{type(self).__name__} has no contend() method")

    @classmethod
    def period_ns(cls, phy: Phy, settings: Any) -> float:
        """The mean time from one broadcast to the next. Protocols stretch their timers by it."""
        return 0
