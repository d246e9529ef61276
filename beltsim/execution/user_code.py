"""The code of a user's protocol, which a worker cannot import and which may change between days."""

import inspect
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from beltsim.import_check import INNER_PACKAGES

_OUR_PACKAGES = ("beltsim", *INNER_PACKAGES)
_INSTALLED = {"site-packages", "dist-packages"}
_NOT_BEHAVIOUR = ("__doc__", "__firstlineno__", "__slotnames__")


def user_modules(protocol: type | None) -> list[ModuleType]:
    """The modules that define `protocol`, and those beside them that they use, at any remove.

    A script or notebook is not among them, but the modules beside it are.
    """
    if protocol is None:
        return []
    homes = [sys.modules.get(each.__module__) for each in protocol.__mro__]
    waiting = [home for home in homes if home is not None and _import_root(home)]
    roots = {_import_root(home) for home in waiting}
    found: dict[str, ModuleType] = {}
    while waiting:
        module = waiting.pop()
        if module.__name__ not in found and _import_root(module) in roots:
            found[module.__name__] = module
            waiting += _used_by(module)
    return [module for name, module in found.items() if name != "__main__"]


def code_files(protocol: type | None) -> list[Path]:
    return [Path(str(module.__file__)) for module in user_modules(protocol)]


def typed_code(protocol: type) -> Iterator[str]:
    """The code and constants that `protocol` takes from a script or notebook, and no more of it."""
    names = vars(sys.modules["__main__"])
    waiting: list[Any] = [protocol]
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
    if not file or name.split(".")[0] in _OUR_PACKAGES + tuple(sys.stdlib_module_names):
        return None
    path = Path(file).absolute()
    if path.suffix != ".py" or _INSTALLED & set(path.parts):
        return None
    depth = name.count(".") + (path.stem == "__init__")
    return path.parents[min(depth, len(path.parents) - 1)]


def _used_by(module: ModuleType) -> Iterator[ModuleType]:
    for value in list(vars(module).values()):
        if inspect.isclass(value) or inspect.isfunction(value):
            value = sys.modules.get(value.__module__)
        if isinstance(value, ModuleType):
            yield value
