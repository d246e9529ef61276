"""The ACODI-like protocol's parameters."""

from dataclasses import dataclass
from typing import Any, ClassVar

from protocols.acodi.messages import Request
from protocols.deluge.messages import Data
from protocols.deluge.settings import PaperSettings
from protocols.pages import check_bitmap, check_payload
from simulator.phy.framing import Phy
from simulator.settings import parameter


@dataclass(frozen=True)
class AcodiSettings(PaperSettings):
    presets: ClassVar[tuple[str, ...]] = ()

    payload_bytes: int = parameter(12, "A block: the least payload, and its step", least=1)
    packets_per_page: int = parameter(92, "Blocks in a page", least=1, most=256)
    largest_payload_bytes: int = parameter(108, "The most image bytes in a frame", least=1)
    memory: float = parameter(0.97, "The weight that the link estimate keeps at a frame", most=1)

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        largest_bytes = phy.max_message_bytes - Data.header_bytes
        return PaperSettings.suited_to(phy, preset) | {"largest_payload_bytes": largest_bytes}

    def check(self, phy: Phy) -> None:
        super().check(phy)
        if self.largest_payload_bytes < self.payload_bytes:
            raise ValueError("largest_payload is smaller than payload")
        check_payload(phy, "largest_payload", Data.header_bytes, self.largest_payload_bytes)
        check_bitmap(phy, "packets_per_page", Request.header_bytes, self.packets_per_page)
