from collections import Counter

import pytest

from simulator.kernel.clock import MILLISECOND
from tests.campaigns import outcome
from tests.protocols.listening import watch

PROACTIVE_ONLY = {"protocol__reactive": False}


def test_a_message_is_sent_in_the_second_half_of_each_of_three_intervals():
    keys = {"protocol__data_imin": "1 s", "radio__loss": 0.99, **PROACTIVE_ONLY}
    done, log = watch("line", 3, "1 B", "mpl", **keys)
    times_ms = [frame.time_ns // MILLISECOND for frame in log.frames]
    assert done.ending == "protocol_stopped"
    assert len(times_ms) == 3
    assert all(500 <= time - 1000 * turn < 1003 for turn, time in enumerate(times_ms))


def test_without_suppression_it_floods_each_message_once_from_each_node():
    keys = {"protocol__data_k": 0, "protocol__data_expirations": 1, "protocol__gap": "1 s"}
    _, log = watch("line", 5, "940 B", "mpl", **keys, **PROACTIVE_ONLY)
    sends = Counter((frame.node, frame.message.sequence) for frame in log.frames if frame.node < 4)
    assert sends == {(node, sequence): 1 for node in range(4) for sequence in range(10)}


def test_suppression_keeps_a_crowd_to_about_one_send_an_interval():
    # Intervals far longer than a frame, since a frame suppresses nobody until it has arrived.
    keys = {"radio__radius": "3 km", "protocol__data_imin": "5 s", "protocol__gap": "30 s"}
    done = outcome("line", 30, "1880 B", "mpl", **keys, **PROACTIVE_ONLY)
    # Trickle's bound is 2k sends an interval, and a message lives for 4 of them. Flooding takes 90.
    assert 20 <= done.sent_by_kind["data"] <= 20 * 2 * 4


def test_proactive_forwarding_alone_leaves_gaps_that_reactive_forwarding_fills():
    alone = outcome("line", 8, "4 KiB", "mpl", radio__loss=0.3, **PROACTIVE_ONLY)
    assert (alone.ending, list(alone.sent_by_kind)) == ("protocol_stopped", ["data"])
    assert outcome("line", 8, "4 KiB", "mpl", radio__loss=0.3).ending == "complete"


def test_reactive_forwarding_alone_sends_data_only_after_a_neighbours_control_message():
    done, log = watch("line", 4, "2 KiB", "mpl", protocol__proactive=False)
    assert done.ending == "complete"
    for node in range(3):
        assert log.of("advert", node + 1)[0].time_ns < log.of("data", node)[0].time_ns


@pytest.mark.parametrize("profile", ["cc2420", "cc1000"])
def test_the_default_message_fills_a_frame(profile):
    _, log = watch("line", 2, "200 B", "mpl", radio__profile=profile)
    assert log.of("data")[0].message.size_bytes() == {"cc2420": 114, "cc1000": 29}[profile]
