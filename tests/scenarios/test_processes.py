"""A user's SimPy processes beside a campaign."""

import math

import pytest
from pytest import approx

import beltsim
from beltsim.campaigns.text import explanation
from simulator.kernel.clock import SECOND
from tests.campaigns import scenario


def figures(result):
    whole = result.to_dict()
    return {key: value for key, value in whole.items() if key not in ("timing", "scenario")}


def run(*processes, **keys):
    return beltsim.run(scenario(nodes=4, **keys), processes=processes)


@pytest.mark.parametrize("protocol", ["deluge", "belt", "ideal"])
def test_watching_changes_no_result_and_keeps_no_campaign_alive(protocol):
    states = set()

    def watch(campaign):
        while True:
            for node in campaign.nodes.values():
                states.add(node.state)
                assert node.energy_j >= 0 and 0 <= node.progress <= 1 and node.battery_left_j > 0
            yield campaign.env.timeout(0.0173 * SECOND + 0.5)

    def wait_for_ever(campaign):
        yield campaign.env.timeout(math.inf)

    keys = {"protocol": protocol} | ({} if protocol == "ideal" else {"radio__loss": 0.1})
    assert figures(run(watch, wait_for_ever, **keys)) == figures(run(**keys))
    assert {"tx", "rx"} <= states


def test_a_watcher_does_not_keep_a_silent_protocol_going():
    def watch(campaign):
        while True:
            yield campaign.env.timeout(SECOND)

    assert run(watch, protocol=beltsim.Protocol).ending == "protocol_stopped"


def test_a_process_sees_each_update_and_the_last_instant():
    times_s, seen = {}, {}

    def follow(node, env):
        assert (yield node.when_updated()) is node
        times_s[node.id] = env.now / SECOND

    def watch(campaign):
        env, nodes = campaign.env, campaign.nodes.values()
        seen["first"] = campaign.updated
        yield env.all_of([env.process(follow(node, env)) for node in nodes])
        seen.update(last=campaign.updated, energy_j=sum(node.energy_j for node in nodes))
        campaign.crash("3")
        campaign.stop()

    result = run(watch)
    assert times_s == dict(zip(result.details.ids, result.details.milestones_s[:, -1], strict=True))
    assert seen == {"first": 1, "last": 4, "energy_j": approx(result.energy_j.total)}
    assert result.ending == "complete" and not result.details.incident_changes


@pytest.mark.parametrize("duration_s", [None, 20])
@pytest.mark.parametrize(("kind", "nodes"), [("crash", ["2"]), ("cut", ["1", "2"])])
def test_a_process_strikes_as_a_scripted_fault_does(kind, nodes, duration_s):
    def strike(campaign):
        yield campaign.env.timeout(SECOND // 3)
        getattr(campaign, kind)(*nodes, duration_s and duration_s * 1e9)

    fault = {"kind": kind, "nodes": nodes, "at": f"{SECOND // 3} ns"}
    fault["duration"] = duration_s and f"{duration_s} s"
    struck = run(strike)
    assert figures(struck) == figures(run(faults=[fault]))
    assert struck.status == ("complete" if duration_s else "incomplete")


def test_a_stopped_run_says_why():
    def stop(campaign):
        yield campaign.nodes[1].when_updated()
        campaign.stop()

    result = run(stop)
    assert (result.ending, result.missed) == ("stopped", {"stopped": ["2", "3"]})
    assert result.elapsed_s == result.details.milestones_s[1, -1]
    assert "a process stopped the run" in explanation(result)[0]


@pytest.mark.parametrize(
    ("action", "error", "words"),
    [
        (lambda campaign: campaign.crash("9"), beltsim.InputError, 'no node "9"'),
        (lambda campaign: campaign.nodes["9"], KeyError, 'no node "9"'),
        (lambda campaign: campaign.crash("1", "2 s"), beltsim.InputError, "nanoseconds"),
        (lambda campaign: campaign.crash("1", math.nan), beltsim.InputError, "nanoseconds"),
        (lambda campaign: campaign.cut("1", 1), beltsim.InputError, "two nodes"),
        (lambda campaign: 1 / 0, ZeroDivisionError, "division"),
    ],
)
def test_a_mistake_in_a_process_reaches_the_caller(action, error, words):
    def process(campaign):
        yield campaign.env.timeout(1)
        action(campaign)

    with pytest.raises(error, match=words):
        run(process)


@pytest.mark.parametrize("delay_ns", [0, 60])
def test_a_process_that_takes_nanoseconds_for_seconds_is_stopped(delay_ns):
    def process(campaign):
        while True:
            yield campaign.env.timeout(delay_ns)

    with pytest.raises(beltsim.InputError, match="Delays are in nanoseconds"):
        run(process)


def test_a_function_that_never_yields_is_refused():
    with pytest.raises(beltsim.InputError, match="yields SimPy events"):
        run(lambda campaign: None)
