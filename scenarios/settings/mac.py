"""[mac]: when a node may send, and when it listens."""

from collections.abc import Iterator
from dataclasses import fields
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import ConfigDict, Field, create_model

from scenarios.blame import blaming_user
from scenarios.plugins import MAC, is_plugin
from scenarios.settings.base import Duration, InputPath, KeyedError, changed_keys, within
from scenarios.settings.parameters import parameters_of, resolve_settings, section_fields
from scenarios.settings.plugin_section import FOUND_IN, PluginSection, name_of
from simulator.kernel.clock import SECOND
from simulator.mac.base import Mac
from simulator.mac.hosted import HostedMac
from simulator.mac.registry import MACS
from simulator.mac.settings import Access
from simulator.phy.framing import Phy
from simulator.settings import Settings


def names_a_plugin(kind: object) -> bool:
    return MAC.accepts(kind) or (isinstance(kind, str) and is_plugin(kind))


class _SharedKeys(PluginSection):
    model_config = ConfigDict(extra="allow")  # for the parameters of a user's MAC
    plugin_kind = MAC

    kind: Annotated[str, name_of(MAC, MACS)] = Field(
        "csma",
        description="`csma`: the radio always listens. `lpl`: it sleeps, and checks the channel "
        "at intervals. `tsch`: it wakes for scheduled slots. Or your own, as `module:Class`.",
    )
    file: InputPath | None = Field(None, description=f"The file of `module:Class`. {FOUND_IN}")
    retries: int | None = Field(
        None,
        ge=0,
        le=255,
        description="Of an acknowledged frame. Default: 3; 7 on `lpl` and `tsch`; 15 for `thread`.",
    )
    processing_ns: Annotated[Duration, Field(le=60 * SECOND)] = Field(
        0, alias="processing_delay", description="The time that software takes to ready a frame."
    )

    @classmethod
    def takes_other_keys(cls, table: dict[str, Any]) -> bool:
        return names_a_plugin(table.get("kind"))

    @property
    def mac_type(self) -> type[Mac]:
        return HostedMac if self.has_plugin else MACS[self.kind]

    def settings_on(self, phy: Phy) -> Settings:
        """The parameters of this kind of MAC."""
        with within("mac"):
            if self.has_plugin:
                return self._plugins_settings(phy)
            settings_type = self.mac_type.settings_type
            known = {each.name: getattr(self, each.name) for each in fields(settings_type)}
            settings = resolve_settings(settings_type, self, phy, known=known)
            for key, fault in self.mac_type.faults(phy, settings).items():
                raise KeyedError(key, fault)
        return settings

    def _plugins_settings(self, phy: Phy) -> Settings:
        settings_type, ours = self.plugin().settings_type, self.keys()
        for key in parameters_of(settings_type):
            if key in ours:
                raise KeyedError("kind", f'[mac] has a key "{key}" already. Rename your parameter')
        return resolve_settings(settings_type, self, phy)

    def least_period_ns(self, phy: Phy) -> int:
        settings = self.settings_on(phy)
        if not self.has_plugin:
            return self.mac_type.least_period_ns(phy, settings)
        period_ns = self.plugin().period_ns
        with blaming_user(period_ns):
            return int(period_ns(phy, settings))

    def access(self, phy: Phy, stack_retries: int | None) -> Access:
        """A stack's own retries, with OpenThread's persistence, are for a MAC that stays awake."""
        retries = (not self.mac_type.sleeps and stack_retries) or self.mac_type.default_retries
        chosen = retries if self.retries is None else self.retries
        plugin = self.plugin() if self.has_plugin else None
        return Access(self.settings_on(phy), chosen, stack_retries is not None, plugin)

    def idle_keys(self, phy: Phy) -> Iterator[tuple[str, str]]:
        """Each key that is given but not read, with what it needs."""
        others = (kind for kind in MACS if kind != self.kind)
        needs = {
            key: f'kind = "{kind}"'
            for kind in others
            for key in parameters_of(MACS[kind].settings_type)
        }
        if not self.has_plugin:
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
