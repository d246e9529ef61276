"""From `battery.initial` and `battery.least_charge` to what each battery starts with."""

import numpy as np

from scenarios import units
from scenarios.errors import InputError, warn
from scenarios.layouts.gazetteer import SAME_PLACE_M
from scenarios.layouts.graphs import Floats
from scenarios.layouts.names import NodeNames
from scenarios.scenario import Scenario
from scenarios.settings.battery import BatterySettings, Supply, is_charge, read_charge
from scenarios.site.cache import Site
from scenarios.site.stations import numbers
from scenarios.text.phrases import counted, listed
from simulator.kernel.streams import Streams

_ROUNDING = 1e-9


def stated_shares(scenario: Scenario, site: Site, supply: Supply) -> Floats | None:
    """Each sensor's share of a full battery, or NaN where `battery.initial` is silent on it."""
    initial, layout = scenario.battery.initial, site.layout
    if initial is None:
        for heading in layout.charge_columns[:1]:
            warn(
                f'{layout.source}: its "{heading}" is not used. If that is each battery\'s charge, '
                f'set battery.initial = "{heading}".'
            )
        return None
    try:
        if isinstance(initial, str) and is_charge(initial):
            return np.full(layout.sensor_count, _share(initial, "", scenario.battery, supply))
        if isinstance(initial, str):
            from scenarios.readers.charges import charges_of_layout  # slow to import

            initial = charges_of_layout(scenario.layout, initial)
        return _by_sensor(initial, scenario, site, supply)
    except InputError as error:
        raise InputError(f"{scenario.source}: [battery] initial: {error}") from None


def starting_shares(
    stated: Floats | None, battery: BatterySettings, streams: Streams, node_count: int
) -> Floats | None:
    """For all nodes, or None if all are full. What is not stated is drawn."""
    if stated is None and battery.least_charge == 1:
        return None
    shares = streams.arrays("charge").uniform(battery.least_charge, 1, node_count)
    if stated is not None:
        known = np.flatnonzero(~np.isnan(stated))
        shares[known] = stated[known]
    return shares


def _by_sensor(charges: dict[str, str], scenario: Scenario, site: Site, supply: Supply) -> Floats:
    layout, battery = site.layout, scenario.battery
    shares = np.full(layout.node_count, np.nan)
    names, on_mains, strangers = NodeNames(layout.ids, layout.source), set(site.sources), []
    on_mains.update(numbers("mains", battery.mains or (), layout, "battery"))
    for name, charge in charges.items():
        node, off_m = layout.find(name) or (names.find_loosely(name), 0.0)
        if node is None or off_m >= SAME_PLACE_M:
            strangers.append(name)
        elif node not in on_mains:
            shares[node] = _share(charge, f' of "{name}"', battery, supply)
    if len(strangers) == len(charges):
        hint = names.hint(strangers[0])
        raise InputError(f"{layout.source} has no node {listed(strangers, 3)}. {hint}")
    start = f"{scenario.source}: [battery] initial"
    if strangers:
        warn(f"{start} names {counted(len(strangers), 'unknown node')}: {listed(strangers)}.")
    silent = np.setdiff1d(np.flatnonzero(np.isnan(shares)), list(on_mains)).tolist()
    if silent:
        how = "full" if battery.least_charge == 1 else "as least_charge says"
        whom = listed([layout.ids[node] for node in silent])
        warn(f"{start} gives no charge for {whom}. Such a battery starts {how}.")
    return shares[: layout.sensor_count]


def _share(written: str, whose: str, battery: BatterySettings, supply: Supply) -> float:
    """Joules are counted at the chip, as in every result."""
    charge = read_charge(written)
    if charge.dimension == units.SHARE:
        return charge.amount
    in_the_cell_j = battery.model_copy(update={"capacity": charge}).capacity_j
    energy_j = (
        charge.amount if charge.dimension == units.ENERGY else supply.efficiency * in_the_cell_j
    )
    if energy_j > supply.capacity_j * (1 + _ROUNDING):
        raise InputError(
            f"the charge{whose}, {written}, is more than a full battery holds. Raise "
            "battery.capacity."
        )
    return min(energy_j / supply.capacity_j, 1.0) if supply.capacity_j else 0.0
