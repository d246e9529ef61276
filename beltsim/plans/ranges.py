"""The ranges that a plan must hold over, and the point in them for which stations are placed."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from beltsim.execution.runner import CampaignBuilder
from scenarios import units
from scenarios.errors import InputError, gathered_warnings
from scenarios.loading import load_scenario
from scenarios.overrides import TypedKey
from scenarios.radio.links import radio_coverage
from scenarios.ranges import setting_at
from scenarios.scenario import Scenario
from scenarios.settings.uncertain import SECTION
from scenarios.site.cache import SiteCache

Uncertain: TypeAlias = Mapping[str, str | Sequence[Any]] | Iterable[str] | str
Values: TypeAlias = dict[str, Any]  # by dotted key, as a file would have them

_DIMENSIONS = [each for each in vars(units).values() if isinstance(each, units.Dimension)]


def read_ranges(given: Uncertain | None) -> Values:
    """From texts such as "radio.loss=0..0.2", or ranges by key, to changes of the scenario."""
    if isinstance(given, Mapping):
        return {f"{SECTION}.{key}".lower(): ends for key, ends in given.items()}
    changes: Values = {}
    for text in [given] if isinstance(given, str) else given or ():
        key, _, ends = str(text).partition("=")
        if not key.strip() or not ends.strip():
            raise InputError(
                f'--uncertain {text}: write KEY=LOW..HIGH, such as "radio.loss=0.05..0.2".'
            )
        typed = TypedKey.of(f"{SECTION}.{key.strip()}", f"--uncertain {text}")
        if typed in changes:
            raise InputError(f"--uncertain: {key.strip()} is given twice.")
        changes[typed] = ends
    return changes


def middles(scenario: Scenario) -> Values:
    return {key: _middle(*ends) for key, ends in (scenario.uncertain or {}).items()}


def expected(scenario: Scenario) -> Values:
    """Each key's own value if that lies in its range, and else the middle."""
    values = middles(scenario)
    for key, ends in (scenario.uncertain or {}).items():
        own = setting_at(scenario, key).written
        with suppress(InputError):  # it is unset, or no number
            least, value, most = _numbers(ends[0], own, ends[1])[1]
            values[key] = own if least <= value <= most else values[key]
    return values


def at(scenario: Scenario, values: Values) -> Scenario:
    """One point of its ranges. A key may be idle just there, which is worth no warning."""
    with gathered_warnings(silent=True):
        return load_scenario(scenario, {**values, SECTION: None})


def keeping_ranges(scenario: Scenario, values: Values) -> Scenario:
    return load_scenario(scenario, {**values, SECTION: scenario.uncertain}) if values else scenario


def with_fewest_links(scenario: Scenario, sites: SiteCache) -> Scenario:
    """The middle of each range, or the end with fewer links, which the stations must do with."""
    middle = middles(scenario)
    values = dict(middle)
    for key, ends in (scenario.uncertain or {}).items():
        if key.startswith(("radio.", "layout.")):
            cases = [at(scenario, middle | {key: end}) for end in ends]
            if len({tuple(sites.layout(case).ids) for case in cases}) > 1:
                raise InputError(
                    f"{scenario.source}: the range of {key} changes the nodes, so no sites can "
                    "hold over it. Make a plan for each end."
                )
            low, high = (_link_count(case, key, sites) for case in cases)
            values[key] = middle[key] if low == high else ends[high < low]
    return keeping_ranges(scenario, values)


def require_ends_to_run(scenario: Scenario, builder: CampaignBuilder) -> None:
    """With these stations. Otherwise every run at such an end would fail."""
    for key, ends in (scenario.uncertain or {}).items():
        for end in ends:
            try:
                with gathered_warnings(silent=True):
                    builder.campaign(at(scenario, middles(scenario) | {key: end}))
            except InputError as error:
                raise _at_an_end(key, end, error) from None


def _link_count(case: Scenario, key: str, sites: SiteCache) -> int:
    try:
        with gathered_warnings(silent=True):
            coverage = radio_coverage(sites.layout(case), case.radio, case.seed, case.source)
    except InputError as error:
        raise _at_an_end(key, setting_at(case, key).written, error) from None
    return len(coverage.network.link_ends)


def _at_an_end(key: str, end: Any, error: InputError) -> InputError:
    return InputError(f"{error} This is with {key} = {end}, an end of its range.")


def _middle(low: Any, high: Any) -> Any:
    dimension, (least, most) = _numbers(low, high)
    middle = min(max(float(f"{(least + most) / 2:.6g}"), least), most)
    if dimension is None:
        return round(middle) if isinstance(low, int) and isinstance(high, int) else middle
    return dimension.format(round(middle) if dimension.whole else middle)


def _numbers(*written: Any) -> tuple[units.Dimension | None, list[float]]:
    """Values of one key. Loading has given each quantity its unit, and left the rest numbers."""
    if all(isinstance(each, int | float) for each in written):
        return None, list(written)
    for dimension in _DIMENSIONS:
        with suppress(InputError):
            return dimension, [dimension.parse(each) for each in written]
    raise InputError(f"{written[0]} and {written[-1]} have no middle.")
