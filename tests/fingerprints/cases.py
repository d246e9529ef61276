"""The seeded campaigns whose results are pinned, and the hash of each.

`make fingerprints` rewrites `expected.json`. A commit that does so says why the results changed.
"""

import hashlib
import json
import warnings
from functools import partial
from itertools import product
from pathlib import Path

import beltsim
from scenarios.campaign import build_campaign
from simulator.kernel.trace import Observer

EXPECTED = Path(__file__).with_name("expected.json")
FORMATS = Path(__file__).parents[1] / "formats"
FIRMWARE = Path(beltsim.__file__).parent / "starter" / "firmware.c"

SITE = {
    "seed": 7,
    "time_limit": "4 min",
    "layout": {"generator": "belt", "nodes": 9, "mean_degree": 2.4},
    "placement": {"stations": 1},
    "image": {"size": "1200 B"},
}
LORAWAN = {"protocol.setup": "20 min", "protocol.uplink_interval": "1 min", "time_limit": "1 h"}
LORAWAN |= {"radio.radius": "900 m", "protocol.redundancy": 0.6}

OWN_MAC = {"ideal": {}, "lorawan": LORAWAN}
ON_ANY_MAC = {
    **{name: {} for name in beltsim.catalogue()["protocols"] if name not in OWN_MAC},
    "deluge by its paper": {"protocol.name": "deluge", "protocol.rules": "paper"},
    "native": {"protocol.source": str(FIRMWARE)},
}
MACS = {
    "csma": {},
    "lpl": {"mac.kind": "lpl", "mac.check_interval": "30 ms"},
    "tsch": {"mac.kind": "tsch", "mac.slotframe": 3},
    "orchestra": {"mac.kind": "tsch", "mac.schedule": "orchestra"},
}
FAULTS = [
    {"kind": "crash", "nodes": ["2"], "at": "20 ms", "duration": "3 s"},
    {"kind": "crash", "nodes": ["5"], "at": "1 s", "duration": "20 s"},
    *(
        {"kind": "random", "effect": effect, "rate": "90 /h", "duration": "2 s", "until": "1 min"}
        for effect in ("crash", "cut", "jam")
    ),
]
CONDITIONS = {
    "clean": {},
    "loss": {"radio.loss": 0.15},
    "faults": {"faults": FAULTS},
    "harsh": {
        "radio.loss": 0.1,
        "radio.burst": "40 ms",
        "radio.channel": "sinr",
        "radio.clock_drift": "50 ppm",
        "flash.part": "mx25r",
        "traffic.interval": "7 s",
        "battery.least_charge": 0.5,
        "faults": FAULTS,
    },
}
MULE = {"mules": [{"route": ["0", "8"], "speed": "15 m/s"}], "radio.radius": "60 m"}
MULE |= {"placement.stations": 0}
EXTRAS = {
    "ideal, by mule": {"protocol.name": "ideal", **MULE},
    "belt, by mule": {"protocol.name": "belt", **MULE},
    "belt, by mule, with readings": {
        "protocol.name": "belt",
        **MULE,
        "radio.radius": "100 m",
        "placement.stations": 1,
        "traffic.interval": "1 s",
    },
    "deluge on lpl, by mule": {"protocol.tau_high": "2 s", **MACS["lpl"], **MULE},
    "deluge, flat batteries": {"battery.capacity": "0.08 J"},
    "deluge on lpl, flat batteries": {"battery.capacity": "0.08 J", **MACS["lpl"]},
    "mnp, duty cycle": {"protocol.name": "mnp", "radio.duty_cycle": 0.2},
    "deluge on a cc1312, with a duty window": {
        "radio.profile": "cc1312",
        "radio.duty_cycle": 0.01,
        "radio.duty_window": "30 s",
        "mac.kind": "tsch",
    },
    "mnp on a cc1000": {"protocol.name": "mnp", "radio.profile": "cc1000"},
    "belt on lora": {"protocol.name": "belt", "radio.profile": "sx1262", "time_limit": "1 h"},
    "zigbee, leaves": {"protocol.name": "zigbee", "routing.leaves": "auto", "faults": FAULTS},
    "thread, leaves": {"protocol.name": "thread", "routing.leaves": "auto", "radio.loss": 0.1},
}


class Hasher(Observer):
    def __init__(self):
        self.digest = hashlib.sha256()

    def add(self, *values):
        self.digest.update(repr(values).encode())

    def sent(self, now_ns, node, message):
        self.add(now_ns, node, message.kind, message.size_bytes())

    def received(self, now_ns, node, sender, message):
        self.add(now_ns, node, sender)

    def lost(self, now_ns, node, sender, message, cause):
        self.add(now_ns, node, sender, cause)

    def changed(self, now_ns, node, change):
        self.add(now_ns, node, change)


def of_campaign(source, keys):
    """The ending, frames and time stand in the clear, so that a diff shows how far they moved."""
    campaign, hasher = build_campaign(beltsim.load(source, keys)), Hasher()
    outcome = campaign.simulate(observer=hasher)
    hasher.add(outcome.milestones_ns.tolist(), outcome.time_ns.tolist(), outcome.missed)
    hasher.add([f"{joules:.8e}" for joules in outcome.energy_j.ravel()])
    if outcome.readings is not None:
        for each in (outcome.readings, campaign.without_update(0, outcome.elapsed_ns).readings):
            hasher.add(each.taken, each.under_way, each.delays.count, each.delays.total_ns)
    frames, digest = outcome.frames_sent.sum(), hasher.digest.hexdigest()[:16]
    return f"{outcome.ending}, {frames} frames, {outcome.elapsed_ns / 1e9:.3f} s, {digest}"


def of_placement(method):
    layout = {"generator": "belt", "nodes": 40, "mean_degree": 2.2}
    return " ".join(beltsim.place({"seed": 7, "layout": layout}, 3, method=method).stations)


def _cases():
    for condition, trouble in CONDITIONS.items():
        for name, keys in OWN_MAC.items():
            keys = {"protocol.name": name} | keys | trouble
            yield f"{name}, {condition}", partial(of_campaign, SITE, keys)
        for name, own in ON_ANY_MAC.items():
            for mac, access in MACS.items():
                keys = {"protocol.name": name} | own | access | trouble
                yield f"{name} on {mac}, {condition}", partial(of_campaign, SITE, keys)
    for name, (mac, access), cold_start in product(
        ("deluge", "zigbee"), MACS.items(), (False, True)
    ):
        routing = {"kind": "formed", "cold_start": cold_start}
        keys = {"protocol.name": name, "routing": routing, "time_limit": "10 min"} | access
        how = "from cold" if cold_start else "settled"
        yield (
            f"{name} on {mac}, formed {how}",
            partial(of_campaign, SITE, keys | CONDITIONS["harsh"]),
        )
    for name, keys in EXTRAS.items():
        yield name, partial(of_campaign, SITE, keys)
    for name in beltsim.catalogue()["scenarios"]:
        small = {"image.size": "100 B", **({} if name == "lorawan" else {"time_limit": "20 s"})}
        yield f"bundled {name}", partial(of_campaign, name, small)
    for path in sorted([*FORMATS.glob("*/scenario.toml"), *FORMATS.glob("*/plan/plan.toml")]):
        yield f"saved {path.relative_to(FORMATS).as_posix()}", partial(of_campaign, path, {})
    for method in beltsim.catalogue()["placements"]:
        yield f"stations by {method}", partial(of_placement, method)


CASES = dict(_cases())


def fingerprint(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", beltsim.InputWarning)
        return CASES[name]()


if __name__ == "__main__":
    found = {name: fingerprint(name) for name in sorted(CASES)}
    EXPECTED.write_text(json.dumps(found, indent=1) + "\n")
