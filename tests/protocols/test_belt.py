"""Belt against closed forms, against Deluge, and in the places that it was not made for."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beltsim
from protocols.belt.messages import Request
from scenarios.campaign import build_campaign
from simulator.kernel.clock import SECOND
from simulator.phy.framing import ieee_802_15_4
from tests.campaigns import outcome, scenario
from tests.protocols.listening import watch

PAGE_BYTES = 128 * 23
PAGE_NS = 128 * ieee_802_15_4().frame_period_ns(5 + 23)


def pages(count):
    return f"{count * PAGE_BYTES} B"


def test_without_loss_each_relay_sends_each_packet_about_once_and_the_last_node_none():
    _, log = watch("line", 7, pages(4), "belt")
    sent = Counter(frame.node for frame in log.of("data"))
    assert set(sent) == set(range(6))
    assert all(512 <= count <= 512 * 1.05 for count in sent.values())


def test_repairs_cost_what_the_loss_demands():
    done = outcome("line", 6, pages(4), "belt", radio__loss=0.2)
    assert done.sent_by_kind["data"] == pytest.approx(5 * 512 / 0.8, rel=0.05)


def test_pages_follow_each_other_three_hops_apart():
    hops, count = 6, 8
    done = outcome("line", hops + 1, pages(count), "belt")
    assert 1 < done.elapsed_ns / ((hops + 3 * (count - 1)) * PAGE_NS) < 1.3


def test_one_burst_feeds_both_sides_of_a_station():
    _, log = watch("line", 9, pages(5), "belt", placement__at=["4"])
    assert len(log.of("data", 4)) < 1.25 * 5 * 128


def test_with_a_long_range_only_some_nodes_relay():
    done = outcome("line", 17, pages(3), "belt", radio__radius="400 m")
    assert done.sent_by_kind["data"] < 8 * 3 * 128


def test_a_relay_dozes_through_one_turn_in_three():
    def asleep_share(doze):
        done = outcome("line", 6, pages(8), "belt", protocol__doze=doze)
        return done.time_ns[2, 3] / done.elapsed_ns

    assert 0.2 < asleep_share(True) - asleep_share(False) < 0.4


def test_nodes_nap_before_and_after_the_wave():
    faults = [{"kind": "cut", "nodes": ["2", "3"], "duration": "2 min"}]
    done = outcome("line", 6, "1 KiB", "belt", faults=faults)
    assert done.ending == "complete"
    assert (done.time_ns[:, 3] / done.elapsed_ns).min() > 0.85


@pytest.mark.parametrize("down_at", ["0 s", "1 s"])
def test_a_node_that_reboots_among_sleepers_is_served_at_once(down_at):
    faults = [{"kind": "crash", "nodes": ["2"], "at": down_at, "duration": "100 s"}]
    done = outcome("line", 3, pages(2), "belt", faults=faults)
    assert done.ending == "complete"
    assert 100 * SECOND < done.elapsed_ns < 103 * SECOND


def test_a_ring_that_is_cut_midway_is_finished_from_the_other_side():
    faults = [{"kind": "cut", "nodes": ["0", "1"], "at": "2 s"}]
    assert outcome("ring", 8, pages(3), "belt", faults=faults).ending == "complete"


def test_a_neighbour_that_cannot_hear_is_given_up_for_one_that_can(tmp_path):
    links = tmp_path / "links.csv"
    links.write_text("from,to,loss\na,b,0\nb,a,0\nb,c,0\nc,b,0\na,c,0.6\nc,a,1\n")
    table = {"layout": {"links": str(links)}, "placement": {"at": ["a"]}}
    loaded = beltsim.load(table, {"protocol.name": "belt", "image.size": pages(3)})
    done = build_campaign(loaded).simulate()
    assert done.ending == "complete"
    assert done.elapsed_ns < 30 * PAGE_NS


@pytest.mark.parametrize(
    ("generator", "nodes", "keys"),
    [
        ("line", 8, {"radio__loss": 0.3}),
        ("line", 8, {"radio__loss": 0.2, "radio__burst": "200 ms"}),
        ("line", 8, {"radio__profile": "cc1000"}),
        ("line", 8, {"radio__clock_drift": "5 %"}),
        ("line", 8, {"radio__hop_delay": "2 s"}),
        ("line", 12, {"radio__channel": "sinr", "radio__profile": "cc2420"}),
        ("line", 16, {"radio__radius": "300 m", "radio__profile": "nrf52840"}),
        ("ring", 12, {"placement__at": ["0", "5"]}),
        ("belt", 20, {}),
    ],
)
def test_it_beats_deluge_in_time_and_energy(generator, nodes, keys):
    keys = {"radio__loss": 0.1} | keys
    belt, deluge = (outcome(generator, nodes, "8 KiB", name, **keys) for name in ("belt", "deluge"))
    assert belt.ending == "complete"
    assert belt.elapsed_ns < deluge.elapsed_ns
    assert belt.energy_j.sum() < deluge.energy_j.sum()


def test_a_dense_measured_testbed_is_updated(shared_data):
    keys = {"protocol.name": "belt", "image.size": "4 KiB", "placement.stations": 1}
    loaded = beltsim.load(shared_data / "layouts" / "grenoble.k7.gz", keys)
    assert build_campaign(loaded).simulate().ending == "complete"


@settings(max_examples=25)
@given(
    generator=st.sampled_from(["line", "ring"]),
    radius_m=st.sampled_from([100, 200, 400]),
    size=st.integers(1, 400),
    payload=st.integers(4, 109),
    per_page=st.integers(1, 256),
    children=st.integers(1, 4),
    effect=st.sampled_from(["crash", "cut", "jam"]),
    seed=st.integers(0, 1000),
)
def test_any_page_shape_survives_loss_and_faults(
    generator, radius_m, size, payload, per_page, children, effect, seed
):
    faults = [{"kind": "random", "effect": effect, "rate": "900 /h", "duration": "500 ms"}]
    done = outcome(
        generator,
        9,
        f"{size} B",
        "belt",
        radio__loss=0.3,
        radio__radius=f"{radius_m} m",
        protocol__payload=f"{payload} B",
        protocol__packets_per_page=per_page,
        protocol__children=children,
        faults=faults,
        seed=seed,
    )
    assert done.held_bytes.tolist() == [size] * 9


@pytest.mark.parametrize(("packets", "size"), [(0, 6), (0b10101, 9), (2**128 - 1, 22)])
def test_a_request_is_a_list_or_a_bitmap_whichever_is_shorter(packets, size):
    assert Request(1, 0, packets, 128).size_bytes() == size


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"protocol__payload": "25 B", "radio__profile": "cc1000"}, "frames hold 29 B"),
        ({"protocol__packets_per_page": 200, "radio__profile": "cc1000"}, "frames hold 29 B"),
        ({"protocol__nap_listen": "2 ms"}, "the least is 7 ms"),
        ({"protocol__call_high": "1 s"}, "shorter than call_low"),
    ],
)
def test_settings_that_cannot_work_are_refused(keys, complaint):
    with pytest.raises(beltsim.InputError, match=complaint):
        scenario(protocol="belt", **keys)


@pytest.mark.parametrize("mac", ["csma", "lpl", "tsch"])
def test_readings_get_through_while_it_runs(mac):
    interval = "2 s" if mac == "csma" else "20 s"
    readings = outcome(
        "line", 6, pages(2), "belt", mac__kind=mac, traffic__interval=interval
    ).readings
    assert readings.delays.count >= 3
    assert readings.lost.sum() == 0


def test_told_not_to_relay_it_sleeps_and_loses_readings():
    done = outcome("line", 6, pages(4), "belt", traffic__interval="1 s", protocol__relay=False)
    assert done.readings.lost.sum() > done.readings.taken / 4


def test_on_lpl_a_burst_does_not_wake_the_neighbour_for_each_packet():
    def run(**keys):
        return outcome("line", 2, pages(1), "belt", mac__kind="lpl", **keys)

    burst, each_woken = run(), run(protocol__keep_awake=False)
    copy_ns = ieee_802_15_4().airtime_ns(5 + 23) + 400_000
    train = -(-SECOND // 8 // copy_ns) + 1
    assert 127 * train < each_woken.sent_by_kind["data"] <= 128 * train  # the run ends in the last
    # A new child breaks in once to make itself known, and the next packet is repeated too.
    assert burst.sent_by_kind["data"] == 2 * train + 126
    assert burst.elapsed_ns < each_woken.elapsed_ns / 8
