"""Every plot method draws in the Axes that it is given, and leaves the rest of the figure alone."""

import inspect

import pytest
from matplotlib.figure import Figure

import beltsim
from tests.campaigns import run, scenario

ARGUMENTS = {"plot_node": ["2"]}


def plot_methods(kind):
    return [name for name in dir(kind) if name.startswith("plot") or name == "map"]


@pytest.fixture(scope="module")
def result():
    return run(nodes=4, image="200 B", rollout__reboot="1 s")


def draws_in_one_of_two(plot, *arguments):
    figure = Figure()
    other, ax = figure.subplots(1, 2)
    assert plot(*arguments, ax=ax) is figure
    assert ax.has_data() and not other.has_data() and not figure.legends
    assert all(each is other or each.get_position().x0 >= 0.5 for each in figure.axes)


def test_every_plot_method_takes_ax():
    public = [getattr(beltsim, name) for name in beltsim.__all__]
    plots = [getattr(kind, name) for kind in public for name in plot_methods(kind)]
    assert len(plots) > 15
    assert [plot for plot in plots if "ax" not in inspect.signature(plot).parameters] == []


@pytest.mark.parametrize("name", plot_methods(beltsim.Result))
def test_a_campaigns_plots_keep_to_their_panel(result, name):
    draws_in_one_of_two(getattr(result, name), *ARGUMENTS.get(name, ()))


def test_layouts_and_link_budgets_do_too():
    line = scenario(radio__profile="cc2420")
    budget = beltsim.coverage(line)
    for plot in (beltsim.layout(line).map, budget.plot_loss, budget.plot_weak_links):
        draws_in_one_of_two(plot)


def test_several_panels_take_an_axes_each(result):
    pair = Figure().subplots(2)
    assert result.plot_node("2", ax=pair).axes == list(pair)
    assert all(each.has_data() for each in pair)
    with pytest.raises(beltsim.InputError, match="or 4 of them"):
        result.plot_overview(ax=pair)
