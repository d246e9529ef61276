"""[[faults]]: what goes wrong, where and when."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from scenarios import units
from scenarios.settings.base import (
    Duration,
    KeyedError,
    Level,
    NodeIds,
    Section,
    Share,
    one_of,
    reads,
    writes,
)
from scenarios.settings.rollout import Spans

CRASH, CUT, JAM, STATION, RANDOM = "crash", "cut", "jam", "station", "random"

_KEYS_BY_KIND = {
    CRASH: ("nodes", "between"),
    CUT: ("nodes", "between"),
    JAM: ("nodes", "between", "loss", "noise"),
    STATION: ("nodes", "number"),
    RANDOM: ("nodes", "between", "rate", "effect", "until"),
}
_MOST_FAULTS_PER_HOUR = 3600

Rate = Annotated[
    float, reads(units.RATE), writes(units.RATE), Field(ge=0, le=_MOST_FAULTS_PER_HOUR)
]


class FaultSettings(Section):
    kind: Annotated[str, one_of(*_KEYS_BY_KIND)] = Field(
        CRASH,
        description="`crash`; `cut` (a roof fall); `jam` (noise); `station` (one fails); `random`.",
    )
    nodes: Annotated[NodeIds, Field(min_length=1)] | None = Field(
        None, description="The nodes struck. For a `cut`, the two on either side of the fall."
    )
    between: Annotated[NodeIds, Field(min_length=2, max_length=2)] | None = Field(
        None, description="Two nodes: the fault strikes the shortest stretch from one to the other."
    )
    at_ns: Duration = Field(0, alias="at", description="When it begins.")
    duration_ns: Annotated[Duration, Field(gt=0)] | None = Field(
        None, alias="duration", description="How long it lasts. Default: for good."
    )
    loss: Share | None = Field(
        None,
        description="The chance that a jammed node loses a frame. Default 1, or 0 with `noise`.",
    )
    noise_dbm: Level | None = Field(
        None, alias="noise", description="A jammer's power at those nodes, on the `sinr` channel."
    )
    number: int | None = Field(
        None, ge=1, description="Which station fails, counted from 1 in the result's order."
    )
    rate_per_h: Rate | None = Field(
        None, alias="rate", description='Random faults for each node or stretch, such as "0.5 /h".'
    )
    effect: Annotated[str, one_of(CRASH, CUT, JAM)] | None = Field(
        None, description="What a random fault does: `crash` (the default), `cut` or `jam`."
    )
    until_ns: Duration | None = Field(
        None, alias="until", description="When random or recurring faults cease."
    )
    during: Spans | None = Field(
        None,
        description='It recurs at these hours by the clock, such as ["05:30-00:30"] or '
        '["Mon-Fri 7am-7pm"]. Random faults strike only then.',
    )

    @model_validator(mode="after")
    def _keys_suit_kind(self) -> Self:
        allowed = ("kind", "at", "duration", "during", *_KEYS_BY_KIND[self.kind])
        if self.during is not None:
            allowed += ("until",)
            if self.kind != RANDOM and self.duration_ns is not None:
                raise KeyedError(
                    "duration", "`during` says how long. To end the fault, set `until`"
                )
        if self.effect == JAM:
            allowed += ("loss", "noise")
        given = self.model_dump(by_alias=True, exclude_none=True)
        for key in given:
            if key not in allowed:
                raise KeyedError(key, f'does nothing in a "{self.kind}" fault. Remove it')
        places = [key for key in ("nodes", "between", "number") if key in given]
        if len(places) > 1:
            raise KeyedError(places[1], f"`{places[0]}` already says where. Remove one of the two")
        if not places and self.kind in (CRASH, CUT, JAM):
            raise KeyedError("nodes", 'say where the fault strikes, such as nodes = ["17", "18"]')
        if self.kind == CUT and self.nodes is not None and len(set(self.nodes)) != 2:
            raise KeyedError("nodes", "name the two nodes on either side of the fall")
        if self.kind == RANDOM and self.rate_per_h is None:
            raise KeyedError("rate", 'a random fault needs one, such as "0.5 /h"')
        if self.until_ns is not None and self.until_ns <= self.at_ns:
            raise KeyedError("until", "must be later than `at`")
        return self
