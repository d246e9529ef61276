"""LoRa modulation: the time of a frame, and how weak it may be."""

import math
from typing import Final

BANDWIDTH_HZ: Final = 125_000  # the usual one, for which the levels below hold
MAX_FRAME_BYTES: Final = 255
CAPTURE_DB: Final = 6.0  # over frames of the same spreading factor, as in ns-3's lorawan module
NOISE_DBM: Final = -117.0  # thermal noise in 125 kHz, and an assumed noise figure of 6 dB
SENSITIVITY_DBM: Final = {7: -124.0, 8: -127.0, 9: -130.0, 10: -133.0, 11: -135.0, 12: -137.0}

_PREAMBLE_QUARTER_SYMBOLS: Final = 49  # 8 symbols, and 4.25 for the sync word
_FIRST_BLOCK_SYMBOLS: Final = 8
_BLOCK_SYMBOLS: Final = 5  # coding rate 4/5
_LOW_DATA_RATE_FROM_NS: Final = 16_000_000  # a symbol this long carries two bits fewer


def symbol_ns(spreading_factor: int, bandwidth_hz: int = BANDWIDTH_HZ) -> int:
    return (1_000_000_000 // bandwidth_hz) << spreading_factor


def extra_noise_db(bandwidth_hz: int) -> float:
    """What a wider channel lets in, which is as much less sensitivity."""
    return 10 * math.log10(bandwidth_hz / BANDWIDTH_HZ)


def bit_rate(spreading_factor: int, bandwidth_hz: int = BANDWIDTH_HZ) -> float:
    """Of the payload, after coding."""
    each_ns = symbol_ns(spreading_factor, bandwidth_hz)
    return _block_bits(spreading_factor, each_ns) * 1e9 / (_BLOCK_SYMBOLS * each_ns)


def airtime_ns(
    spreading_factor: int, frame_bytes: int, crc: bool = True, bandwidth_hz: int = BANDWIDTH_HZ
) -> int:
    """With an explicit header. The formula is that of Semtech's driver."""
    each_ns = symbol_ns(spreading_factor, bandwidth_hz)
    bits = 8 * frame_bytes + (16 if crc else 0) + 28 - 4 * spreading_factor
    blocks = max(0, -(-bits // _block_bits(spreading_factor, each_ns)))
    symbols = _FIRST_BLOCK_SYMBOLS + blocks * _BLOCK_SYMBOLS
    return (_PREAMBLE_QUARTER_SYMBOLS + 4 * symbols) * each_ns // 4


def _block_bits(spreading_factor: int, each_symbol_ns: int) -> int:
    slow = each_symbol_ns >= _LOW_DATA_RATE_FROM_NS
    return 4 * (spreading_factor - 2 if slow else spreading_factor)
