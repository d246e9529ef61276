"""LoRa modulation at 125 kHz: the time of a frame, and how weak it may be."""

from typing import Final

BANDWIDTH_HZ: Final = 125_000
MAX_FRAME_BYTES: Final = 255
CAPTURE_DB: Final = 6.0  # over frames of the same spreading factor, as in ns-3's lorawan module
NOISE_DBM: Final = -117.0  # thermal noise in 125 kHz, and an assumed noise figure of 6 dB
SENSITIVITY_DBM: Final = {7: -124.0, 8: -127.0, 9: -130.0, 10: -133.0, 11: -135.0, 12: -137.0}

_CHIP_NS: Final = 1_000_000_000 // BANDWIDTH_HZ
_PREAMBLE_QUARTER_SYMBOLS: Final = 49  # 8 symbols, and 4.25 for the sync word
_FIRST_BLOCK_SYMBOLS: Final = 8
_BLOCK_SYMBOLS: Final = 5  # coding rate 4/5
_LOW_DATA_RATE_FROM: Final = 11  # a symbol then carries two bits fewer


def symbol_ns(spreading_factor: int) -> int:
    return _CHIP_NS << spreading_factor


def bit_rate(spreading_factor: int) -> float:
    """Of the payload, after coding."""
    return _block_bits(spreading_factor) * 1e9 / (_BLOCK_SYMBOLS * symbol_ns(spreading_factor))


def airtime_ns(spreading_factor: int, frame_bytes: int, crc: bool = True) -> int:
    """With an explicit header. The formula is that of Semtech's driver."""
    bits = 8 * frame_bytes + (16 if crc else 0) + 28 - 4 * spreading_factor
    blocks = max(0, -(-bits // _block_bits(spreading_factor)))
    symbols = _FIRST_BLOCK_SYMBOLS + blocks * _BLOCK_SYMBOLS
    return (_PREAMBLE_QUARTER_SYMBOLS + 4 * symbols) * symbol_ns(spreading_factor) // 4


def _block_bits(spreading_factor: int) -> int:
    slow = spreading_factor >= _LOW_DATA_RATE_FROM
    return 4 * (spreading_factor - 2 if slow else spreading_factor)
