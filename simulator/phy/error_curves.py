"""Bit error rate against the ratio of signal to interference and noise (a power ratio, not dB)."""

import math
from collections.abc import Callable
from functools import partial
from typing import Final

from simulator.phy.lora import SENSITIVITY_DBM

ErrorCurve = Callable[[float], float]

_OQPSK_TERMS: Final = tuple(
    ((-1) ** k * math.comb(16, k) / 30, 20 * (1 / k - 1)) for k in range(2, 17)
)
_FSK_BANDWIDTH_PER_BIT_RATE: Final = 30_000 / 19_200


def oqpsk(sinr: float) -> float:
    """IEEE 802.15.4 at 2.4 GHz, by the formula that ns-3's lr-wpan uses."""
    total = sum(weight * math.exp(decay * sinr) for weight, decay in _OQPSK_TERMS)
    return min(0.5, max(0.0, total))


def fsk(sinr: float) -> float:
    """Non-coherent FSK, for the CC1000: 19.2 kbit/s in an assumed noise bandwidth of 30 kHz."""
    return 0.5 * math.exp(-sinr * _FSK_BANDWIDTH_PER_BIT_RATE / 2)


def lora(spreading_factor: int, sinr: float) -> float:
    """LoRa in noise, by the approximation of Elshabrawy and Robert (2018)."""
    signal = math.sqrt(2 ** (spreading_factor + 1) * sinr)
    loudest_other_bin = math.sqrt(1.386 * spreading_factor + 1.154)
    return math.erfc((signal - loudest_other_bin) / math.sqrt(2)) / 4


ERROR_CURVES: Final[dict[str, ErrorCurve]] = {"o-qpsk": oqpsk, "fsk": fsk} | {
    f"lora-sf{factor}": partial(lora, factor) for factor in SENSITIVITY_DBM
}
