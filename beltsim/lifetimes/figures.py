"""Which batteries to change first, how they run down, and how long each variant lives."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beltsim.lifetimes.record import DAY_S, Life, LifetimeRecord
from beltsim.lifetimes.text import variant_name
from beltsim.output.figures import panels, style
from beltsim.output.quantities import axis_unit
from scenarios.errors import InputError


def change_map(record: LifetimeRecord, variant: int = 0, ax: Axes | None = None) -> Figure:
    life = _first_life(record, variant)
    if variant not in record._maps:
        raise InputError("a lifetime that was stopped has no map. Repeat the command to finish it.")
    birth, empty_s = life.birth, life.expected_empty_s
    figure, plan = panels.map_panel(ax, record._maps[variant])
    plan.drawn = np.intersect1d(plan.drawn, birth.nodes)
    unit, worth_s = _time_unit(empty_s.max())
    values = np.full(len(plan.positions), np.nan)
    values[birth.nodes] = empty_s / worth_s
    limits = empty_s.min() / worth_s, empty_s.max() / worth_s
    plan.by_value(values, f"Battery empty after ({unit})", style.ENERGY_COLOURS.reversed(), limits)
    plan.stations(list(birth.stations.values()), list(birth.stations))
    soonest = np.argsort(empty_s, kind="stable")[
        : min(len(record.change_first), 1 + len(empty_s) // 4)
    ]
    plan.mark(np.take(birth.nodes, soonest), "Change first", "s", style.BLUE)
    if (node := life.age.firsts.first_cut_off_node) is not None:
        plan.mark([birth.nodes[birth.ids.index(node)]], "First to be cut off")
    panels.add_legend(figure, ax)
    return figure


def charge_chart(record: LifetimeRecord, variant: int = 0, ax: Axes | None = None) -> Figure:
    life = _first_life(record, variant)
    birth, runs = life.birth, record._runs_of(life)
    quiet_s = birth.without_updates.first_death_s or 0.0
    end_s = (
        life.age.time_s if life.age.firsts.first_death_s is None else max(life.age.time_s, quiet_s)
    )
    unit, worth_s = _time_unit(end_s)
    energy_unit, worth_j = axis_unit(max(birth.initial_j), "J")
    figure, axes = panels.chart(ax, f"Time ({unit})", f"Charge left ({energy_unit})")
    ended_s = np.array([run["start_s"] + run["elapsed_s"] for run in runs])
    due_s = np.array([*(run["start_s"] for run in runs[1:]), life.age.time_s])
    times_s = np.append(0, np.column_stack([ended_s, due_s]))
    for name, initial_j, colour in (
        ("median", np.median(birth.initial_j), style.BLUE),
        ("lowest", min(birth.initial_j), style.RED),
    ):
        after_j = np.array([run[f"{name}_left_j"] for run in runs])
        drained_j = after_j - birth.service_w * (due_s - ended_s)
        left_j = np.append(initial_j, np.column_stack([after_j, drained_j]))
        shown = np.append(True, np.minimum.accumulate(left_j)[:-1] > 0)  # until it is empty
        label = f"The {name} battery"
        axes.plot(times_s[shown] / worth_s, left_j[shown] / worth_j, color=colour, label=label)
    quiet = [0, quiet_s / worth_s], [min(birth.initial_j) / worth_j, 0]
    axes.plot(*quiet, "--", color=style.MUTED, linewidth=1, label="The lowest, with no updates")
    axes.set(xlim=(0, 1.02 * end_s / worth_s), ylim=(0, None))
    panels.add_legend(figure, ax)
    return figure


def variant_chart(record: LifetimeRecord, ax: Axes | None = None) -> Figure:
    rows = {row["variant"]: number for number, row in enumerate(record.summary)}
    kinds = {
        "first_death_s": ("First death", "o", style.BLUE),
        "first_cut_off_s": ("First cut off", "x", style.RED),
        "without_updates_first_death_s": ("First death, with no updates", "|", style.MUTED),
    }
    unit, worth_s = _time_unit(max(life[key] or 0 for life in record.lives for key in kinds))
    height_in = min(1.5 + 0.4 * len(rows), 30)
    figure, axes = panels.chart(ax, f"Time ({unit})", height_in=height_in, grid="both")
    for key, (label, marker, colour) in kinds.items():
        if lives := [life for life in record.lives if life[key] is not None]:
            x, y = (
                [life[key] / worth_s for life in lives],
                [rows[life["variant"]] for life in lives],
            )
            size = 16 if marker == "|" else 6
            axes.plot(x, y, marker, color=colour, markersize=size, alpha=0.8, label=label)
    names = [style.plain(variant_name(record, row), 30) for row in record.summary]
    axes.set_yticks(range(len(rows)), names)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.ticklabel_format(axis="x", useOffset=False)
    panels.add_legend(figure, ax)
    return figure


def _first_life(record: LifetimeRecord, variant: int) -> Life:
    for life in record._lives:
        if life.birth.variant == variant:
            return life
    raise InputError(f"there is no variant {variant!r}. They are numbered in `summary`, from 0.")


def _time_unit(longest_s: float) -> tuple[str, float]:
    return ("days", DAY_S) if longest_s >= 3 * DAY_S else axis_unit(longest_s, "s")
