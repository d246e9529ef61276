"""What every built-in protocol must do, whatever its rules."""

import networkx as nx
import pytest

from beltsim import InputError
from scenarios.campaign import build_campaign
from scenarios.settings.radio import PROFILES
from simulator.kernel.clock import SECOND
from tests.campaigns import ON_ANY_MAC, PASSING_FAULTS, outcome, random_faults, run, scenario
from tests.protocols.listening import watch
from tests.simulator.bench import contents

BEST_EFFORT = ("flood", "xnp")
RELIABLE = [name for name in ON_ANY_MAC if name not in BEST_EFFORT]
RELAYING = [name for name in ON_ANY_MAC if name != "xnp" and not ON_ANY_MAC[name].routed]


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(("generator", "nodes"), [("ring", 9), ("belt", 16)])
@pytest.mark.parametrize("protocol", RELIABLE)
def test_every_node_is_updated_through_loss_and_passing_faults(protocol, generator, nodes, seed):
    done = outcome(
        generator, nodes, "3 KiB", protocol, radio__loss=0.3, faults=PASSING_FAULTS, seed=seed
    )
    assert {"reboot", "cut", "jam"} <= {incident.change for incident in done.incidents}
    assert done.held_bytes.tolist() == [3072] * nodes


@pytest.mark.parametrize(
    "mac",
    [{"kind": "lpl"}, {"kind": "tsch"}, {"kind": "tsch", "schedule": "orchestra"}],
    ids=["lpl", "minimal", "orchestra"],
)
@pytest.mark.parametrize("protocol", RELIABLE)
def test_the_promise_holds_on_the_macs_that_sleep(protocol, mac):
    faults = [
        random_faults(effect, 60, duration="10 s", until="10 min")
        for effect in ("crash", "cut", "jam")
    ]
    done = outcome("ring", 6, "1200 B", protocol, mac=mac, radio__loss=0.3, faults=faults)
    assert done.incidents
    assert done.held_bytes.tolist() == [1200] * 6


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("protocol", RELIABLE)
def test_every_node_still_joined_to_the_station_is_updated_after_lasting_faults(protocol, seed):
    faults = [random_faults("crash", 300, until="2 s"), *PASSING_FAULTS]
    campaign = build_campaign(
        scenario(
            "ring",
            12,
            "3 KiB",
            protocol,
            radio__loss=0.3,
            radio__radius="200 m",
            faults=[*faults, {"kind": "crash", "nodes": ["4", "5", "8", "9"], "at": "1 s"}],
            seed=seed,
        )
    )
    done = campaign.simulate()
    graph = nx.Graph(campaign.site.network.link_ends.tolist())
    graph.remove_nodes_from(node for node, why in done.missed.items() if why == "crashed")
    joined = nx.node_connected_component(graph, 0)
    assert done.ending == "beyond_reach"
    assert len(joined) > 1
    assert {node for node in joined if done.held_bytes[node] < 3072} == set()


@pytest.mark.parametrize("protocol", RELIABLE)
def test_a_node_that_comes_back_hours_later_is_updated(protocol):
    faults = [{"kind": "cut", "nodes": ["1", "2"], "duration": "2 h"}]
    done = outcome("line", 3, "1 KiB", protocol, faults=faults)
    assert done.ending == "complete"
    assert done.elapsed_ns > 7200 * SECOND


@pytest.mark.parametrize("protocol", RELIABLE)
def test_a_station_that_reboots_carries_on(protocol):
    faults = [{"kind": "station", "at": "100 ms", "duration": "30 s"}]
    assert outcome("line", 3, "8 KiB", protocol, faults=faults).ending == "complete"


@pytest.mark.parametrize("protocol", BEST_EFFORT)
def test_best_effort_protocols_report_what_they_missed(protocol):
    result = run("line", 6, "2 KiB", protocol, radio__loss=0.3, faults=PASSING_FAULTS)
    table = result.node_table()
    short = [
        node for node, share in zip(table["id"], table["image_share"], strict=True) if share < 1
    ]
    assert (result.status, result.ending) == ("incomplete", "protocol_stopped")
    assert sorted(node for nodes in result.missed.values() for node in nodes) == short
    assert result.updated == 6 - len(short)
    assert {"2", "3", "4", "5"} <= set(short)


@pytest.mark.parametrize("profile", [each for each in PROFILES if each != "custom"])
@pytest.mark.parametrize("protocol", ON_ANY_MAC)
def test_the_defaults_suit_every_radio(protocol, profile):
    nodes = 2 if protocol == "xnp" else 4
    if profile == "cc1000" and ON_ANY_MAC[protocol].routed:
        with pytest.raises(InputError, match="needs the frames of IEEE"):
            scenario("line", nodes, "1200 B", protocol, radio__profile=profile)
        return
    assert outcome("line", nodes, "1200 B", protocol, radio__profile=profile).ending == "complete"


@pytest.mark.parametrize("size", [1, 1103, 1104, 1105, 70_000])
@pytest.mark.parametrize("protocol", ON_ANY_MAC)
def test_an_image_of_any_size_arrives(protocol, size):
    assert outcome("line", 2, f"{size} B", protocol).held_bytes.tolist() == [size, size]


@pytest.mark.parametrize("protocol", RELAYING)
def test_a_relay_waits_out_the_hop_delay(protocol):
    done, log = watch("line", 3, "9 B", protocol, radio__hop_delay="20 s")
    assert done.ending == "complete"
    assert log.of("data", 1)[0].time_ns >= done.milestones_ns[1, -1] + 20 * SECOND


@pytest.mark.parametrize("protocol", ON_ANY_MAC)
def test_a_run_leaves_nothing_behind_that_changes_the_next(protocol):
    first, second = (watch("ring", 5, "1 KiB", protocol, radio__loss=0.2)[1] for _ in range(2))
    assert contents(first.frames) == contents(second.frames)
