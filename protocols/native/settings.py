"""The keys of `native`."""

import re
from dataclasses import dataclass
from typing import Any

from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.phy.framing import Phy
from simulator.settings import Settings, parameter

_DEFINE = re.compile(r"[A-Za-z_]\w*(=[^\s\0]*)?", re.ASCII)


@dataclass(frozen=True)
class NativeSettings(Settings):
    source: str = parameter("", "The firmware as a C file, which is compiled")
    library: str = parameter("", "Or the firmware as a shared library, which is loaded as it is")
    defines: str = parameter("", "Macros for `source`, such as `CHUNK=48 VERBOSE`")
    watchdog_ns: int = parameter(
        5 * SECOND, "The real time after which a handler counts as endless", least=100 * MILLISECOND
    )

    def check(self, phy: Phy) -> None:
        if bool(self.source) == bool(self.library):
            raise ValueError(
                '"native" needs either source = "mine.c" or library = "mine.so". '
                "For an example: beltsim init DIR --protocol c"
            )
        if self.defines and self.library:
            raise ValueError("`defines` does nothing to a library, which is compiled already")
        for define in self.defines.split():
            if not _DEFINE.fullmatch(define):
                raise ValueError(f'defines: write NAME or NAME=VALUE, not "{define}"')


@dataclass(frozen=True)
class HostSettings(Settings):
    """What the nodes of one run get in place of `NativeSettings`."""

    host: Any = None
