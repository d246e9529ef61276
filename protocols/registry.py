"""The built-in stacks by name. A new one is a folder and an entry here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name

from protocols.stack import Stack
from simulator.protocol import Protocol

_REBUILT = "{name} is rebuilt from its published description."
_BEST_CASE = (
    "With no protocol.block_delay, zigbee and thread give a best case: users report updates that "
    "take 1.7 to 11 times as long."
)
_HOPS_CHECKED = f"Only the speed of its hops was compared with a maker's figures. {_BEST_CASE}"


@dataclass(frozen=True)
class Entry:
    summary: str
    protocol: str | None  # module:Class
    stack: str = "protocols.stack:Stack"
    evidence: str = _REBUILT  # how far its results can be trusted
    by_rules: Mapping[str, str] = field(default_factory=dict)  # other classes, by the key `rules`
    caveat: str = ""  # for a study, in which the stack's notes differ from run to run

    def load(self, rules: str = "") -> type[Protocol] | None:
        path = self.by_rules.get(rules, self.protocol)
        return None if path is None else resolve_name(path)

    @property
    def stack_type(self) -> type[Stack]:
        found: type[Stack] = resolve_name(self.stack)
        return found


ENTRIES = {
    "ideal": Entry(
        "The paper's model: the whole image moves one hop per Δt, without loss",
        None,
        "protocols.ideal.stack:IdealStack",
        '"ideal" loses nothing and never waits, so no real protocol is as quick.',
    ),
    "belt": Entry(
        "Ours: polled pages three hops apart, and sleep between",
        "protocols.belt:Belt",
        evidence="The belt protocol exists only in this simulator: someone would have to build it.",
    ),
    "deluge": Entry(
        "Trickle adverts, requests and pipelined pages",
        "protocols.deluge:Deluge",
        "protocols.deluge.stack:DelugeStack",
        "Deluge is mostly within a factor of 2 of published runs, so leave that much room.",
        {"paper": "protocols.deluge:PaperDeluge"},
    ),
    "mnp": Entry("The most requested sender wins, and the others sleep", "protocols.mnp:Mnp"),
    "flood": Entry("Every node repeats each packet once; no repair", "protocols.flood:Flood"),
    "xnp": Entry("A station sends and polls; one hop only", "protocols.xnp:Xnp"),
    "moap": Entry("The whole image ripples out, with a sliding window", "protocols.moap:Moap"),
    "acdp": Entry("ACDP-like: coded pages, relays chosen by energy left", "protocols.acdp:Acdp"),
    "acodi": Entry("ACODI-like: Deluge with a payload to suit each link", "protocols.acodi:Acodi"),
    "mpl": Entry("RFC 7731 multicast, proactive and reactive", "protocols.mpl:Mpl"),
    "zigbee": Entry(
        "Each node pulls its own copy, 50 B at a time",
        "protocols.ota:Zigbee",
        "protocols.ota.stack:OtaStack",
        _HOPS_CHECKED,
        caveat=_BEST_CASE,
    ),
    "thread": Entry(
        "Each node pulls its own copy by Matter's BDX",
        "protocols.ota:Thread",
        "protocols.ota.stack:ThreadStack",
        _HOPS_CHECKED,
        caveat=_BEST_CASE,
    ),
    "lorawan": Entry(
        "One multicast with parity, from gateways",
        "protocols.lorawan:LoRaWan",
        "protocols.lorawan.stack:LoRaWanStack",
        "LoRa's airtime and energy match one board on a clean link, and no network of them. "
        "Running the plan prints the multicast timeout that your server needs.",
    ),
    "native": Entry(
        "The protocol that runs your own C, from protocol.source or protocol.library",
        "protocols.native.protocol:Native",
        "protocols.native.stack:NativeStack",
        "The protocol is your own C, but its processor takes no time or energy here.",
    ),
}
DEFAULT = "deluge"

_BY_PATH = {entry.protocol: entry for entry in ENTRIES.values()}


def entry_for(name: object) -> Entry | None:
    """By a built-in stack's name, or by the `module:Class` of its protocol."""
    word = name.strip() if isinstance(name, str) else ""
    return ENTRIES.get(word.lower()) or _BY_PATH.get(word)


def traits_of(name: object) -> type[Stack]:
    """As far as a name tells them. It runs none of a user's code."""
    entry = entry_for(name)
    return Stack if entry is None else entry.stack_type


def stack_for(protocol: type[Protocol]) -> type[Stack]:
    """For a user's protocol, which may be derived from one of ours."""
    stacks = (entry.stack_type for entry in ENTRIES.values())
    special = (each for each in stacks if each.settings_type is not Stack.settings_type)
    suited = (each for each in special if issubclass(protocol.settings_type, each.settings_type))
    return max(suited, key=lambda each: len(each.settings_type.__mro__), default=Stack)
