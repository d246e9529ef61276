"""The memory through which firmware and simulator talk: `struct bs_port_` of beltsim.h.

Libraries that users have built hold these numbers, so none may ever change. New ones may follow.
"""

import mmap
import struct
from typing import Any, Final

from simulator.errors import ProtocolError

HEADER_VERSION: Final = 1
BROADCAST: Final = -1
TIMERS: Final = 32
METADATA_BYTES: Final = 256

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

# Places, in words. The first three precede the struct, and tell a watcher what is running.
TURN: Final = 0  # counts the calls of handlers; IDLE between them
NODE: Final = 1
TIME_NS: Final = 2
EVENT: Final = 3
CALL: Final = 7
SERVE: Final = 11
CONTEXT: Final = 12

IDLE: Final = 0
LOADING: Final = -1

_FRAME_AT: Final = 13 * 8
_BYTES_AT: Final = _FRAME_AT + 256
_MOST_BYTES: Final = 4096


class Port:
    """It stays shared across a fork, so the parent can see where a child was when it died."""

    def __init__(self) -> None:
        self.memory: Any = mmap.mmap(-1, _BYTES_AT + _MOST_BYTES)
        self.words: Any = memoryview(self.memory).cast("q")
        self.write_words: Any = struct.Struct("7q").pack_into

    def put_frame(self, data: bytes) -> None:
        self.memory[_FRAME_AT : _FRAME_AT + len(data)] = data

    def put(self, data: bytes) -> int:
        self.memory[_BYTES_AT : _BYTES_AT + movable(len(data))] = data
        return len(data)

    def take(self, size: int) -> bytes:
        data: bytes = self.memory[_BYTES_AT : _BYTES_AT + movable(size)]
        return data


def movable(size: int) -> int:
    if not 0 <= size <= _MOST_BYTES:
        raise ProtocolError(f"asked to move {size} B in one call, which takes {_MOST_BYTES} B")
    return size
