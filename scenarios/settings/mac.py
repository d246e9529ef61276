"""[mac]: when a node may send, and when it listens."""

from collections.abc import Iterator
from dataclasses import fields
from typing import TYPE_CHECKING, Annotated

from pydantic import Field, create_model

from scenarios.settings.base import Duration, KeyedError, Section, changed_keys, one_of, within
from scenarios.settings.parameters import parameters_of, resolve_settings, section_fields
from simulator.kernel.clock import SECOND
from simulator.mac.base import Mac
from simulator.mac.registry import MACS
from simulator.mac.settings import Access
from simulator.phy.framing import Phy
from simulator.settings import Settings


class _SharedKeys(Section):
    kind: Annotated[str, one_of(*MACS)] = Field(
        "csma",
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

    @property
    def mac_type(self) -> type[Mac]:
        return MACS[self.kind]

    def settings_on(self, phy: Phy) -> Settings:
        """The parameters of this kind of MAC."""
        settings_type = self.mac_type.settings_type
        known = {each.name: getattr(self, each.name) for each in fields(settings_type)}
        with within("mac"):
            settings = resolve_settings(settings_type, self, phy, known=known)
            for key, fault in self.mac_type.faults(phy, settings).items():
                raise KeyedError(key, fault)
        return settings

    def access(self, phy: Phy, stack_retries: int | None) -> Access:
        """A stack's own retries, with OpenThread's persistence, are for a MAC that stays awake."""
        retries = (not self.mac_type.sleeps and stack_retries) or self.mac_type.default_retries
        chosen = retries if self.retries is None else self.retries
        return Access(self.settings_on(phy), chosen, stack_retries is not None)

    def idle_keys(self, phy: Phy) -> Iterator[tuple[str, str]]:
        """Each key that is given but not read, with what it needs."""
        others = (kind for kind in MACS if kind != self.kind)
        needs = {
            key: f'kind = "{kind}"'
            for kind in others
            for key in parameters_of(MACS[kind].settings_type)
        }
        needs |= self.mac_type.idle_keys(self.settings_on(phy))
        return ((key, needs[key]) for key in changed_keys(self) if key in needs)


if TYPE_CHECKING:
    MacSettings = _SharedKeys
else:  # it has the parameters of every built-in MAC, so that a study can vary `kind` alone
    MacSettings = create_model(
        "MacSettings",
        __base__=_SharedKeys,
        __module__=__name__,
        **{
            name: field
            for mac in MACS.values()
            for name, field in section_fields(mac.settings_type).items()
        },
    )
