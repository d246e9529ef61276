"""Windows, waves, installs and rollback, against closed forms and under loss and faults."""

import math
import re
import warnings
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import beltsim
from scenarios.campaign import build_campaign
from simulator.campaign.rollout.installer import Stage
from simulator.kernel.clock import SECOND
from simulator.kernel.trace import Observer
from tests.campaigns import ON_ANY_MAC, outcome, random_faults, run, scenario

DAY_S = 86_400
INSTALL = {"verify": "1 s", "install": "18 s", "reboot": "5 s", "confirm": "2 min"}
DOWN_S, REJOIN_S = 23, 10
LORA = {"radio__radius": "1000 m"}


def column(result, name):
    return result.node_table()[name][1:]


@pytest.mark.parametrize("blocks", [40, 100, 164])
def test_a_paced_transfer_needs_its_length_over_the_window_in_nights(blocks):
    pace_s, window_s = 5, 300
    result = run(
        "line", 2, f"{50 * blocks} B", "zigbee", protocol__pace="5 s", rollout__windows="1:00-1:05"
    )
    full_nights, in_the_last = divmod(blocks - 1, window_s // pace_s)
    assert result.rollout.windows_used == math.ceil(blocks * pace_s / window_s) == full_nights + 1
    assert result.completion_time_s == approx(full_nights * DAY_S + in_the_last * pace_s, abs=0.2)


def test_thread_starts_again_at_byte_0_and_so_never_outgrows_a_window():
    keys = {"protocol__pace": "60 s", "rollout__windows": "1:00-1:30"}
    assert outcome("line", 2, "40 KiB", "thread", **keys).ending == "stalled"
    assert (
        outcome("line", 2, "40 KiB", "thread", protocol__resume=True, **keys).ending == "complete"
    )


def test_a_multicast_goes_on_in_the_next_window_and_sleeps_between():
    result = run("line", 3, "8 KiB", "lorawan", rollout=INSTALL | {"windows": "1:00-1:05"}, **LORA)
    assert (result.status, len(result.rollout.windows)) == ("complete", 3)
    assert result.radio_on_share < 0.01


def test_the_clock_starts_when_the_first_window_opens_unless_it_is_set():
    def first_byte_s(**keys):
        done = outcome("line", 2, protocol="zigbee", rollout={"windows": "22:00–06:00", **keys})
        return done.milestones_ns[1, 0] / SECOND

    assert first_byte_s() < 10
    assert first_byte_s(starts="Mon 12:00") == approx(10 * 3600, abs=10)


def test_the_default_time_limit_allows_for_the_windows_but_a_given_one_holds():
    nightly = {"rollout.windows": "1am-4:30am"}
    assert beltsim.load(scenario(), nightly).time_limit_ns == 60 * DAY_S * SECOND
    assert beltsim.load(scenario(time_limit="24 h"), nightly).time_limit_ns == DAY_S * SECOND


def install_s(kind, size):
    keys = {"flash__part": "nrf52840", "rollout__install": kind}
    return build_campaign(scenario(image=size, **keys)).rollout.install.down_ns / SECOND


@pytest.mark.parametrize(("kind", "copies"), [("overwrite", 1), ("swap-offset", 2), ("swap", 3)])
def test_an_install_erases_and_writes_each_sector_so_many_times(kind, copies):
    expected_s = copies * 3 * (0.085 + 1024 * 41e-6)
    result = run("line", 2, "9 KiB", "zigbee", flash__part="nrf52840", rollout__install=kind)
    assert column(result, "time_off_s")[0] == approx(expected_s)
    assert column(result, "activated_s")[0] == approx(result.completion_time_s + expected_s)


def test_the_two_swaps_that_mcuboot_measured_are_met_within_a_fifth():
    """From mcu-tools/mcuboot 2162."""
    assert install_s("swap", "165 KiB") == approx(18, rel=0.2)
    assert install_s("swap-offset", "182 KiB") == approx(13, rel=0.2)


def test_an_install_costs_its_passes_over_the_flash_and_the_processors_time():
    keys = {
        "radio__profile": "nrf52840",
        "radio__chip__flash_read": "1 uJ/B",
        "radio__chip__flash_write": "2 uJ/B",
    }
    plain = run("line", 2, "2 KiB", "zigbee", **keys)
    installed = run("line", 2, "2 KiB", "zigbee", rollout=INSTALL | {"current": "2 mA"}, **keys)
    extra_j = column(installed, "energy_flash_j")[0] - column(plain, "energy_flash_j")[0]
    processor_j = 0.002 * installed.supply.chip_v * (1 + DOWN_S)
    assert extra_j == approx(2048 * (1e-6 + 3 * 3e-6) + processor_j)


@pytest.mark.parametrize(
    ("order", "spells"),
    [("at-once", [1, 2, 3, 4]), ("together", [1, 1, 1, 1]), ("farthest-first", [1, 2, 3, 4])],
)
def test_on_a_line_a_node_is_silent_for_its_own_install_and_each_relays(order, spells):
    result = run("line", 5, protocol="zigbee", rollout=INSTALL | {"activate": order})
    assert column(result, "unreachable_s") == approx([n * (DOWN_S + REJOIN_S) for n in spells])
    assert result.rollout.longest_silence_s == approx(DOWN_S + REJOIN_S)
    steps = np.sign(np.diff(column(result, "activated_s")))
    assert set(steps) == {{"at-once": 1, "together": 0, "farthest-first": -1}[order]}


@pytest.mark.parametrize(
    ("protocol", "keys", "silence_s"),
    [
        ("zigbee", {"rollout__install": "60 s"}, 60 + 25),
        ("thread", {"rollout__install": "60 s"}, 60 + 5),
        ("thread", {"rollout__install": "100 s"}, 100 + 120),
        ("thread", {"rollout__install": "100 s", "routing__mend_delay": "3 s"}, 100 + 3),
    ],
)
def test_a_rebooted_node_is_back_after_its_stacks_time_outs(protocol, keys, silence_s):
    assert run("line", 2, protocol=protocol, **keys).rollout.longest_silence_s == approx(silence_s)


def test_a_formed_network_mends_on_the_air_after_the_installs():
    keys = {"routing__kind": "formed", "rollout": INSTALL | {"activate": "together"}}
    result = run("line", 4, protocol="zigbee", **keys)
    silences_s = column(result, "unreachable_s")
    assert result.status == "complete"
    assert DOWN_S < silences_s[0] < silences_s[1] < silences_s[2]


@pytest.mark.parametrize("protocol", [*ON_ANY_MAC, "lorawan"])
def test_every_stack_installs_in_waves_by_real_frames(protocol):
    rollout = INSTALL | {"waves": [{"nodes": ["1"], "soak": "1 h"}]}
    keys = LORA if protocol in ("lorawan", "xnp") else {}
    result = run("line", 4, protocol=protocol, rollout=rollout, **keys)
    first, *others = column(result, "activated_s")
    assert (result.rollout.activated, column(result, "wave")) == (3, [1, 2, 2])
    assert min(others) > first + 3600
    assert result.frames.by_kind["status"] >= 3


@pytest.mark.parametrize("seed", range(4))
def test_good_nodes_behind_a_bad_relay_roll_back_unless_they_go_first(seed):
    def stages(order):
        rollout = INSTALL | {"activate": order, "bad_share": "20 %"}
        done = outcome(protocol="zigbee", rollout=rollout, seed=seed).rollout
        return done.bad, [node for node in range(1, 6) if done.stages[node] == Stage.ROLLED_BACK]

    (bad,), rolled_back = stages("together")
    assert rolled_back == list(range(bad, 6))
    assert stages("farthest-first") == ([bad], [bad])


def test_a_failed_wave_halts_the_rest():
    rollout = INSTALL | {"bad_share": 1, "halt_above": "10 %", "waves": [{"count": 1}]}
    result = run(protocol="zigbee", rollout=rollout)
    assert (result.rollout.halted, result.rollout.rolled_back_nodes) == (True, ["5"])
    assert (result.status, result.missed) == ("incomplete", {"halted": ["1", "2", "3", "4"]})
    assert result.rollout.longest_silence_s == approx(2 * DOWN_S + 120 + REJOIN_S)


def test_a_bad_image_that_overwrites_needs_a_visit_and_so_do_those_behind_it():
    rollout = {"install": "overwrite", "bad_share": 1}
    result = run("line", 3, protocol="zigbee", flash__part="nrf52840", rollout=rollout)
    assert result.rollout.need_visit == {"1": "bricked", "2": "no_image"}


@pytest.mark.parametrize("protocol", ["zigbee", "deluge"])
def test_a_node_that_was_down_joins_a_later_window_and_holds_nobody_up(protocol):
    rollout = INSTALL | {"windows": "1:00-2:00", "activate": "together"}
    faults = [{"nodes": ["3"], "duration": "30 h"}, {"nodes": ["4"]}]
    result = run("line", 5, protocol=protocol, rollout=rollout, faults=faults)
    assert [time_s // DAY_S for time_s in column(result, "activated_s")[:3]] == [0, 0, 2]
    assert result.rollout.need_visit == {"4": "down"}


def test_a_node_that_hears_nothing_holds_up_the_others_only_until_the_stall_limit():
    faults = [{"kind": "jam", "nodes": ["3"], "loss": 0.9999}]
    rollout = INSTALL | {"activate": "farthest-first"}
    result = run("line", 4, protocol="flood", rollout=rollout, faults=faults)
    assert (result.rollout.activated, [*result.rollout.need_visit]) == (2, ["3"])


def test_nodes_that_a_roof_fall_cuts_off_with_the_image_cost_no_further_night():
    rollout = INSTALL | {"windows": "1:00-4:30", "activate": "farthest-first"}
    faults = [{"kind": "cut", "nodes": ["2", "3"], "at": "55 s"}]
    result = run(protocol="zigbee", rollout=rollout, faults=faults)
    assert result.rollout.need_visit == dict.fromkeys("34", "not_installed")
    assert result.rollout.good_rolled_back == ["5"]  # which had its command already
    assert (result.rollout.activated, len(result.rollout.windows)) == (2, 1)


def test_a_process_follows_a_nodes_stages():
    seen = []

    def follow(campaign):
        while campaign.nodes["1"].stage != "active":
            yield campaign.nodes["1"].when_stage_changes()
            seen.append((campaign.nodes["1"].stage, campaign.nodes["1"].state == "off"))

    beltsim.run(scenario("line", 2, rollout=INSTALL), processes=follow)
    assert seen[-3:] == [("installing", True), ("on_trial", False), ("active", False)]


class ImageFrames(Observer):
    def __init__(self):
        self.times_ns = []

    def sent(self, now_ns, node, message):
        if getattr(message, "data", b""):
            self.times_ns.append(now_ns)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    protocol=st.sampled_from(["zigbee", "thread", "deluge", "belt", "mnp", "lorawan"]),
    order=st.sampled_from(["at-once", "together", "farthest-first"]),
    effect=st.sampled_from(["crash", "cut", "jam"]),
    loss=st.sampled_from([0, 0.1, 0.3]),
    bad_share=st.sampled_from([0, 0.3]),
    seed=st.integers(0, 1000),
)
def test_what_holds_under_loss_and_faults(protocol, order, effect, loss, bad_share, seed):
    check_invariants(protocol, order, effect, loss, bad_share, seed)


class Dawdler(beltsim.Mac):
    def start(self):
        self.turn = self.radio.timer(self.radio.transmit)

    def contend(self, attempt):
        self.turn.start(self.radio.uniform_ns(0, 2 * SECOND))


@pytest.mark.parametrize(
    "keys",
    [
        {"mac__kind": Dawdler},
        {"mac__kind": "lpl"},
        {"mac__kind": "tsch", "mac__schedule": "orchestra"},
        {"mac__kind": "tsch", "routing__kind": "formed"},
        {"radio__duty_cycle": 0.002},
    ],
    ids=str,
)
def test_no_retry_outlasts_a_window_however_slow_the_mac(keys):
    done = check_invariants("zigbee", "at-once", "jam", 0.3, 0, 1, **keys)
    assert done.frames_sent.sum() > 200


def test_a_comparison_of_roll_outs_ranks_by_when_the_last_node_is_back():
    """The first has its last byte sooner, and its last node back later."""
    slow_install = {"image.size": "200 B", "rollout.install": "5 min"}
    large_image = {"image.size": "4 KiB", "rollout.install": "1 s"}
    sources = {"slow install": slow_install, "large image": large_image}
    study = beltsim.compare(
        scenario("line", 2, protocol="zigbee"), variants=sources, replications=6, jobs=1
    )
    first, second = study.summary
    assert first["completion_time_s_mean"] < second["completion_time_s_mean"]
    assert re.search("^Fastest: .*large image", repr(study), re.MULTILINE)


def check_invariants(protocol, order, effect, loss, bad_share, seed, **keys):
    rollout = {"install": "4 s", "verify": "1 s", "confirm": "40 s", "activate": order}
    rollout |= {"bad_share": bad_share, "waves": [{"count": 2, "soak": "1 min"}]}
    rollout["windows"] = [f"00:{minute:02}-00:{minute:02}:20" for minute in range(0, 60, 2)]
    if protocol == "lorawan":
        keys |= LORA | {"protocol__uplink_interval": "20 s"}
    faults = [random_faults(effect, 30, duration="15 s", until="10 min")]
    keys |= {"rollout": rollout, "faults": faults, "radio__loss": loss, "time_limit": "1 h"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", beltsim.InputWarning)
        campaign = build_campaign(scenario("line", 5, "3 KiB", protocol, seed=seed, **keys))
    done = campaign.simulate(observer=(frames := ImageFrames()))
    record, windows = done.rollout, campaign.rollout.windows
    assert all(map(windows.is_open, frames.times_ns))

    installs = [step for step in record.steps if step.stage == Stage.INSTALLING]
    wave_of = {node: n for n, wave in enumerate(campaign.rollout.waves) for node in wave.nodes}
    assert set(Counter(step.node for step in installs).values()) <= {1}
    for step in installs:
        assert windows.is_open(step.time_ns) and windows.is_open(step.time_ns + 4 * SECOND - 1)
        assert step.time_ns >= record.waves[wave_of[step.node]].from_ns
        assert 0 < done.milestones_ns[step.node, -1] <= step.time_ns - SECOND
    assert all(record.stages[node] != Stage.ACTIVE for node in record.bad)

    assert (done.time_ns.sum(axis=1) == done.elapsed_ns).all()
    spent_j = done.energy_j.sum(axis=1)[1:]
    assert done.battery_left_j[1:] + spent_j == approx(campaign.supply.capacity_j)
    assert (done.time_ns[[step.node for step in installs], -1] > 0).all()
    return done


@pytest.mark.parametrize(
    ("rollout", "cause"),
    [
        (
            {"waves": [{"nodes": ["1", "2"]}, {"nodes": ["2"]}]},
            "wave 2 overlaps wave 1: both name 2",
        ),
        ({"waves": [{"nodes": ["77"]}]}, "wave 1.*77"),
        ({"waves": [{"soak": "1 h"}]}, "`nodes`, `share` or `count`"),
        ({"waves": [{"count": 1, "share": 0.5}]}, "already says who"),
        ({"windows": "1:00-1:01", "install": "2 min"}, "shorter than one install"),
        ({"windows": "22:00-25:00"}, "25:00 is past the end of the day"),
        ({"install": "swop"}, "swap"),
        ({"activate": "nearest"}, "farthest-first"),
    ],
)
def test_bad_input_is_told_its_cause(rollout, cause):
    with pytest.raises(beltsim.InputError, match=cause):
        run(rollout=rollout)


def test_a_wave_may_be_listed_in_a_file(tmp_path):
    (path := tmp_path / "canaries.txt").write_text("2\n4\n")
    assert column(run(rollout__waves=[{"nodes": str(path)}]), "wave") == [2, 1, 2, 1, 2]
