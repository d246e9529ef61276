"""The built-in protocols by name. A new one is a module and a line here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module

from simulator.protocol import Protocol

IDEAL = "ideal"
LORAWAN = "lorawan"
IDEAL_SUMMARY = "The paper's model: the whole image moves one hop per Δt, without loss"
NATIVE = "native"
NATIVE_SUMMARY = "The protocol that runs your own C, from protocol.source or protocol.library"


@dataclass(frozen=True)
class Entry:
    path: str  # module:Class
    summary: str
    by_rules: Mapping[str, str] = field(default_factory=dict)  # other paths, by the key `rules`
    in_turn: bool = False  # stations serve each node in turn; its settings have `max_hops`

    def load(self, rules: str = "") -> type[Protocol]:
        module, name = self.by_rules.get(rules, self.path).split(":")
        protocol: type[Protocol] = getattr(import_module(module), name)
        return protocol


FRAME_LEVEL = {
    "belt": Entry("protocols.belt:Belt", "Ours: polled pages three hops apart, and sleep between"),
    "deluge": Entry(
        "protocols.deluge:Deluge",
        "Trickle adverts, requests and pipelined pages",
        {"paper": "protocols.deluge:PaperDeluge"},
    ),
    "mnp": Entry("protocols.mnp:Mnp", "The most requested sender wins, and the others sleep"),
    "flood": Entry("protocols.flood:Flood", "Every node repeats each packet once; no repair"),
    "xnp": Entry("protocols.xnp:Xnp", "A station sends and polls; one hop only"),
    "moap": Entry("protocols.moap:Moap", "The whole image ripples out, with a sliding window"),
    "acdp": Entry("protocols.acdp:Acdp", "ACDP-like: coded pages, relays chosen by energy left"),
    "acodi": Entry("protocols.acodi:Acodi", "ACODI-like: Deluge with a payload to suit each link"),
    "mpl": Entry("protocols.mpl:Mpl", "RFC 7731 multicast, proactive and reactive"),
    "zigbee": Entry(
        "protocols.ota:Zigbee", "Each node pulls its own copy, 50 B at a time", in_turn=True
    ),
    "thread": Entry(
        "protocols.ota:Thread", "Each node pulls its own copy by Matter's BDX", in_turn=True
    ),
}

# Those above run on any radio and MAC. LoRaWAN needs LoRa, and brings its own MAC.
ENTRIES = FRAME_LEVEL | {
    LORAWAN: Entry("protocols.lorawan:LoRaWan", "One multicast with parity, from gateways"),
}

BUILT_IN = (IDEAL, *ENTRIES, NATIVE)
