"""The keys at the top of a scenario file, and its sections."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from scenarios.errors import InputError
from scenarios.settings.base import Duration, Section, Share
from scenarios.settings.battery import BatterySettings
from scenarios.settings.faults import FaultSettings
from scenarios.settings.flash import FlashSettings
from scenarios.settings.image import ImageSettings
from scenarios.settings.layout import LayoutSettings
from scenarios.settings.mac import MacSettings
from scenarios.settings.mules import MuleSettings
from scenarios.settings.network import RoutingSettings, TrafficSettings
from scenarios.settings.placement import PlacementSettings
from scenarios.settings.protocol import ProtocolSettings
from scenarios.settings.radio import RadioSettings
from scenarios.settings.rollout import RolloutSettings
from scenarios.settings.uncertain import Intervals
from simulator.kernel.clock import SECOND

FORMAT = 1

_HOUR_NS = 3600 * SECOND
_LONGEST_NS = 3650 * 24 * _HOUR_NS


def _readable(format_version: int) -> int:
    if format_version > FORMAT:
        raise InputError(f"this beltsim reads formats up to {FORMAT}. Install a newer one")
    return format_version


def _at_most_ten_years(limit_ns: int) -> int:
    if not 0 < limit_ns <= _LONGEST_NS:
        raise InputError("must be more than 0 s, and at most 3650 days")
    return limit_ns


Limit = Annotated[Duration, AfterValidator(_at_most_ten_years)]


class Sections(Section):
    """A scenario whose sections are each valid, but may not yet go together."""

    format: Annotated[int, Field(ge=1), AfterValidator(_readable)] = Field(
        FORMAT, description="The version of the file format."
    )
    seed: int = Field(1, ge=0, lt=2**63, description="The root of every random stream.")
    time_limit_ns: Limit = Field(
        24 * _HOUR_NS,
        alias="time_limit",
        description="The campaign ends here at the latest. With `[rollout]` the default grows by "
        "the soaks, and by the time of 60 windows.",
    )
    stall_limit_ns: Limit = Field(
        _HOUR_NS,
        alias="stall_limit",
        description="It ends when no node has gained a byte for this long. Outages do not count, "
        "nor does a wait that the protocol's own timers can cause.",
    )
    goal: Annotated[Share, Field(gt=0)] = Field(
        1.0,
        description="The share of the nodes that must be updated for `goal_time_s`, and for a "
        "plan. Those that a scripted fault kills are left out.",
    )
    uncertain: Intervals = Field(
        None,
        description="A table of the ranges within which keys are known, such as "
        '`"radio.loss" = [0.05, 0.2]`. Only `plan` uses it. Setting a key removes its range.',
    )
    layout: LayoutSettings = Field(default_factory=LayoutSettings)
    radio: RadioSettings = Field(default_factory=RadioSettings)
    mac: MacSettings = Field(default_factory=MacSettings)
    routing: RoutingSettings = Field(default_factory=RoutingSettings)
    traffic: TrafficSettings = Field(default_factory=TrafficSettings)
    battery: BatterySettings = Field(default_factory=BatterySettings)
    flash: FlashSettings = Field(default_factory=FlashSettings)
    placement: PlacementSettings = Field(default_factory=PlacementSettings)
    image: ImageSettings = Field(default_factory=ImageSettings)
    protocol: ProtocolSettings = Field(default_factory=ProtocolSettings)
    rollout: RolloutSettings = Field(default_factory=RolloutSettings)
    faults: tuple[FaultSettings, ...] = ()
    mules: tuple[MuleSettings, ...] = ()

    @model_validator(mode="after")
    def _time_limit_allows_for_waiting(self) -> Self:
        if "time_limit_ns" not in self.model_fields_set:
            limit_ns = min(24 * _HOUR_NS + self.rollout.waiting_ns(), _LONGEST_NS)
            vars(self)["time_limit_ns"] = limit_ns  # so that it still counts as a default
        return self
