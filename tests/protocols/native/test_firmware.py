"""Firmware in C does what the header says, and its nodes and runs share nothing."""

import csv
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx

import beltsim
from beltsim.campaigns.traces import open_traces
from beltsim.starter.init import FIRMWARE
from scenarios.campaign import build_campaign
from simulator.kernel.trace import Observer
from tests.campaigns import outcome, scenario
from tests.protocols.native.twin import Twin

EXAMPLE = {"protocol": "native", "protocol__source": FIRMWARE}
REBOOTS = [{"kind": "random", "rate": "1800 /h", "duration": "0.3 s"}]


class Frames(Observer):
    def __init__(self):
        self.all = []

    def sent(self, now_ns, node, message, *_):
        self.all.append((now_ns, node, message.kind, message.data))


@pytest.mark.parametrize(
    "keys",
    [
        {"seed": 1},
        {"seed": 2, "radio__channel": "sinr", "radio__clock_drift": "40 ppm", "generator": "ring"},
    ],
)
def test_c_and_python_send_the_same_frames_at_the_same_times(keys):
    keys = {"nodes": 5, "radio__loss": 0.15, "faults": REBOOTS, **keys}
    in_c, in_python = Frames(), Frames()
    watched = outcome(observer=in_c, **EXAMPLE, **keys)
    expected = outcome(observer=in_python, protocol=Twin, **keys)
    assert in_c.all == in_python.all
    assert expected.ending == "complete" and expected.lost_by_cause["noise"] > 20
    assert sum(each.change == "reboot" for each in expected.incidents) >= 3

    unwatched = outcome(**EXAMPLE, **keys)  # the whole world is then in the child
    for figure in ("milestones_ns", "time_ns", "frames_sent", "frames_received"):
        assert np.array_equal(getattr(unwatched, figure), getattr(expected, figure))
    assert np.array_equal(unwatched.energy_j, watched.energy_j)
    assert unwatched.incidents == expected.incidents


def test_nodes_and_runs_share_no_state_and_a_reboot_keeps_only_metadata(firmware, capfd):
    keys = firmware(
        top="int zeroed, given = 7, *heap; static char large[20000];",
        boot="""
            uint8_t boots; bs_metadata_read(255, &boots, 1);
            boots++; bs_metadata_write(255, &boots, 1);
            assert(!heap); heap = calloc(1, sizeof *heap);
            bs_timer_start(0, 1000000000);
        """,
        timer=r"""
            static int local;
            uint8_t boots; bs_metadata_read(255, &boots, 1);
            printf("%d %d: %d %d %d %d %d\n", bs_address(), boots, ++zeroed, ++given, ++local,
                   ++large[19999], ++*heap);
            if (local < 2) bs_timer_start(0, 1000000000);
        """,
    )
    faults = [{"nodes": ["1"], "at": "1.5 s", "duration": "1 s"}]
    first, second = "1 8 1 1 1", "2 9 2 2 2"
    for observer in (None, None, Observer()):
        outcome(nodes=2, faults=faults, observer=observer, **keys)
        printed = capfd.readouterr()
        assert not printed.out
        assert printed.err.splitlines() == [
            *(f"0 0: {first}", f"1 0: {first}", f"0 0: {second}"),
            *(f"1 1: {first}", f"1 1: {second}"),
        ]


def test_runs_in_threads_share_no_state():
    def time_ns(seed):
        return outcome(nodes=4, seed=seed, **EXAMPLE).elapsed_ns

    with ThreadPoolExecutor(3) as threads:
        together = list(threads.map(time_ns, [1, 2, 1]))
    assert together == [time_ns(1), time_ns(2), together[0]] and together[0] != together[1]


def test_the_rest_of_the_header(firmware, capfd):
    keys = firmware(
        boot=r"""
            uint8_t bytes[8];
            if (bs_address() == 1) {
                assert(!bs_image_holds(0, 1) && bs_image_holds(5000, 9));
                assert(bs_image_read(5000, bytes, 8) == 0);
                bs_sleep(); bs_timer_start(31, 1000000000);
            } else {
                assert(bs_image_read(2045, bytes, 8) == 3 && bs_max_frame_size() == 114);
                bs_send(BS_BROADCAST, 1, "lost", 4); bs_withdraw(); assert(!bs_sending());
                bs_timer_start(1, 5); bs_timer_cancel(1);
                bs_timer_start(2, 2000000000);
            }
        """,
        timer=r"""
            printf("timer %d at %lld\n", timer, (long long)bs_now());
            if (timer == 31) bs_wake(); else bs_send(BS_BROADCAST, 200, NULL, 0);
        """,
        frame=r'printf("%d got %d, %zu B, from %d\n", bs_address(), kind, size, sender);',
        sent=r'printf("sent %d: %d\n", kind, success);',
    )
    result = outcome(nodes=2, **keys)
    assert capfd.readouterr().err.splitlines() == [
        "timer 31 at 1000000000",
        "timer 2 at 2000000000",
        "1 got 200, 0 B, from 0",
        "sent 200: 1",
    ]
    assert result.sent_by_kind == {"kind 200": 1} and result.ending == "protocol_stopped"
    assert result.time_ns[1, 3] == 10**9  # asleep


def test_a_frame_to_one_address_is_acknowledged(firmware, capfd):
    keys = firmware(
        boot='if (bs_address() == 1) bs_send(2, 7, "a", 1), bs_send(3, 8, "b", 1);',
        frame=r'printf("%d got %c\n", bs_address(), data[0]);',
        sent=r'printf("sent %d: %d\n", kind, success);',
    )
    outcome(nodes=4, **keys)  # node 3 is out of reach
    assert capfd.readouterr().err.splitlines() == ["2 got a", "sent 7: 1", "sent 8: 0"]


def test_metadata_costs_what_other_flash_does(firmware):
    written = outcome(nodes=2, **firmware(boot='bs_metadata_write(0, "0123456789", 10);'))
    updated = outcome(nodes=2, protocol=Twin)
    assert written.energy_j[1, -1] == approx(updated.energy_j[1, -1] * 10 / 2048)
    assert written.energy_j[1, -1] > 0


def test_processes_run_beside_firmware_in_the_users_own_process():
    order, cores = [], os.sched_getaffinity(0)

    def watch(campaign):
        for node in campaign.nodes.values():
            order.append((yield node.when_updated()).id)

    small = scenario(nodes=3, image="1 KiB", **EXAMPLE)
    assert beltsim.run(small, processes=[watch]).elapsed_s == beltsim.run(small).elapsed_s
    assert order == ["0", "1", "2"]
    assert os.sched_getaffinity(0) == cores


def test_init_writes_an_example_that_runs_and_names_its_kinds(tmp_path):
    path = beltsim.init(tmp_path / "new", protocol="c")
    files = {each.name for each in path.parent.iterdir()}
    assert files == {"scenario.toml", "firmware.c", "beltsim.h"}
    small = {"layout.nodes": 12, "image.size": "100 B", "radio.profile": "cc1000"}
    result = beltsim.run(path, small, progress=True)
    assert result.status == "complete" and result.max_hops > 1
    assert set(result.frames.by_kind) == {"advert", "request", "data"}

    campaign = build_campaign(beltsim.load(path, small))
    campaign.simulate(open_traces=lambda: open_traces(campaign, tmp_path, events=True, pcap=True))
    assert campaign.image[:24] in (tmp_path / "frames.pcap").read_bytes()
    with (tmp_path / "events.csv").open() as file:
        kinds = [row["kind"] for row in csv.DictReader(file) if row["event"] == "sent"]
    assert {kind: kinds.count(kind) for kind in kinds} == result.frames.by_kind


def test_init_writes_all_its_files_or_none(tmp_path):
    (tmp_path / "scenario.toml").write_text("mine")
    with pytest.raises(beltsim.InputError, match="exists already"):
        beltsim.init(tmp_path, protocol="c")
    with pytest.raises(beltsim.InputError, match='none in "rust"'):
        beltsim.init(tmp_path / "other", protocol="rust")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [
        ("scenario.toml", "mine")
    ]
