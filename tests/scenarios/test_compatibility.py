"""Every stack with every MAC, radio, routing and mules: a sound result, or the true cause."""

import re
import warnings
from itertools import product

import pytest

import beltsim
from scenarios.campaign import build_campaign
from tests.campaigns import scenario
from tests.fingerprints.cases import FIRMWARE
from tests.stack_names import branches

STACKS = [*beltsim.catalogue()["protocols"], "native"]
MACS = ("csma", "lpl", "tsch")
RADIOS = [name for name in beltsim.catalogue()["radios"] if name != "custom"]
ROUTINGS = ({}, {"kind": "formed"})
MULES = ([], [{"route": ["0", "2"], "speed": "20 m/s"}])


def causes(stack, mac, radio, routing, mules):
    """Written from the manual, and not from the traits."""
    has_mac = stack not in ("ideal", "lorawan")
    found = {
        "needs a LoRa radio": stack == "lorawan" and radio != "sx1262",
        "frames of IEEE 802.15.4": stack in ("zigbee", "thread") and radio == "cc1000",
        "check_interval: must be at least": has_mac and mac == "lpl" and radio == "sx1262",
        "messages of RPL": has_mac and routing and radio == "cc1000",
        "tied to a station": mules and stack in ("zigbee", "thread", "lorawan"),
        'join the "tsch" schedule': mules and has_mac and mac == "tsch",
    }
    return [cause for cause, applies in found.items() if applies]


def campaign_of(stack, mac, radio, routing, mules):
    keys = {"protocol__source": str(FIRMWARE), "protocol__defines": "CHUNK=16"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", beltsim.InputWarning)
        return build_campaign(
            scenario(
                nodes=3,
                image="40 B",
                protocol=stack,
                time_limit="30 s",
                layout__spacing="40 m",
                mac__kind=mac,
                radio__profile=radio,
                routing=routing,
                traffic__interval="10 s",
                traffic__size="10 B",
                mules=mules,
                **keys if stack == "native" else {},
            )
        )


@pytest.mark.parametrize("stack", STACKS)
def test_each_combination_runs_soundly_or_is_refused_for_its_true_cause(stack):
    for parts in product([stack], MACS, RADIOS, ROUTINGS, MULES):
        if expected := causes(*parts):
            with pytest.raises(beltsim.InputError, match="|".join(map(re.escape, expected))):
                campaign_of(*parts)
            continue
        outcome = campaign_of(*parts).simulate()
        assert (outcome.time_ns >= 0).all() and (outcome.energy_j >= 0).all(), parts
        assert (outcome.time_ns.sum(axis=1) == outcome.elapsed_ns).all(), parts
        assert set(outcome.missed) == set((outcome.held_bytes < 40).nonzero()[0]), parts
        assert outcome.frames_sent.sum() == sum(outcome.sent_by_kind.values()), parts


class Derived(beltsim.load({"protocol": {"name": "zigbee"}}).chosen_protocol()[0]):
    pass


@pytest.mark.parametrize("protocol", ["protocols.ota:Zigbee", Derived])
def test_a_stack_has_its_traits_under_any_name(protocol):
    with pytest.raises(beltsim.InputError, match="tied to a station"):
        scenario(protocol=protocol, mules=MULES[1])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert scenario(protocol=protocol, routing__leaves="auto").serves_in_turn


def test_lorawan_passes_over_a_mac_that_it_does_not_use():
    with pytest.warns(beltsim.InputWarning, match="has its own medium access"):
        assert scenario(protocol="protocols.lorawan:LoRaWan", mac__kind="lpl").radio.is_chip


@pytest.mark.parametrize(
    ("code", "lines"),
    [
        ('if name == "ideal": pass', [1]),
        ('x = name in ("zigbee", "thread")', [1]),
        ('IDEAL = "ideal"\nCURES = {"deluge": 0}', [1, 2]),
        ('match name:\n case "mnp": pass', [2]),
        ("x = stack.protocol is None", [1]),
        ('x = layout.generator == "belt" or run("deluge")', []),
    ],
)
def test_the_lint_finds_a_branch_on_a_protocols_name(code, lines):
    assert list(branches(code)) == lines
