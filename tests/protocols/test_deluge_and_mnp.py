"""The behaviour that the two protocols' papers report."""

from statistics import correlation, median

import pytest

from protocols.deluge import messages as deluge
from protocols.mnp import messages as mnp
from simulator.kernel.clock import SECOND
from simulator.phy.framing import ieee_802_15_4
from tests.campaigns import outcome, run
from tests.simulator.bench import Log

PAGE_BYTES = {"deluge": 22 * 47, "mnp": 22 * 128}
both = pytest.mark.parametrize("protocol", PAGE_BYTES)


def median_time_s(protocol, hops, pages, **keys):
    image = pages * PAGE_BYTES[protocol]
    outcomes = [outcome("line", hops + 1, image, protocol, seed=seed, **keys) for seed in range(5)]
    assert not any(each.missed for each in outcomes)
    return median(each.elapsed_ns for each in outcomes) / SECOND


@both
@pytest.mark.parametrize("generator", ["line", "ring", "belt"])
@pytest.mark.parametrize("loss", [0, 0.1, 0.3])
def test_every_node_is_updated(protocol, generator, loss):
    page = PAGE_BYTES[protocol]
    cases = [(14, size, seed) for size in (1, page, page + 1) for seed in range(6)]
    for nodes, size, seed in [*cases, (5, 64 * 1024 + 1, 0)]:
        ended = outcome(generator, nodes, size, protocol, seed=seed, radio__loss=loss)
        assert (ended.held_bytes == size).all(), (size, seed)


@both
def test_time_is_linear_in_pages_and_in_hops(protocol):
    pages, hops = [2, 5, 8, 11], [5, 15, 25, 35]
    assert correlation(pages, [median_time_s(protocol, 8, count) for count in pages]) > 0.98
    assert correlation(hops, [median_time_s(protocol, count, 2) for count in hops]) > 0.98


@both
def test_pipelining_is_faster(protocol):
    unpiped_s = median_time_s(protocol, 20, 5, protocol__pipelining=False)
    assert median_time_s(protocol, 20, 5) < unpiped_s


def test_throughput_stays_under_a_third_of_the_link_even_with_eager_timers():
    eager = {"protocol__tau_low": "10 ms", "protocol__tau_request": "5 ms"}
    link_s = 20 * 47 * ieee_802_15_4().frame_period_ns(28) / SECOND
    assert median_time_s("deluge", 10, 20, **eager) > 3 * link_s
    link_s = 8 * 128 * ieee_802_15_4().frame_period_ns(29) / SECOND
    eager = {"protocol__advert_window": "30 ms", "protocol__request_window": "10 ms"}
    assert median_time_s("mnp", 10, 8, **eager) > 3 * link_s


def test_mnp_keeps_its_radios_on_for_less_of_the_time():
    shares = {name: run("line", 15, "8 KiB", name).radio_on_share for name in PAGE_BYTES}
    assert shares["deluge"] == 1
    assert shares["mnp"] < 0.8


@both
def test_one_hop_without_loss_sends_each_packet_once(protocol):
    packets = {"deluge": 2 * 47, "mnp": 2 * 128}[protocol]
    assert outcome("line", 2, 2 * PAGE_BYTES[protocol], protocol).sent_by_kind["data"] == packets


@both
def test_a_page_waits_for_the_hop_delay_at_each_relay(protocol):
    times_s = run("line", 4, 100, protocol, radio__hop_delay="100 s").details.completion_time_s
    assert times_s[1] < 10
    assert 100 < times_s[2] - times_s[1] < 150 and 100 < times_s[3] - times_s[2] < 150


@both
def test_the_papers_timers_are_slower_than_those_of_a_fast_radio(protocol):
    assert median_time_s(protocol, 5, 2, protocol__preset="paper") > 2 * median_time_s(
        protocol, 5, 2
    )


def test_the_papers_deluge_suppresses_adverts_and_requests_in_a_crowd():
    keys = {"nodes": 20, "image": 1104, "radio__radius": "2 km", "protocol__rules": "paper"}
    quiet = outcome(**keys).sent_by_kind
    assert quiet["request"] <= 2 and quiet["data"] == 48
    assert outcome(**keys, protocol__redundancy=0).sent_by_kind["advert"] > 2 * quiet["advert"]


@pytest.mark.parametrize(("rules", "requests"), [("paper", 2), ("tinyos", 1)])
def test_deluge_gives_up_on_a_source_that_does_not_answer(rules, requests):
    log = Log()
    outcome(nodes=2, observer=log, protocol__rules=rules)
    asked_ns = next(time for time, _, message in log.sends if message.kind == "request")
    failure = {"kind": "station", "at": f"{asked_ns} ns", "duration": "1 h"}
    log = Log()
    outcome(nodes=2, time_limit="1 min", faults=[failure], observer=log, protocol__rules=rules)
    assert sum(isinstance(message, deluge.Request) for _, _, message in log.sends) == requests


def test_mnp_lets_the_source_with_more_requesters_send_first(tmp_path):
    """Two stations hear each other: `a` has five neighbours to serve, and `b` has one."""
    links = tmp_path / "links.csv"
    links.write_text("from,to\na,b\nb,x\n" + "".join(f"a,n{number}\n" for number in range(5)))
    firsts = []
    for seed in range(30):
        log = Log()
        keys = {"layout__links": links, "placement__at": "a,b", "protocol__adverts": 6}
        ids = run(protocol="mnp", image=1, **keys).details.ids
        outcome(protocol="mnp", seed=seed, observer=log, **keys)
        firsts.append(next(ids[node] for _, node, sent in log.sends if isinstance(sent, mnp.Data)))
    assert firsts.count("a") >= 24  # a fair coin gets there less than once in a thousand
