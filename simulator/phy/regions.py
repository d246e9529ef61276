"""What each region allows a radio below 1 GHz, whatever its modulation and its protocol.

The limits are those that Semtech's LoRaMac-node keeps to. A country's own law may be stricter.
"""

from dataclasses import dataclass
from typing import Final


@dataclass(frozen=True)
class Region:
    name: str
    low_hz: float
    high_hz: float
    frequency_hz: float  # the carrier, unless the user gives one
    most_dbm: float  # radiated (EIRP)
    duty_cycle: float = 1.0  # of an hour, on its ordinary channels
    most_duty_cycle: float = 1.0  # on its most generous channel
    lora_bandwidth_hz: int = 125_000  # of LoRa that stays on one channel

    def holds(self, frequency_hz: float) -> bool:
        return self.low_hz <= frequency_hz <= self.high_hz


REGIONS: Final = {
    region.name: region
    for region in (
        Region("EU868", 863e6, 870e6, 868e6, 16.0, duty_cycle=0.01, most_duty_cycle=0.1),
        Region("US915", 902e6, 928e6, 915e6, 30.0, lora_bandwidth_hz=500_000),
        Region("AU915", 915e6, 928e6, 923e6, 30.0, lora_bandwidth_hz=500_000),
        Region("AS923", 915e6, 928e6, 923e6, 16.0),
    )
}
