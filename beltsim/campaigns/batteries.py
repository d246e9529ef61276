"""What an update costs the batteries, beside what they would have spent in the same time anyway."""

from collections.abc import Iterator

import numpy as np

from beltsim.campaigns import record
from beltsim.output.quantities import duration, figure, percent, quantity
from scenarios.campaign import Campaign
from scenarios.layouts.graphs import Floats
from scenarios.settings.base import changed_keys
from scenarios.settings.battery import LOSSLESS, Supply
from simulator.campaign.simulation import Baseline, Outcome
from simulator.kernel.clock import SECOND

_DAY_S = 86_400
_CONTRADICTION = 1.5  # times the service current
_LEAST_SHARE_SHOWN = 1e-4


def extra_energy_j(outcome: Outcome, baseline: Baseline) -> Floats:
    """Of each node. It is negative where the protocol sleeps more than an idle node does."""
    extra_j: Floats = outcome.energy_j.sum(axis=1) - baseline.energy_j
    return extra_j


def dearest(campaign: Campaign, energy_j: Floats) -> record.WorstNode | None:
    """The battery-powered node with the most of this energy."""
    sensors = np.flatnonzero(campaign.has_battery)
    if not len(sensors):
        return None
    node = int(sensors[energy_j[sensors].argmax()])
    spent_j = float(energy_j[node])
    return record.WorstNode(campaign.site.layout.ids[node], spent_j, *campaign.supply.cost(spent_j))


def idle_draw(campaign: Campaign, baseline: Baseline) -> record.IdleDraw | None:
    """None where no battery was drawn on."""
    lived = campaign.has_battery & (baseline.up_ns > 0)
    if not lived.any():
        return None
    watts = float(np.median(baseline.energy_j[lived] / baseline.up_ns[lived])) * SECOND
    supply = campaign.supply
    if not watts:
        return None
    return record.IdleDraw(supply.cell_current_a(watts), supply.capacity_j / watts / _DAY_S)


def idle_remarks(campaign: Campaign, idle: record.IdleDraw | None) -> Iterator[str]:
    """Only a draw above the service current contradicts it, since that feeds the sensor too."""
    battery = campaign.scenario.battery
    if idle is None or "service_current" not in changed_keys(battery):
        return
    if (ratio := idle.current_a / battery.service_a) >= _CONTRADICTION:
        yield (
            f"battery.service_current is {current(battery.service_a)}, but with no update the "
            f"simulated nodes draw {current(idle.current_a)}, or {float(f'{ratio:.2g}'):,g} times "
            f"as much, so a battery lasts {days(idle.battery_days)}. If your sensors' radios "
            "sleep, set [mac] or routing.leaves to match. If not, correct the current."
        )


def converter_note(supply: Supply | None) -> str:
    """Empty where the cell feeds the chip as it is."""
    if supply is None or (supply.cell_v == supply.chip_v and supply.efficiency == 1):
        return ""
    feeds = f"A {supply.cell_v:g} V cell feeds the {supply.chip_v:g} V chip"
    if supply.converter != LOSSLESS:
        return f"{feeds}, and {percent(supply.efficiency)} of its energy arrives."
    linear = f"A linear regulator wastes {100 * (1 - supply.chip_v / supply.cell_v):.0f} %"
    loss = linear if supply.cell_v > supply.chip_v else "A real one wastes some"
    return f"{feeds} through a converter taken as lossless. {loss}: see battery.converter."


def battery_share(share: float) -> str:
    return f"under {percent(_LEAST_SHARE_SHOWN)}" if share < _LEAST_SHARE_SHOWN else percent(share)


def days(count: float) -> str:
    return f"{figure(count)} days" if count >= 2 else duration(count * _DAY_S)


def current(amperes: float) -> str:
    return quantity(amperes * 1e3, "mA") if amperes >= 1e-3 else quantity(amperes * 1e6, "µA")
