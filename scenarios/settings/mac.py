"""[mac]: when a node may send, and when it listens."""

from typing import Annotated

from pydantic import Field

from scenarios.settings.base import Duration, Section, one_of
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.mac.registry import MACS
from simulator.mac.settings import CSMA, MINIMAL, ORCHESTRA, MacParameters

_DEFAULTS = MacParameters()

Channel = Annotated[int, Field(ge=1, le=1000)]


class MacSettings(Section):
    kind: Annotated[str, one_of(*MACS)] = Field(
        CSMA,
        description="`csma`: the radio always listens. `lpl`: it sleeps, and checks the channel "
        "at intervals. `tsch`: it wakes for scheduled slots.",
    )
    retries: int | None = Field(
        None,
        ge=0,
        le=255,
        description="Of an acknowledged frame. Default: 3; 7 on `lpl` and `tsch`; 15 for `thread`.",
    )
    processing_ns: Annotated[Duration, Field(le=60 * SECOND)] = Field(
        0, alias="processing_delay", description="The time that software takes to ready a frame."
    )
    check_interval_ns: Annotated[Duration, Field(ge=MILLISECOND, le=60 * SECOND)] = Field(
        _DEFAULTS.check_interval_ns,
        alias="check_interval",
        description="On `lpl`, from one check of the channel to the next.",
    )
    schedule: Annotated[str, one_of(MINIMAL, ORCHESTRA)] = Field(
        MINIMAL, description="On `tsch`: `minimal` has one shared cell, and `orchestra` many."
    )
    slotframe: int = Field(
        _DEFAULTS.slotframe, ge=1, le=65_535, description="On `minimal`, the slots to each cell."
    )
    hopping: tuple[Channel, ...] = Field(
        _DEFAULTS.hopping, min_length=1, description="On `tsch`, the sequence of channels."
    )
