"""The parameters of the MACs. Those made with `parameter` are the keys of [mac]."""

from dataclasses import dataclass
from typing import Any, Literal

from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.phy.framing import Phy
from simulator.settings import Settings, parameter

_MOST_CHANNELS = 1000


@dataclass(frozen=True)
class Access:
    """What any MAC is given."""

    settings: Settings = Settings()  # noqa: RUF009 (frozen)
    retries: int = 3  # macMaxFrameRetries
    persistent: bool = False  # csma, as in OpenThread: retry on a busy channel too, after a delay
    plugin: Any = None  # a user's subclass of `beltsim.Mac`


@dataclass(frozen=True)
class LplSettings(Settings):
    check_interval_ns: int = parameter(
        125 * MILLISECOND,
        "On `lpl`, from one check of the channel to the next.",
        MILLISECOND,
        60 * SECOND,
    )


@dataclass(frozen=True)
class TschSettings(Settings):
    schedule: Literal["minimal", "orchestra"] = parameter(
        "minimal", "On `tsch`: `minimal` has one shared cell, and `orchestra` many."
    )
    slotframe: int = parameter(7, "On `minimal`, the slots to each cell.", 1, 65_535)
    hopping: tuple[int, ...] = parameter((15, 25, 26, 20), "On `tsch`, the sequence of channels.")

    def check(self, phy: Phy) -> None:
        if not self.hopping or not all(1 <= each <= _MOST_CHANNELS for each in self.hopping):
            raise ValueError(f"hopping must list one channel or more, from 1 to {_MOST_CHANNELS}")
