"""A whole campaign in one picture."""

from matplotlib.figure import Figure

from beltsim.campaigns import text
from beltsim.campaigns.figures import curves
from beltsim.campaigns.figures.campaign_maps import draw_campaign, draw_stations
from beltsim.campaigns.record import CampaignRecord
from beltsim.output.figures import maps, panels, style

_WIDTH_IN = 12.0
_HEADING_IN, _CHARTS_IN = 0.85, 3.5
_AROUND_A_MAP_IN = 1.1  # its title and colour bar
_STACKED_BELOW = 0.25  # a layout this flat needs the whole width
_MAPS = {"completion_time": "When each node was updated", "energy": "What each node spent"}


def overview_figure(result: CampaignRecord) -> Figure:
    layout = result.details.layout
    if result.worst_node is None:  # all nodes are stations, so there is only the map to show
        figure, plan = maps.new_map(layout, text.headline(result))
        draw_stations(plan, result.details)
        return figure

    aspect = maps.map_aspect(layout)
    rows, columns = (2, 1) if aspect < _STACKED_BELOW else (1, 2)
    map_in = min(_WIDTH_IN / columns * aspect, 1.6 if rows == 2 else 6.0)
    heights_in = [_HEADING_IN, rows * (map_in + _AROUND_A_MAP_IN) + 0.3, _CHARTS_IN]
    figure = style.new_figure(_WIDTH_IN, sum(heights_in))
    figure.set_layout_engine("constrained", w_pad=0.14, h_pad=0.06)
    grid = figure.add_gridspec(3, 2, height_ratios=heights_in, hspace=0.05)
    heading, plans, left, right = map(
        figure.add_subfigure, (grid[0, :], grid[1, :], grid[2, 0], grid[2, 1])
    )

    about = style.plain(f"{style.shortened(result.name, 40)}: {text.setting(result)}", 140)
    heading.text(0.012, 0.52, text.headline(result), color=style.INK, size=17, weight="bold")
    heading.text(0.012, 0.18, about, color=style.MUTED, size=style.TITLE_PT)

    for axes, (by, title) in zip(plans.subplots(rows, columns), _MAPS.items(), strict=True):
        draw_campaign(maps.Map(axes, layout, title), result, by)
    style.add_legend(plans, columns=6)

    curves.draw_progress(left.add_subplot(), result, "Progress")
    curves.draw_distance_time(right.add_subplot(), result, "Distance against time")
    style.add_legend(left, columns=1)
    style.add_legend(right, columns=2)
    return figure


def overview_in(ax: panels.Given, result: CampaignRecord) -> Figure:
    """The overview's four panels in a user's figure, without its heading."""
    figure, (*plans, left, right) = panels.panels(ax, (1, 1), columns=2)
    for axes, (by, title) in zip(plans, _MAPS.items(), strict=True):
        draw_campaign(maps.Map(axes, result.details.layout, title), result, by)
    curves.draw_progress(left, result, "Progress")
    curves.draw_distance_time(right, result, "Distance against time")
    for axes in (left, right):
        panels.add_legend(figure, axes)
    return figure
