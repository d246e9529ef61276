"""[routing] and [traffic]: routed hops to the stations, and the readings that take them."""

from typing import Annotated

from pydantic import Field

from scenarios.settings.base import Duration, NodeIds, Section, Size
from simulator.kernel.clock import MILLISECOND, SECOND

AUTO = "auto"


class RoutingSettings(Section):
    mend_ns: Duration = Field(
        10 * SECOND,
        alias="mend_delay",
        description="From a failure, or a repair, until the routes have followed it.",
    )
    leaves: NodeIds = Field(
        (),
        description="Under `zigbee` and `thread`, the nodes that sleep and poll, and never relay. "
        "`auto` takes all that relay for nobody at the start.",
    )

    @property
    def finds_leaves(self) -> bool:
        return [each.lower() for each in self.leaves] == [AUTO]


class TrafficSettings(Section):
    interval_ns: Annotated[Duration, Field(ge=10 * MILLISECOND)] | None = Field(
        None,
        alias="interval",
        description="Each sensor sends a reading to its station this often. Default: never.",
    )
    size_bytes: Annotated[Size, Field(ge=1, le=1024)] = Field(
        40, alias="size", description="Of a reading, without the stack's headers."
    )
