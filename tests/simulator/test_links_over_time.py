"""Links that follow a trace, and faults that recur by the clock."""

import math
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import beltsim
from scenarios.campaign import build_campaign
from scenarios.errors import InputError, InputWarning
from simulator.campaign.simulation import run_for
from simulator.kernel.clock import MILLISECOND, SECOND, Timer
from simulator.kernel.streams import Streams
from simulator.kernel.trace import Observer
from simulator.world import StackRunner, World
from tests.campaigns import outcome

MINUTE = 60 * SECOND
HOUR = 60 * MINUTE


def campaign(tmp_path, rows, heading="from,to,time,loss", **keys):
    path = tmp_path / "links.csv"
    path.write_text("\n".join([heading, *rows.split()]))
    table = {
        "layout": {"file": str(path), "replay": True},
        "placement": {"at": ["a"]},
        "image": {"size": "256 B"},
    }
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*(weak link|2 pieces|no effect)", InputWarning)
        return build_campaign(beltsim.load(table, {k.replace("__", "."): keys[k] for k in keys}))


def losses_at(made, times_ns):
    """Of the link from the first node."""
    world, seen = World(made.world_config(Streams(1)), Streams(1)), []
    link = world.devices[0].radio.links[0]
    for time_ns in times_ns:
        Timer(world.clock, lambda: seen.append(link.loss)).start(time_ns)
    run_for(max(times_ns) + 1, world, StackRunner(world), ())
    return seen


class Log(Observer):
    """The frames of node 1, each as [time, channel, whether node 0 received it]."""

    def __init__(self):
        self.frames = []

    def on_air(self, time_ns, sender):
        if sender.index == 1:
            self.frames.append([time_ns, sender.channel_number, False])

    def received(self, time_ns, node, sender, message):
        if (node, sender) == (0, 1):
            self.frames[-1][2] = True


def readings_for(made, span_ns):
    log = Log()
    world = World(made.world_config(Streams(1)), Streams(1), log)
    run_for(span_ns, world, made.stack.build(world, updating=False), ())
    return log.frames


def assert_share(arrived, share):
    assert len(arrived) > 50
    spread = math.sqrt(share * (1 - share) / len(arrived))
    assert sum(arrived) / len(arrived) == approx(share, abs=4 * spread)


@pytest.mark.parametrize("channel", ["disk", "sinr"])
def test_delivery_follows_the_schedule(tmp_path, channel):
    rows = "a,b,0,0,-60 b,a,0,0,-60 b,a,1min,0.7,-60 b,a,2min,0.2,-60"
    keys = {"traffic__interval": "200 ms", "radio__channel": channel, "radio__loss": 0.1}
    frames = readings_for(campaign(tmp_path, rows, "from,to,time,loss,rssi", **keys), 3 * MINUTE)
    for minute, loss in enumerate([0, 0.7, 0.2]):
        assert_share([ok for at, _, ok in frames if at // MINUTE == minute], 0.9 * (1 - loss))


def test_on_tsch_each_channel_has_its_own_loss(tmp_path):
    rows = "a,b,0,,0 b,a,0,15,0 b,a,0,20,1 b,a,0,25,0.5 b,a,0,11,1 b,a,2min,20,0 b,a,2min,15,1"
    keys = {"traffic__interval": "300 ms", "mac__kind": "tsch", "mac__hopping": [15, 20, 25]}
    made = campaign(tmp_path, rows, "from,to,time,channel,loss", **keys)
    frames = readings_for(made, 4 * MINUTE)
    for half, shares in enumerate([{15: 1, 20: 0, 25: 0.5}, {15: 0, 20: 1, 25: 0.5}]):
        for number, share in shares.items():
            on_it = [ok for at, on, ok in frames[:-1] if (at // (2 * MINUTE), on) == (half, number)]
            assert_share(on_it, share)
    with pytest.warns(InputWarning, match="no rows for channel 26"):
        campaign(tmp_path, rows, "from,to,time,channel,loss", mac__kind="tsch")


@settings(max_examples=15, deadline=None)
@given(
    rows=st.dictionaries(
        st.tuples(st.integers(0, 9), st.integers(11, 13)),
        st.sampled_from([0, 0.3, 0.9]),
        min_size=1,
    ),
    start=st.integers(0, 9),
    repeats=st.booleans(),
)
def test_one_channel_meets_the_mean_of_the_latest_rows(tmp_path_factory, rows, start, repeats):
    start = min(start, max(rows)[0])
    text = " ".join(f"a,b,{at}s,{channel},{loss}" for (at, channel), loss in rows.items())
    keys = {"layout__replay_from": f"{start} s"} | (
        {"layout__replay_every": "10 s"} if repeats else {}
    )
    made = campaign(tmp_path_factory.mktemp("t"), text, "from,to,time,channel,loss", **keys)

    def latest(channel, second):
        own = sorted((at, loss) for (at, on), loss in rows.items() if on == channel)
        past = [loss for at, loss in own if at <= (second % 10 if repeats else second)]
        return past[-1] if past else own[-1 if repeats else 0][1]

    channels = {channel for _, channel in rows}
    expected = [sum(latest(c, start + s) for c in channels) / len(channels) for s in range(25)]
    assert losses_at(made, [s * SECOND for s in range(25)]) == approx(expected, abs=1e-8)


def test_times_of_day_come_round_by_the_campaigns_clock(tmp_path):
    made = campaign(tmp_path, "a,b,06:00,0.5 a,b,22:00,0.1", rollout__starts="Sat 05:00")
    assert losses_at(made, [h * HOUR for h in (0, 1, 16, 17, 25)]) == [0.1, 0.5, 0.5, 0.1, 0.5]


def test_a_dated_trace_starts_where_its_clock_agrees(tmp_path):
    rows = "a,b,2024-01-01T12:00,0.1 a,b,2024-01-02T01:00,0.2 a,b,2024-01-03T01:00,0.3"
    assert losses_at(campaign(tmp_path, rows, rollout__starts="2am"), [0]) == [0.2]
    assert losses_at(campaign(tmp_path, rows, rollout__starts="Wed 1am"), [0]) == [0.3]
    with pytest.raises(InputError, match=r"last row is at 37 h, but rollout\.starts"):
        campaign(tmp_path, rows, rollout__starts="Fri 1am")


DOOR = "a,b,0,0,-60 b,c,0,1,-130 b,c,20min,0,-60"


@pytest.mark.parametrize("channel", ["disk", "sinr"])
@pytest.mark.parametrize("protocol", ["belt", "zigbee"])
def test_a_link_that_will_come_back_is_waited_for(tmp_path, protocol, channel):
    keys = {"protocol__name": protocol, "radio__channel": channel, "stall_limit": "1 min"}
    ended = campaign(tmp_path, DOOR, "from,to,time,loss,rssi", **keys).simulate()
    assert ended.ending == "complete"
    assert ended.elapsed_ns > 20 * MINUTE


@pytest.mark.parametrize("channel", ["disk", "sinr"])
def test_a_link_too_weak_on_average_works_while_it_is_strong(tmp_path, channel):
    rows = "a,b,0,-60 b,c,0,-200 b,c,20s,-60"
    ended = campaign(tmp_path, rows, "from,to,time,rssi", radio__channel=channel).simulate()
    assert ended.ending == "complete"
    assert ended.elapsed_ns > 20 * SECOND


def test_a_link_that_dies_for_good_ends_the_wait(tmp_path):
    ended = campaign(tmp_path, "a,b,0,0 b,c,0,0 b,c,1ms,1").simulate()
    assert (ended.ending, ended.missed) == ("beyond_reach", {2: "unreachable"})
    assert ended.elapsed_ns < MINUTE


def test_a_stall_still_counts_once_the_links_have_stopped_recovering(tmp_path):
    rows = "a,b,0,1 a,b,10min,0.9999"
    ended = campaign(tmp_path, rows, stall_limit="5 min").simulate()
    assert (ended.ending, ended.elapsed_ns) == ("stalled", approx(15 * MINUTE, rel=0.011))


@pytest.mark.parametrize("channel", ["disk", "sinr"])
def test_lorawan_uplinks_meet_the_changes(tmp_path, channel):
    keys = {"protocol__name": "lorawan", "traffic__interval": "1 min", "radio__channel": channel}
    made = campaign(tmp_path, "a,b,0,0 a,b,1h,1 a,b,2h,0", **keys)
    frames = readings_for(made, 3 * HOUR)
    by_hour = [{ok for at, _, ok in frames[:-1] if (at + SECOND) // HOUR == h} for h in range(3)]
    assert by_hour == [{True}, {False}, {True}]


def test_routes_follow_a_change(tmp_path):
    rows = "a,b,0,0 b,c,0,0 a,c,0,0 a,c,1min,1"
    made = campaign(tmp_path, rows, traffic__interval="10 s")
    world = World(made.world_config(Streams(1)), Streams(1))
    runner, hops = made.stack.build(world, updating=False), []
    for second in (69, 71):  # the routes take 10 s to mend
        network = world.devices[2].layers[1]
        Timer(world.clock, lambda n=network: hops.append(n.route(2).hops)).start(second * SECOND)
    run_for(2 * MINUTE, world, runner, ())
    assert hops == [1, 2]


def test_only_notable_changes_reach_the_runner(tmp_path):
    class Told(StackRunner):
        def notice_change(self):
            times_ns.append(self.world.clock.now_ns)

    rows = " ".join(f"a,b,{s}s,{0.05 * (s % 2)}" for s in range(500)) + " a,b,500s,0.5"
    world, times_ns = World(campaign(tmp_path, rows).world_config(Streams(1)), Streams(1)), []
    run_for(HOUR, world, Told(world), ())
    assert times_ns == [500 * SECOND]


def test_the_power_on_the_air_adds_up_when_it_changes_within_frames(tmp_path):
    rows = " ".join(f"a,b,{ms}ms,{-50 - 20 * (ms % 2)}" for ms in range(1000))
    keys = {"radio__channel": "sinr", "layout__replay_every": "1 s", "traffic__interval": "20 ms"}
    made = campaign(tmp_path, rows, "from,to,time,rssi", **keys)
    world, on_air_mw = World(made.world_config(Streams(1)), Streams(1)), set()
    radio = world.devices[0].radio
    for ms in range(500):
        look = Timer(world.clock, lambda: on_air_mw.add(round(radio.air_mw * 1e7, 6)))
        look.start(ms * MILLISECOND + 1)
    run_for(SECOND, world, made.stack.build(world, updating=False), ())
    assert on_air_mw == {0, 1, 100}


def test_stations_are_placed_on_the_mean_links(tmp_path):
    made = campaign(tmp_path, "a,b,0,0 b,c,0,0 a,c,0,1 a,c,1h,0 a,c,2h,0 a,c,3h,0")
    assert sorted(made.site.coverage.links.loss) == [0, 0, 0, 0, 0.25, 0.25]
    assert sorted(made.world_config(Streams(1)).links.loss) == [0, 0, 0, 0, 1, 1]


SERVICE = {"kind": "jam", "between": ["1", "2"], "during": ["05:30-00:30"]}


def changes_in_hours(ended, node=2):
    return [(each.change, each.time_ns / HOUR) for each in ended.incidents if each.node == node]


def test_an_update_waits_for_the_night():
    keys = {"faults": [SERVICE], "rollout__starts": "21:30", "stall_limit": "1 min"}
    ended = outcome(nodes=3, image="256 B", protocol="zigbee", **keys)
    assert changes_in_hours(ended) == [("jam", 0), ("unjam", 3)]
    assert ended.ending == "complete"
    assert 3 * HOUR < ended.elapsed_ns < 4 * HOUR


def test_a_fault_recurs_from_at_to_until():
    fault = SERVICE | {"during": "Mon-Fri 6am-6pm", "loss": 0.5, "at": "7 h", "until": "80 h"}
    held = {"kind": "crash", "nodes": ["3"], "duration": "90 h"}
    keys = {"faults": [fault, held], "rollout__starts": "Fri 00:00", "time_limit": "85 h"}
    ended = outcome(nodes=4, image="256 B", protocol="flood", **keys)
    assert changes_in_hours(ended) == [("jam", 7), ("unjam", 18), ("jam", 78), ("unjam", 80)]


def test_random_faults_strike_only_during_their_hours():
    trains = {"kind": "random", "effect": "jam", "nodes": ["2"], "rate": "100 /h"}
    trains |= {"duration": "1 s", "during": "01:00-03:00"}
    held = {"kind": "crash", "nodes": ["3"], "duration": "9 h"}
    ended = outcome(nodes=4, protocol="flood", faults=[trains, held], time_limit="5 h")
    strikes = [hour for change, hour in changes_in_hours(ended) if change == "jam"]
    assert 1 <= min(strikes) < max(strikes) < 3
    assert len(strikes) == approx(200, abs=4 * math.sqrt(200))


def test_a_recurring_fault_has_no_duration():
    with pytest.raises(InputError, match=r"duration.*set `until`"):
        outcome(faults=[SERVICE | {"duration": "1 h"}])
