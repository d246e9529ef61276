"""From the [protocol] section to its stack: built in, installed, or in a user's module."""

from protocols.registry import entry_for, stack_for
from protocols.stack import Stack
from scenarios.errors import suggestion
from scenarios.settings.base import KeyedError
from scenarios.settings.parameters import resolve_settings
from scenarios.settings.protocol import ProtocolSettings
from simulator.phy.framing import Phy
from simulator.protocol import Protocol
from simulator.settings import Settings


def choose_stack(section: ProtocolSettings, phy: Phy) -> Stack:
    protocol, name = find_protocol(section), str(section.name)
    settings_type = Settings if protocol is None else protocol.settings_type
    preset = None if section.preset is None else section.preset.strip().lower()
    if preset is not None and preset not in settings_type.presets:
        cure = suggestion(preset, settings_type.presets) if settings_type.presets else "Remove it."
        raise KeyedError("preset", f'{name} has no preset "{preset}". {cure}')
    settings = resolve_settings(settings_type, section, phy, preset)
    if not section.has_plugin and (entry := entry_for(name)):
        return entry.stack_type(name, entry.load(getattr(settings, "rules", "")), settings)
    assert protocol is not None
    return stack_for(protocol)(name, protocol, settings)


def find_protocol(settings: ProtocolSettings) -> type[Protocol] | None:
    """The class, or None for a stack that has no program on its nodes."""
    entry = None if settings.has_plugin else entry_for(settings.name)
    protocol: type[Protocol] | None = settings.plugin() if entry is None else entry.load()
    return protocol
