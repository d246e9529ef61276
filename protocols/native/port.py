"""The memory through which firmware and simulator talk: `struct bs_port_` of beltsim.h.

Libraries that users have built hold these numbers, so none may ever change. New ones may follow.
"""

import mmap
import struct
from typing import Any, Final

from simulator.kernel.errors import ProtocolError

HEADER_VERSION: Final = 1
BROADCAST: Final = -1
TIMERS: Final = 32
METADATA_BYTES: Final = 256
MOST_FRAME_BYTES: Final = 256

HANDLERS: Final = ("bs_on_boot", "bs_on_frame", "bs_on_sent", "bs_on_timer")
ON_BOOT: Final = 0
ON_FRAME: Final = 1
ON_SENT: Final = 2
ON_TIMER: Final = 3

SEND: Final = 0
SENDING: Final = 1
TIMER_START: Final = 2
TIMER_CANCEL: Final = 3
RANDOM: Final = 4
IMAGE_READ: Final = 5
IMAGE_WRITE: Final = 6
IMAGE_HOLDS: Final = 7
IMAGE_SIZE: Final = 8
ADDRESS: Final = 9
NOW: Final = 10
WITHDRAW: Final = 11
SLEEP: Final = 12
WAKE: Final = 13
MAX_FRAME_SIZE: Final = 14
FRAME_PERIOD: Final = 15
NAME_KIND: Final = 16
METADATA_READ: Final = 17
METADATA_WRITE: Final = 18

# Places, in words.
NODE: Final = 0
TIME_NS: Final = 1
EVENT: Final = 2
CALL: Final = 6
TURN: Final = 10  # counts the calls of handlers; IDLE between them
TURNS: Final = 11
OWNER: Final = 12
SPANS: Final = 13
SERVE: Final = 14
FINISH: Final = 15
CONTEXT: Final = 16

IDLE: Final = 0
LOADING: Final = -1
NOBODY: Final = -1

_FRAME_AT: Final = 17 * 8
_BYTES_AT: Final = _FRAME_AT + MOST_FRAME_BYTES
_MOST_BYTES: Final = 4096

# By size. Making a slice costs more than the copy.
_FRAME: Final[list[object]] = [slice(_FRAME_AT, end) for end in range(_FRAME_AT, _BYTES_AT + 1)]
_BYTES: Final[list[object]] = [slice(_BYTES_AT, _BYTES_AT + n) for n in range(_MOST_BYTES + 1)]


class Port:
    """It stays shared across a fork, so the parent can see where a child was when it died."""

    def __init__(self) -> None:
        self.memory: Any = mmap.mmap(-1, _BYTES_AT + _MOST_BYTES)
        self.words: Any = memoryview(self.memory).cast("q")
        self.write_words: Any = struct.Struct("6q").pack_into

    def put_frame(self, data: bytes) -> None:
        self.memory[_FRAME[len(data)]] = data

    def put(self, data: bytes) -> int:
        self.memory[_BYTES[movable(len(data))]] = data
        return len(data)

    def take(self, size: int) -> bytes:
        data: bytes = self.memory[_BYTES[movable(size)]]
        return data


def movable(size: int) -> int:
    if not 0 <= size <= _MOST_BYTES:
        raise ProtocolError(f"asked to move {size} B in one call, which takes {_MOST_BYTES} B")
    return size
