import numpy as np
from pytest import approx

from tests.campaigns import outcome
from tests.protocols.listening import watch


def test_only_a_node_with_the_whole_image_publishes_or_sends_it():
    done, log = watch("line", 5, "3 KiB", "moap", radio__loss=0.2)
    frames = log.of("data") + log.of("advert")
    assert {frame.node for frame in frames} == {0, 1, 2, 3}
    assert all(frame.time_ns >= done.milestones_ns[frame.node, -1] for frame in frames)


def test_without_pipelining_every_hop_takes_as_long_as_the_first():
    finished_ns = outcome("line", 7, "16 KiB", "moap").milestones_ns[:, -1]
    assert finished_ns / finished_ns[1] == approx(np.arange(7), rel=0.1)


def test_a_source_without_a_subscriber_stays_quiet():
    done = outcome("line", 10, "2300 B", "moap", radio__radius="900 m")
    assert done.frames_sent[0] > done.sent_by_kind["data"] == 100


def test_it_sends_60_to_90_percent_less_than_flooding_as_published():
    moap, flood = (
        outcome("line", 25, "4 KiB", name, radio__radius="600 m").frames_sent.sum()
        for name in ("moap", "flood")
    )
    assert 0.6 < 1 - moap / flood < 0.9


def test_a_segment_beyond_the_window_is_not_kept():
    keys = {"radio__loss": 0.3, "protocol__window": 4}
    done, log = watch("line", 2, "2300 B", "moap", **keys)
    missing, discarded = set(range(100)), 0
    for arrival in log.arrivals:
        if arrival.message.kind == "data":
            assert missing, "it went on asking after the last segment"
            if arrival.message.number < min(missing) + 4:
                missing.discard(arrival.message.number)
            else:
                discarded += 1
    assert (done.ending, missing) == ("complete", set())
    assert discarded > 0


def test_a_receiver_whose_source_dies_asks_anyone():
    keys = {"placement__at": ["0", "2"], "protocol__publish": "60 s"}
    _, log = watch("line", 3, "8 KiB", "moap", **keys)
    first = log.of("data")[0]
    faults = [{"kind": "crash", "nodes": [str(first.node)], "at": f"{first.time_ns + 10**9} ns"}]
    done, log = watch("line", 3, "8 KiB", "moap", faults=faults, **keys)
    sources = [frame.message.source for frame in log.of("request")]
    assert sources[:6] == [first.node] * 4 + [-1, 2 - first.node]
    assert done.ending == "complete"
