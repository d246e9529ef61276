"""The monitoring over time: the readings lost, and how long a sensor has gone unheard."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from beltsim.campaigns.record import Details
from beltsim.output.figures import style
from beltsim.output.quantities import axis_unit
from scenarios.layouts.graphs import Floats


def lost_figure(details: Details) -> Figure:
    figure = _over_time(details, details.sample_readings_lost.astype(float), "Lost so far")
    figure.axes[0].yaxis.set_major_locator(MaxNLocator(6, integer=True))
    return figure


def silence_figure(details: Details) -> Figure:
    unit, worth_s = axis_unit(details.sample_silence_s.max(), "s")
    return _over_time(details, details.sample_silence_s / worth_s, f"Unheard for ({unit})")


def _over_time(details: Details, heights: Floats, label: str) -> Figure:
    unit, worth_s = axis_unit(details.sample_times_s[-1], "s")
    figure, axes = style.new_chart(f"Time ({unit})", label)
    axes.plot(details.sample_times_s / worth_s, heights, color=style.ORANGE, linewidth=2)
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1.05 * heights.max() or 1)
    return figure
