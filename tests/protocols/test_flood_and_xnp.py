import numpy as np
from pytest import approx

from protocols.xnp.protocol import ANYONE
from simulator.kernel.clock import SECOND
from tests.campaigns import outcome
from tests.protocols.listening import watch


def test_flooding_a_clear_line_sends_each_packet_once_from_each_node():
    done = outcome("line", 8, "2300 B", "flood")
    assert done.frames_sent[:-1].tolist() == [100] * 7  # the last is still at it when all is done


def test_a_flood_thins_geometrically_along_a_lossy_line():
    done = outcome("line", 6, "46000 B", "flood", radio__loss=0.2)
    assert done.held_bytes / 46000 == approx(0.8 ** np.arange(6), abs=0.03)


def test_a_flood_does_not_repeat_a_packet_again_after_a_reboot():
    faults = [{"kind": "crash", "nodes": ["1"], "at": "3 s", "duration": "1 s"}]
    _, log = watch("line", 3, "2300 B", "flood", faults=faults)
    numbers = [frame.message.number for frame in log.of("data", 1)]
    assert 80 < len(numbers) == len(set(numbers)) < 100


def test_xnp_updates_the_stations_neighbours_and_no_others():
    done, log = watch("line", 8, "2 KiB", "xnp", radio__radius="300 m", radio__loss=0.2)
    assert done.held_bytes.tolist() == [2048] * 4 + [0] * 4
    assert {frame.node for frame in log.of("data")} == {0}


def test_xnp_downloads_841_capsules_in_about_the_published_106_seconds():
    done = outcome("line", 2, f"{841 * 16} B", "xnp", radio__profile="cc1000")
    assert done.elapsed_ns / SECOND == approx(106, rel=0.1)


def test_xnp_sends_each_capsule_until_it_arrives():
    done = outcome("line", 2, "16000 B", "xnp", radio__loss=0.2)
    assert done.sent_by_kind["data"] == approx(1000 / 0.8, rel=0.04)


def test_xnp_gives_up_a_silent_node_after_ten_polls_and_stops_after_ten_more():
    keys = {"radio__loss": 0.3}
    _, log = watch("ring", 3, "1 KiB", "xnp", **keys)
    answered = next(frame for frame in log.of("poll") if frame.message.node != ANYONE)
    faults = [{"kind": "jam", "nodes": ["0"], "at": f"{answered.time_ns} ns", "duration": "1 h"}]
    _, log = watch("ring", 3, "1 KiB", "xnp", faults=faults, **keys)
    polls = [frame.message.node for frame in log.of("poll") if frame.time_ns >= answered.time_ns]
    assert polls == [answered.message.node] * 10 + [ANYONE] * 10
