"""The code of a user's plug-ins, which a worker cannot import and which may change between days."""

import inspect
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from scenarios.blame import is_users
from scenarios.plugins import KINDS, Kind
from scenarios.scenario import Scenario
from scenarios.settings.plugin_section import plugin_sections

_NOT_BEHAVIOUR = ("__doc__", "__firstlineno__", "__slotnames__")
_DEEPEST_WRAPPING = 4


def plugins_of(scenario: Scenario, kinds: Collection[Kind] = KINDS) -> list[Any]:
    """Its classes and functions of these kinds. This runs their modules."""
    return [each.plugin() for each in plugin_sections(scenario) if each.plugin_kind in kinds]


def user_modules(plugins: Iterable[Any]) -> list[ModuleType]:
    """The modules that define `plugins`, and those beside them that they use, at any remove.

    A script or notebook is not among them, but the modules beside it are.
    """
    pieces = (each for plugin in plugins for each in _pieces(plugin))
    homes = [sys.modules.get(getattr(each, "__module__", "")) for each in pieces]
    waiting = [home for home in homes if home is not None and _import_root(home)]
    roots = {_import_root(home) for home in waiting}
    found: dict[str, ModuleType] = {}
    while waiting:
        module = waiting.pop()
        if module.__name__ not in found and _import_root(module) in roots:
            found[module.__name__] = module
            waiting += _used_by(module)
    return [module for name, module in found.items() if name != "__main__"]


def code_files(scenario: Scenario, kinds: Collection[Kind] = KINDS) -> list[Path]:
    return [Path(str(module.__file__)) for module in user_modules(plugins_of(scenario, kinds))]


def typed_code(plugin: Any) -> Iterator[str]:
    """The code and constants that `plugin` takes from a script or notebook, and no more of it."""
    names = vars(sys.modules["__main__"])
    waiting = [plugin] if inspect.isclass(plugin) else _pieces(plugin)
    seen: list[Any] = []  # holds them, so that no two share an identity
    while waiting:
        value = waiting.pop()
        if isinstance(value, str | bytes | int | float):
            yield repr(value)
        elif any(value is each for each in seen):
            continue
        seen.append(value)
        if isinstance(value, CodeType):
            yield f"{value.co_code.hex()} {value.co_names}"
            waiting += [*value.co_consts, *map(names.get, value.co_names)]
        else:
            waiting += _parts(value)


def _pieces(plugin: Any, depth: int = 0) -> list[Any]:
    """A class with its bases, or a function with what is wrapped in it or bound to it."""
    if inspect.isclass(plugin):
        return list(plugin.__mro__)
    if not callable(plugin) or depth > _DEEPEST_WRAPPING:
        return [plugin]
    inner: list[Any] = []
    if isinstance(plugin, partial):
        inner = [plugin.func, *plugin.args, *plugin.keywords.values()]
    elif inspect.isfunction(plugin):
        inner = [plugin.__defaults__, *(plugin.__kwdefaults__ or {}).values()]
        for cell in plugin.__closure__ or ():
            with suppress(ValueError):  # not yet filled
                inner.append(cell.cell_contents)
    elif not inspect.isbuiltin(plugin):  # a method, or an object that can be called
        owner = plugin.__self__ if inspect.ismethod(plugin) else plugin
        inner = [type(owner), *getattr(owner, "__dict__", {}).values()]
    return [plugin, *(piece for each in inner for piece in _pieces(each, depth + 1))]


def _parts(value: Any) -> list[Any]:
    if isinstance(value, tuple | list):
        return list(value)
    if isinstance(value, frozenset):
        return sorted(value, key=repr)
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if inspect.isfunction(value) and value.__module__ == "__main__":
        return [value.__code__, value.__defaults__]
    if inspect.isclass(value) and value.__module__ == "__main__":
        own = (item for name, item in vars(value).items() if name not in _NOT_BEHAVIOUR)
        return [*value.__bases__, *own]
    return []


def _import_root(module: ModuleType) -> Path | None:
    """The folder that a user's module was imported from. None for ours and for installed ones."""
    name, file = module.__name__, vars(module).get("__file__")
    if name == "__main__" and not file:
        return Path.cwd()
    path = Path(file or "").absolute()
    if path.suffix != ".py" or not is_users(vars(module)):
        return None
    depth = name.count(".") + (path.stem == "__init__")
    return path.parents[min(depth, len(path.parents) - 1)]


def _used_by(module: ModuleType) -> Iterator[ModuleType]:
    for value in list(vars(module).values()):
        if inspect.isclass(value) or inspect.isfunction(value):
            value = sys.modules.get(value.__module__)
        if isinstance(value, ModuleType):
            yield value
