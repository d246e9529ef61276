"""The ACDP-like protocol's parameters."""

from dataclasses import dataclass
from typing import ClassVar

from protocols import pages
from protocols.acdp.messages import Coded
from protocols.deluge.settings import PaperSettings
from simulator.phy.framing import Phy
from simulator.settings import parameter


@dataclass(frozen=True)
class AcdpSettings(PaperSettings):
    presets: ClassVar[tuple[str, ...]] = ()

    packets_per_page: int = parameter(48, "The packets coded together", least=1, most=255)

    def check(self, phy: Phy) -> None:
        self.check_timers()
        pages.check_payload(phy, "payload", Coded.header_bytes, self.payload_bytes)
