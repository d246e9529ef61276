"""Plans that hold over ranges, and plans that rest on default radio settings."""

import itertools
import json
import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beltsim
from beltsim.execution.runs import Run
from beltsim.plans.worst_case import examined
from tests.beltsim.small_studies import LINE_TOML, command, journal_length, line, untimed


def ideal_line(nodes, **sections):
    return line(nodes, "ideal", **{"radio": {"hop_delay": "1 s"}, **sections})


def test_the_worse_end_may_be_either_end():
    """At worst 6 s is 3 hops of one node each, so a station serves 7 of the 35 nodes."""
    ranges = {"radio.hop_delay": ("1 s", "2 s"), "radio.radius": "100..300 m"}
    plan = beltsim.plan(ideal_line(35), deadline="6 s", uncertain=ranges, jobs=1)
    assert plan.feasible
    assert len(plan.stations) == 5
    assert plan.worst_cases == [{"radio.hop_delay": "2 s", "radio.radius": "100 m"}]
    for delay, radius in itertools.product(("1 s", "1.7 s", "2 s"), ("100 m", "210 m", "300 m")):
        run = beltsim.run(plan.scenario, {"radio.hop_delay": delay, "radio.radius": radius})
        assert run.completion_time_s <= 6


def test_keys_are_ranked_by_the_share_of_the_deadline_that_they_move():
    """The farthest node is 3 hops away at 100 m and 1 at 300 m. In the middle it is 2, of 1.9 s."""
    ranges = ["radio.e_elec=10..90 nJ/bit", "radio.hop_delay=1.8..2 s", "radio.radius=100..300 m"]
    plan = beltsim.plan(ideal_line(35), deadline="6 s", uncertain=ranges, jobs=1)
    assert [(row["key"], row["effect"], row["worse"]) for row in plan.sensitivity] == [
        ("radio.radius", pytest.approx(2 * 1.9 / 6), "100 m"),
        ("radio.hop_delay", pytest.approx(2 * 0.2 / 6), "2 s"),
        ("radio.e_elec", 0, None),
    ]
    assert "Measure radio.radius first" in repr(plan)


@pytest.mark.parametrize(("cap", "feasible"), [("7 mJ", True), ("6 mJ", False)])
def test_time_and_energy_may_be_worst_at_opposite_ends(cap, feasible):
    """A relay spends 1,600 bits × 100 pJ × d²: 6.4 mJ at 200 m, while 100 m is slower."""
    scenario = ideal_line(21, radio={"hop_delay": "1 s", "profile": "paper"})
    options = {"deadline": "5 s", "max_node_energy": cap, "max_stations": 2, "jobs": 1}
    plan = beltsim.plan(scenario, uncertain="radio.radius=100..200 m", **options)
    assert plan.feasible is feasible
    assert plan.worst_cases == [{"radio.radius": "100 m"}, {"radio.radius": "200 m"}]


@pytest.mark.filterwarnings("ignore::beltsim.InputWarning")
def test_an_end_at_which_the_network_parts_gets_a_station_on_each_piece(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,x,y\na,0,0\nb,100,0\nc,250,0\nd,350,0\n")
    scenario = {"layout": {"file": tmp_path / "nodes.csv"}, "protocol": {"name": "ideal"}}
    counts = [
        len(
            beltsim.plan(
                scenario, {"radio.radius": "160 m"}, deadline="1 h", uncertain=each, jobs=1
            ).stations
        )
        for each in (None, "radio.radius=110..200 m")
    ]
    assert counts == [1, 2]


def test_a_scenarios_own_ranges_are_used_until_the_key_is_set():
    scenario = ideal_line(35, uncertain={"radio.hop_delay": ["1 s", "2 s"]})
    ranged = beltsim.plan(scenario, deadline="6 s", jobs=1)
    known = beltsim.plan(scenario, {"radio.hop_delay": "1 s"}, deadline="6 s", jobs=1)
    assert (len(ranged.stations), len(known.stations)) == (5, math.ceil(35 / 13))
    assert ranged.scenario["radio"]["hop_delay"] == "1 s"
    assert ranged.uncertain == {"radio.hop_delay": ["1 s", "2 s"]}
    assert known.sensitivity == known.worst_cases == []


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.integers(-9, 9), min_size=1, max_size=4))
def test_the_cases_hold_the_worst_corner_of_brute_force(slopes):
    keys = [f"k{place}" for place in range(len(slopes))]

    def time_s(values):
        return math.exp(sum(slope * values[key] for key, slope in zip(keys, slopes, strict=True)))

    found = examine(keys, time_s)
    corners = itertools.product((0, 1), repeat=len(keys))
    worst_s = max(time_s(dict(zip(keys, corner, strict=True))) for corner in corners)
    assert max(map(time_s, found.cases)) == worst_s


def examine(keys, time_s):
    def sample(values):
        return [Run(0, "complete", time_s(values), 1.0, 1.0)]

    strains = [lambda run: run.completion_time_s]
    return examined(dict.fromkeys(keys, (0, 1)), dict.fromkeys(keys, 0.5), strains, sample)


def test_a_worst_value_in_the_middle_is_kept():
    assert examine(["a"], lambda at: 1 + at["a"] * (1 - at["a"])).cases == [{"a": 0.5}]


def test_keys_that_matter_only_at_anothers_worst_are_found():
    found = examine("abc", lambda at: 2 + at["a"] + (at["a"] == 1) * (at["b"] - at["c"]))
    assert found.cases == [{"a": 1, "b": 1, "c": 0}]


def test_a_confirmed_plan_rests_on_runs_at_the_worse_end_and_resumes(tmp_path, capsys):
    (tmp_path / "line.toml").write_text(LINE_TOML + '[protocol]\nname = "zigbee"')
    out = tmp_path / "plan"
    words = ["plan", tmp_path / "line.toml", "--deadline", "1 min", "--confidence", "60%"]
    words += ["--jobs", 1, "--out", out, "--json", "--uncertain"]
    status, printed, _ = command(capsys, *words, "protocol.block_delay=0..500 ms")
    answer, saved, runs = json.loads(printed), beltsim.read(out), journal_length(out)
    assert (status, answer["feasible"]) == (0, True)
    assert answer["sensitivity"] == saved.sensitivity != []
    assert answer["default_radio"] == saved.default_radio
    assert "What to measure first" in (out / "report.html").read_text(encoding="utf-8")

    row = next(row for row in saved.rows if row["phase"] == "confirmation")
    slow = {"protocol.block_delay": "500 ms"}
    again = beltsim.run(out / "plan.toml", slow, replication=row["replication"])
    assert again.completion_time_s == row["completion_time_s"]

    repeated = json.loads(command(capsys, *words, "protocol.block_delay=0 s..0.5 s")[1])
    assert (untimed(repeated["rows"]), journal_length(out)) == (untimed(answer["rows"]), runs)
    status, _, error = command(capsys, *words, "protocol.block_delay=0..400 ms")
    assert status == 2
    assert "different study" in error


def test_only_the_protocols_that_have_a_parameter_get_its_range():
    options = {"deadline": "1 min", "protocol": "ideal,zigbee", "quick": True, "jobs": 1}
    with pytest.warns(beltsim.InputWarning, match="not a parameter of ideal"):
        plan = beltsim.plan(line(3), uncertain="protocol.block_delay=0..1 s", **options)
    assert {row["protocol"] for row in plan.summary} == {"ideal", "zigbee"}


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["radio.loss"], "write KEY=LOW..HIGH"),
        (["radio.loss=0.1"], "--uncertain radio.loss=0.1: .*two ends"),
        (["radio.los=0..1"], 'Did you mean "loss"'),
        (["radio.loss=0.3..0.1"], "low end first"),
        (["radio.loss=0..1", "--uncertain", "radio.loss=0..0.1"], "given twice"),
        (["layout.nodes=5..9"], "changes the nodes"),
        (["placement.stations=1..2"], "no range"),
        (["radio.radius=1..2 km", "--radius", "100m"], "also varied by --radius"),
        (
            ["radio.radius=0.1..9 km", "--set", "radio.profile=cc2420"],
            "9000 m, an end of its range",
        ),
    ],
)
def test_a_bad_range_is_refused_before_any_run(tmp_path, capsys, words, complaint):
    (tmp_path / "line.toml").write_text(LINE_TOML)
    arguments = "plan", tmp_path / "line.toml", "--deadline", "1 min", "--uncertain", *words
    status, _, error = command(capsys, *arguments)
    assert status == 2
    assert re.search(complaint, " ".join(error.split()))


def test_a_plan_on_default_radio_settings_says_what_worse_links_would_do():
    plan = beltsim.plan(line(), deadline="1 min", quick=True, jobs=1)
    lossy = beltsim.run(plan.scenario, {"radio.loss": 0.2})
    assert plan.default_radio["time_s"] == lossy.completion_time_s
    assert "rests on default radio settings" in repr(plan)


def test_worse_links_may_need_more_stations():
    """One station takes 6.4 s on perfect links, and every lost frame adds to that."""
    scenario = line(9, "zigbee")
    plan = beltsim.plan(scenario, deadline="6.5 s", confidence=0.5, jobs=1)
    needed = plan.default_radio["stations_needed"]
    assert needed > len(plan.stations)
    assert f"would need about {needed} stations" in repr(plan)


@pytest.mark.parametrize(
    "sections",
    [
        {"radio": {"loss": 0.01}},
        {"uncertain": {"radio.loss": [0, 0.01]}},
        {"radio": {"channel": "sinr", "propagation": {"exponent": 2}}},
        {"protocol": {"name": "ideal"}},
    ],
)
def test_a_radio_of_the_users_own_gets_no_such_remark(sections):
    plan = beltsim.plan(line(3) | sections, deadline="1 min", quick=True, jobs=1)
    assert plan.default_radio is None
    assert "default radio" not in repr(plan)
