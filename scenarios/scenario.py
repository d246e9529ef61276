"""The whole scenario, validated."""

from collections.abc import Iterator
from typing import Any, Self

from pydantic import PrivateAttr, ValidationInfo, model_validator

from protocols.registry import stack_for, traits_of
from protocols.stack import Stack
from scenarios import compatibility
from scenarios.settings.base import within
from scenarios.settings.sections import Sections
from scenarios.stacks import choose_stack, find_protocol
from simulator.phy.registry import CHANNELS
from simulator.protocol import Protocol
from simulator.settings import Settings


class Scenario(Sections):
    """All that a campaign depends on. Get one from `beltsim.load`."""

    _source: str = PrivateAttr("scenario")
    _traits: type[Stack] = PrivateAttr(Stack)

    @property
    def source(self) -> str:
        """The name of its file, or of the bundled scenario."""
        return self._source

    @property
    def serves_in_turn(self) -> bool:
        """Whether each node gets a copy of its own, so that a station's load sets the time."""
        return self._traits.routed

    @property
    def hop_limit(self) -> int | None:
        """The one that the placement must keep to."""
        if not self.placement.traits.by_load:
            return None
        if self.placement.hop_limit is None and self.serves_in_turn:
            return stack_of(self).hop_limit
        return self.placement.hop_limit

    def to_dict(self) -> dict[str, Any]:
        """As a file would have it, with defaults filled in. `beltsim.load` reads it back."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

    def chosen_protocol(self) -> tuple[type[Protocol] | None, Settings]:
        stack = stack_of(self)
        return stack.protocol, stack.settings

    def idle_settings(self) -> Iterator[str]:
        """A sentence for each setting that does nothing here."""
        return compatibility.idle_settings(self, self._traits)

    @model_validator(mode="before")
    @classmethod
    def _a_stack_may_imply_its_radio(cls, table: Any) -> Any:
        if not isinstance(table, dict) or not isinstance(table.get("protocol"), dict):
            return table
        stack, radio = traits_of(table["protocol"].get("name")), table.get("radio", {})
        if not isinstance(radio, dict):
            return table
        implied = {"profile": stack.default_radio} if stack.default_radio else {}
        channel = CHANNELS.get(str(radio.get("channel")).strip().lower())
        if stack.default_margin_db is not None and channel and channel.uses_power:
            implied["margin"] = f"{stack.default_margin_db:g} dB"
        return table | {"radio": implied | radio} if implied else table

    @model_validator(mode="after")
    def _sections_agree(self, info: ValidationInfo) -> Self:
        context = info.context or {}
        self._source = context.get("source", self._source)
        may_run_code = context.get("may_run_code", True)
        knows_stack = may_run_code or not self.protocol.has_plugin
        if knows_stack:
            with within("protocol"):
                protocol = find_protocol(self.protocol)
            self._traits = traits_of(self.protocol.name)
            if protocol and self.protocol.has_plugin:
                self._traits = stack_for(protocol)
        knows_mac = may_run_code or not self.mac.has_plugin
        if knows_stack and knows_mac:
            stack_of(self)
        elif knows_mac:
            compatibility.paced_phy(self, self._traits)
        compatibility.require_compatible(self, self._traits)
        return self


def traits(scenario: Scenario) -> type[Stack]:
    """Of its stack. Where no code was run, a user's protocol has those of a plain `Stack`."""
    return scenario._traits


def stack_of(scenario: Scenario) -> Stack:
    phy, traffic = compatibility.paced_phy(scenario, traits(scenario)), scenario.traffic
    with within("protocol"):
        stack = choose_stack(scenario.protocol, phy)
    if traffic.interval_ns is None:
        return stack
    return stack.with_readings(traffic.interval_ns, traffic.size_bytes)
