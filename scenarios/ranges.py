"""A key's value as a number, and the check that the ends of [uncertain] suit their keys."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic import BaseModel

from scenarios.compatibility import paced_phy
from scenarios.errors import InputError
from scenarios.scenario import Scenario, stack_of, traits
from scenarios.settings.battery import Capacity
from scenarios.settings.parameters import parameters_of
from scenarios.settings.uncertain import SECTION
from scenarios.units import DURATION


class Setting(NamedTuple):
    value: Any  # in the unit used inside, such as nanoseconds. None if the key is unset
    written: Any  # as a file would have it


def setting_at(scenario: Scenario, key: str) -> Setting:
    """Of a dotted key. A protocol's parameter has its default, if the scenario leaves it out."""
    *path, last = steps = key.split(".")
    if path in (["protocol"], ["mac"]) and last not in set(getattr(scenario, path[0]).keys()):
        phy = paced_phy(scenario, traits(scenario))
        settings = scenario.mac.settings_on(phy) if "mac" in path else stack_of(scenario).settings
        parameter = parameters_of(type(settings))[last]
        value = getattr(settings, parameter.name)
        return Setting(value, parameter.write(value))
    written: Any = scenario.to_dict()
    value = scenario
    for step in steps:
        if isinstance(value, BaseModel):
            names = {field.alias: name for name, field in type(value).model_fields.items()}
            value, written = getattr(value, names.get(step, step), None), written.get(step)
        elif isinstance(value, tuple) and step.isdecimal() and int(step) < len(value):
            value, written = value[int(step)], written[int(step)]
        else:
            return Setting(None, None)
    return Setting(value, written)


def with_checked_ranges(
    validate: Callable[[dict[str, Any]], Scenario], may_run_code: bool
) -> Scenario:
    """`validate` gives the scenario with some keys changed. Each end is tried as its key."""
    scenario = validate({})
    ranges = scenario.uncertain or {}
    for key, ends in ranges.items():
        section = getattr(scenario, key.partition(".")[0], None)
        if not may_run_code and getattr(section, "has_plugin", False):
            continue  # only the plug-in knows its parameters
        try:
            low, high = (setting_at(validate({key: end, SECTION: None}), key) for end in ends)
            _require_in_order(low, high)
        except InputError as error:
            problem = str(error).partition(f"{key.partition('.')[2] or key}: ")[2] or error
            raise InputError(f"[{SECTION}] {key}: {problem}") from None
        ranges[key] = low.written, high.written
    return scenario


def _require_in_order(low: Setting, high: Setting) -> None:
    least, most = low.value, high.value
    if isinstance(least, Capacity) and isinstance(most, Capacity):
        if least.dimension is not most.dimension:
            raise InputError("write both ends as a charge, or both as an energy.")
        least, most = least.amount, most.amount
    with suppress(InputError):  # a key such as rollout.install holds a word or a time
        if isinstance(least, str):
            least, most = DURATION.parse(least), DURATION.parse(most)
    if not {type(least), type(most)} <= {int, float}:
        raise InputError("only a key that holds a number or a quantity can have a range.")
    if least > most:
        raise InputError(f"{low.written} is more than {high.written}. Write the low end first.")
