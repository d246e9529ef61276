"""Plug-ins: a user's class or function, given as an object, `file.py:name` or `module:name`.

A new kind is a line in `KINDS`, and a section of the scenario that is a `PluginSection`.
"""

import hashlib
import importlib
import sys
from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import EntryPoint, entry_points
from itertools import chain, count
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from scenarios.blame import OUR_PACKAGES, PluginError, blaming_user, is_users
from scenarios.errors import suggestion
from simulator.protocol import Protocol
from simulator.user_mac import Mac

_PRIVATE = "beltsim_user_"  # begins the name of a user's module that cannot have its own


@dataclass(frozen=True)
class Kind:
    """A place in the scenario where a user's code may stand in for ours."""

    key: str  # that holds its name. The key `file` beside it holds its file
    noun: str
    expected: str
    base: type | None = None  # None for a function
    in_workers: bool = True  # whether a simulation calls it
    entry_points: str | None = None  # the group in which installed packages may name more

    @property
    def section(self) -> tuple[str, ...]:
        return tuple(self.key.split(".")[:-1])

    @property
    def field(self) -> str:
        return self.key.split(".")[-1]

    def installed(self) -> dict[str, EntryPoint]:
        points = entry_points(group=self.entry_points) if self.entry_points else ()
        return {point.name: point for point in points}

    def accepts(self, target: object) -> bool:
        if isinstance(target, type):
            return self.base is not None and issubclass(target, self.base)
        return self.base is None and callable(target)


PROTOCOL = Kind(
    "protocol.name",
    "protocol",
    "a subclass of beltsim.Protocol",
    Protocol,
    entry_points="beltsim.protocols",
)
PLACEMENT = Kind("placement.method", "method", "a function choose(graph, k, rng)", in_workers=False)
PATH_LOSS = Kind("radio.propagation.model", "model", "a function loss(distance_m)")
MAC = Kind("mac.kind", "MAC", "a subclass of beltsim.Mac", Mac)
KINDS = (PROTOCOL, PLACEMENT, PATH_LOSS, MAC)


class Given(str):
    """A plug-in's name that holds the plug-in, which an import might not find again."""

    target: Any

    @classmethod
    def of(cls, target: object, name: str | None = None) -> Self:
        given = cls(name or _name_of(target))
        given.target = target
        return given

    def __deepcopy__(self, _: object) -> Self:
        return self


def is_plugin(name: str) -> bool:
    return ":" in name


def named_apart_from(names: Container[object], target: object) -> Given:
    """Two functions may have one name, as closures and lambdas do."""
    name = _name_of(target)
    numbered = chain([name], (f"{name} #{number}" for number in count(2)))
    return Given.of(target, next(each for each in numbered if each not in names))


def find_file(name: str, folder: Path) -> Path | None:
    """The file that defines a plug-in: in `folder`, or else in the working folder."""
    module_name, attribute = name.strip().rsplit(":", 1)
    if isinstance(name, Given):
        return _file_of(name.target, module_name, attribute)
    relative = module_name if module_name.endswith(".py") else module_name.replace(".", "/") + ".py"
    folders: Iterable[str | Path] = [folder, Path.cwd()]
    if module_name in OUR_PACKAGES:  # an import would find ours
        folders = [*folders, *sys.path]
    paths = (Path(each, Path(relative).expanduser()) for each in folders)
    return next((path.absolute() for path in paths if path.is_file()), None)


def find_plugin(kind: Kind, name: str, file: Path | None) -> Any:
    """The class or function. This runs the user's module."""
    if isinstance(name, Given):
        return name.target
    failure = f'cannot load "{name}": '
    if is_plugin(name):
        target = _attribute(kind, name, file, failure)
    else:
        with blaming_user(prefix=failure):
            target = kind.installed()[name].load()
    if not kind.accepts(target):
        raise PluginError(f'"{name}" is not {kind.expected}.')
    return target


def _attribute(kind: Kind, name: str, file: Path | None, failure: str) -> object:
    module_name, attribute = name.rsplit(":", 1)
    if file is None and module_name.endswith(".py"):
        raise PluginError(
            f"{failure}there is no file {module_name} beside the scenario or in the working folder."
        )
    with blaming_user(prefix=failure):
        module = importlib.import_module(module_name) if file is None else _module_in(file)
    if hasattr(module, attribute):
        return getattr(module, attribute)
    known = [each for each, value in vars(module).items() if kind.accepts(value)]
    hint = suggestion(attribute, known) if known else f"Define {kind.expected}."
    if module_name == "__main__" or not attribute.isidentifier():
        hint = "If it was given from Python, give it again."
    noun = "function" if kind.base is None else "class"
    raise PluginError(f"{failure}{file or module_name} has no {noun} {attribute}. {hint}")


def _module_in(file: Path) -> ModuleType:
    """Loaded under a name of its own: it may be called `protocols.py`, or be edited meanwhile."""
    source = file.read_bytes()
    name = _PRIVATE + hashlib.sha256(bytes(file) + source).hexdigest()[:12]
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file)
        _forget_namesakes(file.parent)
        folder = str(file.parent)
        if is_added := folder not in sys.path:
            sys.path.append(folder)  # so that it can import the files beside it
        try:
            exec(compile(source, file, "exec", dont_inherit=True), module.__dict__)
        except BaseException:
            del sys.modules[name]
            raise
        finally:
            if is_added and folder in sys.path:
                sys.path.remove(folder)
    return sys.modules[name]


def _forget_namesakes(folder: Path) -> None:
    """A `helper.py` beside an earlier plug-in must not pass for the one beside this."""
    searched = {folder, *(Path(each).absolute() for each in sys.path)}
    for file in folder.glob("*.py"):
        names = getattr(sys.modules.get(file.stem), "__dict__", {})
        home = Path(names.get("__file__") or "")
        if is_users(names) and home.name == file.name and home.parent not in searched:
            del sys.modules[file.stem]


def _name_of(target: Any) -> str:
    if isinstance(target, partial):
        plain = str | int | float | None
        shown = (f"{key}={at}" for key, at in target.keywords.items() if isinstance(at, plain))
        return f"{_name_of(target.func)}({', '.join(shown).replace(':', ' ')})"
    if not hasattr(target, "__name__"):
        return f"{_name_of(type(target))}()"
    module = str(getattr(target, "__module__", None))
    if module.startswith(_PRIVATE) and module in sys.modules:
        module = Path(str(sys.modules[module].__file__)).stem
    return f"{module}:{target.__name__}"


def _file_of(target: Any, module_name: str, attribute: str) -> Path | None:
    """Only where loading the file by itself gives the same, which a script or a package may not."""
    names = vars(sys.modules.get(getattr(target, "__module__", ""), sys))
    is_plain = is_users(names) and Path(names.get("__file__", "")).name == f"{module_name}.py"
    is_there = is_plain and names.get(attribute) is target
    return Path(names["__file__"]).absolute() if is_there else None
