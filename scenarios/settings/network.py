"""[routing] and [traffic]: routed hops to the stations, and the readings that take them."""

from typing import Annotated

from pydantic import Field

from scenarios.settings.base import Duration, NodeIds, Section, Size, one_of
from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.network.settings import Routing

AUTO = "auto"


class RoutingSettings(Section):
    kind: Annotated[str, one_of("ideal", "formed")] = Field(
        "ideal",
        description="`ideal`: the routes are simply known. `formed`: the nodes find, keep and mend "
        "them on the air, by RPL.",
    )
    cold_start: bool = Field(
        False, description="Under `formed`, all nodes power on at time 0. Default: it has settled."
    )
    neighbours: int = Field(
        Routing.neighbours, ge=2, le=1000, description="Under `formed`, how many a node keeps."
    )
    mend_ns: Duration = Field(
        10 * SECOND,
        alias="mend_delay",
        description="Under `ideal`, from a failure or a repair until the routes follow it.",
    )
    leaves: NodeIds = Field(
        (),
        description="Under `zigbee` and `thread`, the nodes that sleep and poll, and never relay. "
        "`auto` takes all that relay for nobody at the start.",
    )

    @property
    def is_formed(self) -> bool:
        return self.kind == "formed"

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
