"""A user's path loss, `loss(distance_m)`."""

import math
import shutil
from contextlib import closing

import pytest
from pytest import approx

import beltsim
from beltsim.execution import pools
from beltsim.studies.simulation import simulate_run
from scenarios.campaign import build_campaign
from tests.beltsim.small_studies import line, untimed

MODEL = "radio.propagation.model"
SINR = line(radio={"channel": "sinr", "profile": "cc2420"})
OURS = {"exponent": 2, "loss_at_1m": "40 dB", "attenuation": "0 dB/km"}
FREE_SPACE = """
import functools, math

@functools.cache
def loss(distance_m):
    return 40 + 20 * math.log10(distance_m)
"""


def free_space(distance_m):
    return 40 + 20 * math.log10(distance_m)


def test_the_same_formula_as_ours_gives_the_same_results():
    ours, theirs = {"radio.propagation": OURS}, {MODEL: free_space}
    one, other = (beltsim.coverage(SINR, keys) for keys in (ours, theirs))
    assert other.range_m == approx(one.range_m) and other.max_spacing_m == one.max_spacing_m
    assert other.path_loss_db == approx(one.path_loss_db)
    one, other = (beltsim.compare(SINR, keys, replications=2, jobs=2) for keys in (ours, theirs))
    assert untimed(one.rows) == untimed(other.rows)


def test_the_range_lies_beyond_a_fade_and_nothing_far_beyond_it_is_asked():
    def surveyed(distance_m):
        assert type(distance_m) is float and 1 <= distance_m <= 1200
        return math.inf if 40 < distance_m < 50 or distance_m > 300 else 60

    found = beltsim.coverage(SINR, {MODEL: surveyed})
    assert (found.range_m, found.max_spacing_m) == approx((300, 40), abs=0.02)


def test_a_sweep_takes_functions():
    vary = {MODEL: [lambda _: 60, lambda _: 85]}
    near, far = beltsim.sweep(SINR, vary=vary, replications=1, jobs=1).rows
    assert near["energy_tx_j"] / near["frames_sent"] < far["energy_tx_j"] / far["frames_sent"]


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("return float('nan')", "it returned nan for"),
        ("return '80'", "it returned '80' for"),
        ("return -80", "it returned -80 for .* m. A path loss is a number of dB from 0 up"),
        ("pass", "it returned None"),
        ("return d / 0", "ZeroDivisionError"),
        ("raise SystemExit", "SystemExit"),
    ],
)
def test_a_wrong_answer_names_its_line(tmp_path, body, complaint):
    (tmp_path / "bad.py").write_text(f"def loss(d):\n    d += 0\n    {body}\n")
    for command in (beltsim.run, beltsim.coverage):
        with pytest.raises(beltsim.InputError, match=rf"bad\.py, line 3, in loss: {complaint}"):
            command(SINR, {MODEL: f"{tmp_path / 'bad.py'}:loss"})


def test_keys_of_our_models_are_idle():
    with pytest.warns(beltsim.InputWarning, match="exponent, width: no effect"):
        beltsim.load(
            SINR, {"radio.propagation": {"model": free_space, "exponent": 2, "width": "3m"}}
        )


def test_a_spawned_worker_needs_neither_file_nor_placement_method(tmp_path, monkeypatch):
    monkeypatch.setattr(pools, "START_METHOD", "spawn")
    (tmp_path / "own.py").write_text(FREE_SPACE)
    with (tmp_path / "own.py").open() as unpicklable:
        keys = {
            MODEL: f"{tmp_path / 'own.py'}:loss",
            "placement.method": lambda *_: unpicklable and ["0"],
        }
        campaign = build_campaign(beltsim.load(SINR, keys))
    expected_s = campaign.simulate(1).elapsed_ns / 1e9
    shutil.rmtree(tmp_path)
    with closing(pools.LocalWorkers(simulate_run, 1)) as pool:
        assert pool.submit(campaign, 1).result().completion_time_s == expected_s
