"""[[mules]]: workers and vehicles that carry a station along the tunnels."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from scenarios import units
from scenarios.settings.base import Duration, KeyedError, NodeId, NodeIds, Section, reads, writes
from scenarios.settings.placement import Count

_WALKING_M_PER_S = 1.2

Speed = Annotated[float, reads(units.SPEED), writes(units.SPEED), Field(ge=1e-3, le=1e4)]


class MuleSettings(Section):
    name: NodeId | None = Field(
        None, description="Its id among the nodes. Default: `mule 1`, `mule 2` and so on."
    )
    route: NodeIds = Field(
        (), description="The nodes that it passes in turn, by the shortest way along the tunnels."
    )
    speed_m_per_s: Speed = Field(
        _WALKING_M_PER_S, alias="speed", description="How fast it moves, in m/s, km/h or mph."
    )
    start_ns: Duration = Field(0, alias="start", description="When it sets out.")
    rounds: Count = Field(
        1,
        description="How often it covers the route. Unless that ends where it began, every second "
        "round is the way back.",
    )
    cost: float | None = Field(
        None,
        ge=0,
        description="Makes it a candidate, which goes only if it is chosen to reach a piece that "
        "has no station. Any unit will do, if all mules share it.",
    )

    @model_validator(mode="after")
    def _goes_somewhere(self) -> Self:
        if len(set(self.route)) < 2:
            raise KeyedError("route", 'name two nodes or more, such as route = ["0", "40"]')
        if self.name == "":
            raise KeyedError("name", "it is empty. Give a name, or leave the key out")
        return self
