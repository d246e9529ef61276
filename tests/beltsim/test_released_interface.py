"""A program written against a release keeps working. Add a file for each release, and edit none."""

import inspect
import json
import pkgutil
from pathlib import Path

import pytest
import typer

import beltsim
from beltsim.cli import app

RELEASES = sorted((Path(__file__).parent / "releases").glob("*.json"))
OUR_PACKAGES = ("beltsim", "scenarios", "simulator")


def arguments(function):
    """A keyword may move. Any other argument is pinned to its place."""
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        default = "" if each.default is each.empty else f"={each.default!r}"
        yield f"{'keyword' if each.kind is each.KEYWORD_ONLY else place} {each.name}{default}"


def members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith(OUR_PACKAGES)]
    fields = [*getattr(cls, "__dataclass_fields__", ()), *getattr(cls, "model_fields", ())]
    names = {*fields, *(name for base in ours for name in vars(base))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def interface():
    found = {}
    for name in beltsim.__all__:
        value = getattr(beltsim, name)
        if not inspect.isclass(value):
            found[name] = list(arguments(value))
            continue
        found[name] = members(value)
        for member in found[name]:
            method = getattr(value, member, None)
            if inspect.isroutine(method) and callable(method):
                found[f"{name}.{member}"] = list(arguments(method))
    for name, command in typer.main.get_command(app).commands.items():
        found[f"beltsim {name}"] = [flag for option in command.params for flag in option.opts]
    return found


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_argument_and_flag_is_still_there(release):
    now = interface()
    for name, parts in json.loads(release.read_text()).items():
        assert set(parts) <= set(now[name]), name


def test_no_module_takes_the_place_of_a_public_name():
    modules = {module.name for module in pkgutil.iter_modules(beltsim.__path__)}
    assert not modules & set(beltsim.__all__)
