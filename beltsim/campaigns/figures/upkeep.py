"""What keeping a formed network together costs each battery."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from beltsim.campaigns.network import YEAR_S
from beltsim.campaigns.record import CampaignRecord
from beltsim.output.figures import style


def upkeep_figure(result: CampaignRecord, capacity_j: float) -> Figure:
    details, is_settled = result.details, bool(len(result.details.upkeep_power_w))
    spent_j = details.upkeep_power_w * YEAR_S if is_settled else details.upkeep_energy_j
    label = "Of a battery, each year (%)" if is_settled else "Of a battery (%)"
    figure, axes = style.new_chart("Hops from its station", label)
    shares = 100 * spent_j[~details.is_station] / capacity_j
    hops = details.hops[~details.is_station]
    axes.plot(hops, shares, "o", color=style.ORANGE, markersize=4, alpha=0.6)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1.08 * shares.max() or 1)
    return figure
