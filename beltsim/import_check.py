"""Our inner packages have common names, which a user's own module may have too.

Ours keep those names in `sys.modules`. A user's `placement.py` is loaded under another, and the
import statements of their own code are led to it.
"""

import builtins
import sys
from collections.abc import Mapping
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

INNER_PACKAGES = ("scenarios", "protocols", "simulator", "placement")

_HOME = Path(__file__).resolve().parents[1]
_PRIVATE = "beltsim_user_"


class _Finder:
    """Finds our packages whatever comes before them on `sys.path`, and the user's namesakes."""

    def __init__(self, namesakes: Mapping[str, str]) -> None:
        self._files = {_PRIVATE + name: file for name, file in namesakes.items()}

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        if name in self._files:
            return spec_from_file_location(name, self._files[name])
        return PathFinder.find_spec(name, [str(_HOME)]) if name in INNER_PACKAGES else None


def share_package_names() -> None:
    namesakes = {name: file for name in INNER_PACKAGES if (file := _users_file(name))}
    for name in list(sys.modules):
        if name.split(".")[0] in namesakes:
            _rename(sys.modules.pop(name), name)
    sys.meta_path.insert(0, _Finder(namesakes))
    if namesakes:
        _redirect_imports(namesakes)


def _users_file(name: str) -> str | None:
    if name in sys.modules:
        file = getattr(sys.modules[name], "__file__", None)
    else:
        file = spec.origin if (spec := find_spec(name)) else None
    return None if file is None or Path(file).resolve().parent == _HOME / name else str(file)


def _rename(module: ModuleType, name: str) -> None:
    """One that the user imported before beltsim."""
    private = module.__name__ = _PRIVATE + name
    sys.modules[private] = module
    module.__package__ = module.__package__ and _PRIVATE + module.__package__
    module.__spec__ = spec_from_file_location(private, module.__file__)
    for value in vars(module).values():
        if callable(value) and getattr(value, "__module__", None) == name:
            value.__module__ = private


def _redirect_imports(namesakes: Mapping[str, str]) -> None:
    plain_import = builtins.__import__

    def redirected(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top = name.split(".")[0]
        is_theirs = name in namesakes or namesakes.get(top, "").endswith("__init__.py")
        # An import statement has no list here. Pickle and compiled code, which want ours, do.
        if is_theirs and not level and not isinstance(fromlist, list):
            importer = (globals or {}).get("__name__", "beltsim").split(".")[0]
            name = name if importer in ("beltsim", *INNER_PACKAGES) else _PRIVATE + name
        return plain_import(name, globals, locals, fromlist, level)

    builtins.__import__ = redirected
