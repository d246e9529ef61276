"""Plans and studies of a roll-out."""

import pytest
from pytest import approx

import beltsim
from tests.campaigns import scenario

ROLLOUT = {"windows": "1:00-1:10", "install": "18 s", "reboot": "5 s"}


def paced(**keys):
    """A node takes 200 s, so one station serves fewer than three in a window."""
    return scenario("line", 6, "2 KiB", "zigbee", protocol__pace="5 s", rollout=ROLLOUT, **keys)


def plan(source, **options):
    return beltsim.plan(source, {"placement.at": None}, quick=True, jobs=1, **options)


def test_fewer_nights_need_more_stations_and_the_run_sheet_has_each_night(tmp_path):
    one, two = (plan(paced(), deadline=each) for each in ("1 night", "2 Nights"))
    assert (len(one.stations), len(two.stations)) == (2, 1)
    assert two.to_dict()["deadline_s"] == 86_400 + 600
    first_words = [(line["at"], line["action"].split()[0]) for line in two.run_sheet]
    assert {("Mon 01:00", "Start"), ("Mon 01:10", "Pause"), ("Tue 01:00", "Go")} <= {*first_words}
    two.save(tmp_path / "plan")
    saved = beltsim.read(tmp_path / "plan")
    assert (saved.run_sheet, saved.activate) == (two.run_sheet, two.activate)


def test_a_limit_on_silence_rules_out_installs_that_overlap():
    source = scenario("line", 9, rollout=ROLLOUT)
    chosen = plan(source, deadline="1 night", max_silence="33.1 s")
    assert (len(chosen.stations), chosen.longest_silence_s) == (1, approx(18 + 5 + 10))
    assert chosen.activate == chosen.scenario["rollout"]["activate"] != "at-once"
    assert plan(source, deadline="1 night", max_silence="20 s", max_stations=1).feasible is False


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"deadline": "2 nights"}, "needs windows"),
        ({"deadline": "1.5 nights"}, "whole number"),
        ({"deadline": "1 h", "max_silence": "1 min"}, "rollout.install"),
    ],
)
def test_nights_and_silence_need_a_roll_out(options, cause):
    with pytest.raises(beltsim.InputError, match=cause):
        plan(scenario(), **options)


def test_a_sweep_has_each_runs_silence():
    varied = {"rollout.install": ["10 s", "20 s"]}
    study = beltsim.sweep(scenario("line", 2, rollout=ROLLOUT), vary=varied, replications=2, jobs=1)
    assert [row["longest_silence_s_mean"] for row in study.summary] == approx([25, 35])
    assert "Longest silence" in repr(study)
