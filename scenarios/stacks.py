"""From the [protocol] section to its stack: built in, installed, or in a user's module."""

import hashlib
import importlib
import sys
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType

from protocols.registry import ENTRIES, entry_for, stack_for
from protocols.stack import Stack
from scenarios.errors import suggestion
from scenarios.settings.base import KeyedError
from scenarios.settings.parameters import resolve_settings
from scenarios.settings.protocol import ClassName, ProtocolSettings
from simulator.phy.framing import Phy
from simulator.protocol import Protocol
from simulator.settings import Settings

ENTRY_POINT_GROUP = "beltsim.protocols"


def installed_protocols() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def is_built_in(section: ProtocolSettings) -> bool:
    """Whether finding its protocol would run no code but ours."""
    return section.file is None and entry_for(section.name) is not None


def choose_stack(section: ProtocolSettings, phy: Phy) -> Stack:
    protocol, name = find_protocol(section), "".join(section.name)
    settings_type = Settings if protocol is None else protocol.settings_type
    preset = None if section.preset is None else section.preset.strip().lower()
    if preset is not None and preset not in settings_type.presets:
        cure = suggestion(preset, settings_type.presets) if settings_type.presets else "Remove it."
        raise KeyedError("preset", f'{name} has no preset "{preset}". {cure}')
    settings = resolve_settings(settings_type, section, phy, preset)
    if is_built_in(section) and (entry := entry_for(name)):
        return entry.stack_type(name, entry.load(getattr(settings, "rules", "")), settings)
    assert protocol is not None
    return stack_for(protocol)(name, protocol, settings)


def find_protocol(settings: ProtocolSettings) -> type[Protocol] | None:
    """The class, or None for a stack that has no program on its nodes."""
    name = settings.name
    if isinstance(name, ClassName):
        return name.protocol
    if settings.file is not None and ":" not in name:
        raise KeyedError("file", 'goes with a name of the form "module:Class"')
    if settings.file is None and (entry := entry_for(name)):
        return entry.load()
    installed = installed_protocols()
    if name not in installed and ":" not in name:
        hint = suggestion(name, [*ENTRIES, *installed])
        raise KeyedError("name", f'"{name}" is not a known protocol. {hint}')
    try:
        found = installed[name].load() if name in installed else _attribute(name, settings.file)
    except Exception as error:  # whatever the user's module raises while it loads
        raise KeyedError("name", f'cannot load "{name}": {type(error).__name__}: {error}') from None
    if not (isinstance(found, type) and issubclass(found, Protocol)):
        raise KeyedError("name", f'"{name}" is not a subclass of beltsim.Protocol')
    return found


def _attribute(name: str, file: Path | None) -> object:
    module_name, attribute = name.rsplit(":", 1)
    module = importlib.import_module(module_name) if file is None else _module_in(file)
    if not hasattr(module, attribute):
        raise AttributeError(f"{file or module_name} has no class {attribute}")
    return getattr(module, attribute)


def _module_in(file: Path) -> ModuleType:
    """Loaded under a name of its own: it may be called `protocols.py`, or be edited meanwhile."""
    source = file.read_bytes()
    name = f"beltsim_user_{hashlib.sha256(source).hexdigest()[:12]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file)
        sys.path.append(str(file.parent))  # so that it can import the files beside it
        try:
            exec(compile(source, file, "exec", dont_inherit=True), module.__dict__)
        except BaseException:
            del sys.modules[name]
            raise
        finally:
            sys.path.remove(str(file.parent))
    return sys.modules[name]
