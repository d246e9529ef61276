"""Comparisons over many layouts, variants with their own settings, the radius, and figures."""

import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import beltsim
from beltsim.studies import simulation
from beltsim.studies.axes import read_as_quantity
from beltsim.studies.optima import pareto_front
from tests.beltsim.small_studies import LINE_TOML, command, line, untimed
from tests.beltsim.studies import made_up

BELT = line(30, "ideal", placement={"stations": 3}) | {"layout": {"generator": "belt", "nodes": 30}}


def test_run_repeats_every_row_of_a_comparison_over_generated_belts():
    study = beltsim.compare(
        BELT, placement="optimal,random", layout_seeds=3, replications=2, seed=4, jobs=1
    )
    assert study.layouts == ["seed 4", "seed 5", "seed 6"]
    assert (len(study.summary), len(study.by_layout), len(study.rows)) == (2, 6, 12)
    for row in study.rows:
        changes = {"placement.method": row["placement"]}
        alone = beltsim.run(BELT, changes, seed=row["seed"], replication=row["replication"])
        assert row["completion_time_s"] == alone.completion_time_s


def test_a_comparison_over_layouts_resumes_and_reads_back(tmp_path, monkeypatch):
    def compare(**more):
        layouts = [line(nodes, "ideal") for nodes in (5, 7, 9)]
        return beltsim.compare(layouts, placement="optimal,random", replications=2, jobs=1, **more)

    real, made = simulation.simulate_run, []

    def stopping(campaign, replication):
        made.append(replication)
        if len(made) == 8:
            raise KeyboardInterrupt
        return real(campaign, replication)

    unbroken = compare()
    monkeypatch.setattr(simulation, "simulate_run", stopping)
    with pytest.raises(KeyboardInterrupt):
        compare(out=tmp_path)
    assert "unfinished, with 7 runs" in repr(beltsim.read(tmp_path))
    resumed = compare(out=tmp_path)
    assert len(made) == 13
    assert untimed(resumed.rows) == untimed(unbroken.rows)
    assert beltsim.read(tmp_path).to_dict() == resumed.to_dict()


def test_a_parameter_goes_to_the_protocols_that_have_it():
    with pytest.warns(beltsim.InputWarning, match="not a parameter of mnp"):
        study = beltsim.compare(
            line(), {"protocol.tau_low": "5 s"}, protocol="deluge,mnp", replications=1, jobs=1
        )
    alone = beltsim.run(line(), {"protocol.tau_low": "5 s"}), beltsim.run(line(protocol="mnp"))
    times_s = [row["completion_time_s"] for row in study.rows]
    assert times_s == [each.completion_time_s for each in alone]


def test_each_variant_has_its_own_name_and_settings(tmp_path, capsys):
    (tmp_path / "line.toml").write_text(LINE_TOML)
    _, out, _ = command(
        capsys, "compare", tmp_path / "line.toml", "--variant", "stock", "--variant",
        "1.10: protocol.name=mnp, protocol.payload=90B, placement.at=[0, 4]", "--image", "300B",
        "--replications", 1, "--jobs", 1, "--json", "--figure", tmp_path / "times.svg",
    )  # fmt: skip
    rows = json.loads(out)["rows"]
    named = [(row["name"], row["protocol"], row["placement"]) for row in rows]
    assert named == [("stock", "deluge", "omss"), ("1.10", "mnp", "at")]
    changes = {"protocol.payload": 90, "placement.at": ["0", "4"]}
    alone = beltsim.run(line(5, "mnp", 300), changes)
    assert rows[1]["completion_time_s"] == alone.completion_time_s
    assert "<svg" in (tmp_path / "times.svg").read_text()


def test_the_batteries_energy_leaves_out_the_stations():
    scenario = line(placement={"stations": 2})
    (row,) = beltsim.compare(scenario, replications=1, jobs=1).rows
    nodes = beltsim.run(scenario).node_table()
    assert row["battery_energy_j"] == approx(nodes["energy_j"][~nodes["is_station"]].sum())
    assert row["battery_energy_j"] < row["energy_j"]


@pytest.fixture(scope="module")
def radii():
    """41 nodes 25 m apart, from one end: 40 hops at 25 m, 10 at 100 m and 7 at 150 m."""
    scenario = line(41, "ideal", placement={"at": ["0"]})
    vary = {"radio.profile": "paper,cc2420", "radio.radius": "100m,25m,0.15km,900m"}
    return beltsim.sweep(scenario, {"layout.spacing": "25 m"}, vary=vary, replications=1, jobs=1)


def test_each_radio_has_its_own_best_radius(radii):
    paper, chip = radii.best
    assert (paper["cheapest"], paper["fastest"]) == ("25m", "900m")  # Eq. 6
    assert (chip["cheapest"], chip["fastest"]) == ("0.15km", "0.15km")
    assert paper["cheapest_is_clear"]
    assert "Beyond the chip's reach: 900m" in repr(radii)


def test_the_power_is_a_level_of_the_chip_and_rises_with_the_radius(radii):
    table = radii.to_pandas().sort_values("radio.radius_m")
    assert list(table["radio.radius_m"][::2]) == [25, 100, 150, 900]
    levels = list(table["tx_power_dbm"].dropna())
    assert len(levels) == 3 and levels[0] < levels[1] < levels[2]
    assert set(levels) <= {0, -1, -3, -5, -7, -10, -15, -25}  # the CC2420's datasheet


def test_the_pareto_figure_has_a_panel_for_each_radio(radii):
    fronts = [
        next(each for each in axes.lines if each.get_label() == "Pareto front")
        for axes in radii.plot_pareto().axes
    ]
    marked = [row["radio.profile"] for row in radii.summary if row["pareto"]]
    assert [len(each.get_xdata()) for each in fronts] == [marked.count("paper"), 1]


def test_a_front_is_what_brute_force_gives():
    points = np.random.default_rng(1).integers(1, 9, (40, 2)).tolist()
    variants = [made_up.variant([]) for _ in points]
    for variant, (time_s, energy_j) in zip(variants, points, strict=True):
        variant.runs.append(made_up.run(0, time_s, battery_energy_j=energy_j))
    front = pareto_front(variants, "battery_energy_j")
    beaten = [any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in points) for a in points]
    assert [each not in front for each in variants] == beaten


def test_the_flat_range_is_unbroken():
    times_s = {"10m": 10.1, "20m": 14, "30m": 10.4, "40m": 10, "50m": 10.3, "60m": 11}
    variants = [
        made_up.variant([time_s], number, **{"radio.radius": radius})
        for number, (radius, time_s) in enumerate(times_s.items())
    ]
    assert "Time is flat, to within 5 %, from 30m to 50m" in repr(made_up.study(variants, "sweep"))


@pytest.mark.parametrize(
    ("key", "labels", "column", "values"),
    [
        ("radio.hop_delay", ["500 ms", "2min", 0], "radio.hop_delay_s", [0.5, 120, 0]),
        ("image.size", ["1KiB", 200], "image.size_bytes", [1024, 200]),
        ("radio.loss", ["5%", 0.1], "radio.loss_share", [0.05, 0.1]),
        ("radio.bit_rate", ["1e3 kbps"], "radio.bit_rate_bit_per_s", [1e6]),
    ],
)
def test_swept_quantities_are_numbers_in_si_units(key, labels, column, values):
    found = read_as_quantity(key, labels)
    assert (found.column, list(found.values.values())) == (column, approx(values))


def test_rows_are_sorted_with_the_winner_marked_and_every_run_shown(tmp_path):
    table = [np.linspace(40, 50, 99), [*np.linspace(20, 30, 98), 900], np.linspace(30, 40, 99)]
    figure = Figure()
    axes = figure.subplots(1, 2)[1]
    labels = {"m1": "Ours", "completion_time_s": "Delay"}
    drawn = made_up.comparison(table).plot(ax=axes, labels=labels, file=tmp_path / "a.pdf")
    assert drawn is figure and (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert [each.get_text() for each in axes.get_yticklabels()] == ["Ours", "m2", "m0"]
    assert (axes.get_xscale(), axes.get_xlabel()) == ("log", "Delay (s, log scale)")
    assert sum(len(each.get_xdata()) == 99 for each in axes.lines) == 3
    (winner,) = (each for each in axes.lines if each.get_label() == "Winner")
    assert list(winner.get_ydata()) == [0]


def test_a_grouping_marks_a_winner_in_each_group():
    study = made_up.pooled([[[1] * 12, [2] * 12], [[4] * 12, [3] * 12]])
    (axes,) = study.plot(by="layout").axes
    winners = [each.get_text() for each in axes.get_yticklabels() if each.get_weight() == "bold"]
    assert winners == ["m0 on l0", "m1 on l1"]
    with pytest.raises(beltsim.InputError, match="not varied"):
        study.plot(by="layot")


def test_twelve_curves_keep_their_names_and_their_own_colours():
    names = [f"a_long_name_for_protocol_number_{number}_of_mine:Protocol" for number in range(12)]
    variants = [
        made_up.variant([1, 2], **{"protocol.name": name, "radio.loss": loss})
        for name in names
        for loss in (0, 0.1)
    ]
    (legend,) = made_up.study(variants, "sweep").plot().legends
    assert [each.get_text() for each in legend.get_texts()] == names
    assert len({each.get_color() for each in legend.get_lines()}) == 12


def test_a_pooled_figure_counts_the_pairs_that_have_no_ratio():
    (axes,) = made_up.pooled([[[1, 1, 1], [2, 2, float("inf")]]] * 6).plot().axes
    assert [each.get_text() for each in axes.texts] == ["+ 6 with an unfinished run"]
