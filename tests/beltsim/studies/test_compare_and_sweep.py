import json
import tracemalloc

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import beltsim
from beltsim.studies.axes import Axis, read_values
from beltsim.studies.simulation import simulate_run
from scenarios.campaign import build_campaign
from scenarios.overrides import parse_value
from scenarios.site import cache
from tests.beltsim.small_studies import LINE_TOML, command, line, table


def test_a_sweep_of_ideal_gives_the_closed_form_in_the_order_of_the_grid():
    vary = {"radio.hop_delay": ["1 s", "3 s"], "layout.nodes": "5..7"}
    scenario = line(protocol="ideal", placement={"at": ["0"]})
    study = beltsim.sweep(scenario, vary=vary, replications=2, jobs=1)
    found = [
        (row["radio.hop_delay"], row["layout.nodes"], row["replication"], row["completion_time_s"])
        for row in study.rows
    ]
    assert found == [
        (f"{delay_s} s", nodes, replication, delay_s * (nodes - 1))
        for delay_s in (1, 3)
        for nodes in (5, 6, 7)
        for replication in (0, 1)
    ]


def test_run_repeats_every_row_of_a_comparison():
    scenario = line(7, radio={"loss": 0.1}, placement={"stations": 2})
    study = beltsim.compare(
        scenario,
        placement="omss,random",
        protocol=["deluge", "mnp"],
        replications=2,
        seed=9,
        jobs=1,
    )
    assert len(study.rows) == 8
    for row in study.rows:
        changes = {"placement.method": row["placement"], "protocol.name": row["protocol"]}
        alone = beltsim.run(scenario, changes, seed=9, replication=row["replication"])
        assert (row["completion_time_s"], row["energy_j"], row["worst_node_energy_j"]) == (
            alone.completion_time_s,
            alone.energy_j.total,
            alone.worst_node.energy_j,
        )


def test_methods_that_choose_the_same_stations_are_identical_on_shared_seeds():
    study = beltsim.compare(line(), placement="optimal,exhaustive", replications=3, jobs=1)
    assert len({row["completion_time_s"] for row in study.rows}) == 3
    assert {row["verdict"] for row in study.differences} == {"identical"}


def test_fixed_stations_compete_with_as_many_placed_ones():
    scenario = line(10, "ideal", placement={"at": ["0", "1"]})
    study = beltsim.compare(scenario, placement="at,optimal", replications=1, jobs=1)
    assert [(row["station_count"], row["max_hops"]) for row in study.rows] == [(2, 8), (2, 2)]
    assert "One run gives no interval" in repr(study)


def test_unfinished_runs_stay_in_view_and_do_not_win():
    study = beltsim.sweep(line(), vary={"time_limit": "1 ms,1 h"}, replications=2, jobs=1)
    assert [(row["complete"], row["incomplete"]) for row in study.summary] == [(0, 2), (2, 0)]
    assert "2 runs did not finish" in repr(study)
    rivals = beltsim.compare(line(radio={"loss": 0.5}), protocol="flood,deluge", jobs=1)
    flood, deluge = rivals.summary
    assert flood["incomplete"] and flood["energy_j_mean"] < deluge["energy_j_mean"]
    assert ": deluge, at" in next(each for each in repr(rivals).split("\n") if "Least" in each)


def test_layouts_and_placements_are_made_once(monkeypatch):
    calls = []
    for name in ("build_layout", "place_sources"):
        real = getattr(cache, name)
        monkeypatch.setattr(
            cache, name, lambda *a, name=name, real=real: calls.append(name) or real(*a)
        )
    # More placements than are remembered at once, on the axis that changes fastest.
    vary = {"image.size": [10, 20], "placement.stations": "1..36"}
    beltsim.sweep(line(40, "ideal"), vary=vary, replications=2, jobs=1)
    assert (calls.count("build_layout"), calls.count("place_sources")) == (1, 36)


def test_finished_worlds_are_freed():
    campaign = build_campaign(beltsim.load(line(100, "ideal")))
    simulate_run(campaign, 0)
    tracemalloc.start()
    try:
        simulate_run(campaign, 1)
        kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert kept < peak / 4


def test_a_variant_that_cannot_be_built_is_recorded_and_the_others_go_on(tmp_path, capsys):
    (tmp_path / "line.toml").write_text(LINE_TOML)
    status, out, _ = command(
        capsys, "sweep", tmp_path / "line.toml", "--vary", "placement.stations=99,1", "--json",
        "--replications", 2, "--jobs", 1,
    )  # fmt: skip
    printed = json.loads(out)
    assert (status, printed["failed"]) == (3, 2)
    assert [row["status"] for row in printed["rows"]] == ["failed"] * 2 + ["complete"] * 2
    assert "99 stations do not fit" in printed["rows"][0]["error"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sweep", "Say what to sweep"),
        ("sweep --vary radio.loss", "write KEY=A,B,C"),
        ("sweep --vary radio.loss=", "at least one value"),
        ("sweep --vary radio.los=0,0.1", 'Did you mean "loss"'),
        ("sweep --vary radio.loss=0,lots", "lots"),
        ("sweep --vary radio.loss=0.1,0.10", "listed twice"),
        ("sweep --vary seed=1 --vary SEED=2", "given twice"),
        ("sweep --vary seed=1,2 --seed 3", "also varied"),
        ("sweep --vary seed=9..1", "smaller number first"),
        ("sweep --vary seed=0..99999999999999", "at most 1,000,000 runs"),
        ("sweep --vary seed=1..2000 --vary image.size=1..2000", "at most 1,000,000 runs"),
        ("sweep --vary seed=1..9000 --precision 1%", "at most 1,000,000 runs"),
        ("sweep --vary seed=1,2 --set layout.file=absent.csv", "absent.csv"),
        ("compare --replications 99999999999", "at most 1,000,000 runs"),
        ("compare --replications 0", "from 1 up"),
        ("compare --protocol mnp,delug", 'Did you mean "deluge"'),
        ("compare --placement at", "placement.at"),
        ("compare --precision 5", "--precision must be from"),
        ("compare --precision 5% --replications 1", "from 2 up"),
        ("compare --max-replications 9", "does nothing without"),
        ("compare mine mine", "listed twice"),
        ("compare mine zigbee", "Say which to compare on both with --placement"),
        ("compare mine absent.toml", "absent.toml"),
        ("compare --layout-seeds 3", "layout.generator=belt"),
        ("compare --layout-seeds 0", "from 1 up"),
        ("compare --layout-seeds 99999999", "at most 1,000 layouts"),
        ("compare --variant radio.loss=0.1", "write NAME: KEY=VALUE"),
        ("compare --variant a --variant a:radio.loss=0", "given twice"),
        ("compare --variant a --variant b:radio.los=0", "--variant b: radio.los=0"),
        ("compare --variant a:seed=2", "share their seeds"),
        ("compare --variant a:protocol.name=mnp --protocol mpl", "also varied"),
        ("compare --protocol mnp,deluge --set protocol.nonsense=1", "nonsense"),
        ("compare --figure times.docx", ".pdf, .svg or .png"),
        ("compare --image 1KiB --set image.size=2KiB", "both give image.size"),
        ("compare --jobs 0", "--jobs"),
        ("compare --jobs 100000", "--jobs"),
        ("compare --jobs 2 --scheduler x", "--jobs does nothing"),
        ("plan --deadline 10", "has no unit"),
        ("plan --deadline 0s", "more than 0"),
        ("plan --deadline 1h --confidence 95", "--confidence must be from"),
        ("plan --deadline 1h --max-node-energy 5m", "not an energy"),
        ("plan --deadline 1h --candidates nowhere", 'no node "nowhere"'),
        ("plan --deadline 1h --radius 10m", "no node hears another"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_no_folder(tmp_path, capsys, arguments, message):
    status, out, err = command(capsys, *arguments.split(), "--out", tmp_path / "out")
    assert (status, out) == (2, "")
    assert message in err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("key", "text", "labels"),
    [
        ("radio.loss", " 0, 0.10 ,1e-2", [0, 0.1, 0.01]),
        ("placement.stations", "1..3,8", [1, 2, 3, 8]),
        ("placement.at", '007,1.10,1.1,[a, b],"c,d"', ["007", "1.10", 1.1, '["a", "b"]', "c,d"]),
    ],
)
def test_values_as_typed(key, text, labels):
    axis = Axis(key, key, read_values("--vary", key, text))
    assert [axis.label(index) for index in range(len(axis.values))] == labels


@given(st.text("0123456789.,[]{}=\"'\\ ae-", max_size=12))
def test_any_text_is_values_or_a_clear_error(text):
    try:
        assert read_values("--vary", "key", text.replace("..", ".,."))
    except beltsim.InputError as error:
        assert "--vary" in str(error) or "TOML" in str(error)


@given(st.lists(st.dictionaries(st.text("ab ", min_size=1), st.text("x,\"'[") | st.integers(0, 9))))
def test_the_label_of_a_list_is_what_set_takes(value):
    assert parse_value(Axis("faults", "faults", [value]).label(0)) == value


def test_files_pandas_and_the_rebuilt_report_agree(tmp_path):
    name = "=</script><img src=x onerror=alert(1)>$x^$"
    (tmp_path / "links.csv").write_text(f"from,to\na,{name}\n")
    scenario = {"layout": {"file": str(tmp_path / "links.csv")}, "image": {"size": 50}}
    out = tmp_path / "out"
    study = beltsim.sweep(scenario, vary={"placement.at": ["a", name]}, jobs=1, out=out)
    for file, column in (("runs", "energy_j"), ("summary", "energy_j_mean")):
        ours, saved = study.to_pandas(file), pd.read_csv(out / f"{file}.csv")
        assert list(ours) == list(saved)
        assert list(saved[column]) == approx(list(ours[column]))
    assert table(out / "runs.csv")[0]["worst_node"] == f"'{name}"
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "<img src=x" not in page + study._repr_html_()
    assert "&lt;img src=x" in page and "&lt;img src=x" in study._repr_html_()
    assert (out / "overview.png").read_bytes().startswith(b"\x89PNG")
    (out / "report.html").unlink()
    assert beltsim.report(out).read_text(encoding="utf-8") == page
    (out / "runs.csv").write_text("variant\n")
    with pytest.raises(beltsim.InputError, match="damaged"):
        beltsim.report(out)


def test_a_curve_plots_the_medians_in_one_unit():
    scenario = line(protocol="ideal", placement={"at": ["0"]})
    study = beltsim.sweep(scenario, vary={"radio.hop_delay": "2 s,500 ms,1 s"}, jobs=1)
    (axes,) = study.plot().axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Radio hop delay (s)", "Completion time (s)")
    assert axes.lines[0].get_xydata().tolist() == [[0.5, 2], [1, 4], [2, 8]]


def test_any_column_with_a_title_can_be_plotted():
    scenario = line(protocol="ideal", placement={"at": ["0"]})
    study = beltsim.sweep(scenario, vary={"layout.nodes": "5,9"}, replications=1, jobs=1)
    (axes,) = study.plot("max_hops").axes
    assert axes.get_ylabel() == "Most hops"
    assert axes.lines[0].get_xydata().tolist() == [[5, 4], [9, 8]]
    with pytest.raises(beltsim.InputError, match="cannot be plotted"):
        study.plot("ending")
