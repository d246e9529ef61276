"""The parameters of `zigbee` and `thread`, and the stack that each stands on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Final

from simulator.kernel.clock import MILLISECOND, SECOND
from simulator.network.settings import NetworkProfile, least_poll_ns
from simulator.phy.framing import Phy, ieee_802_15_4
from simulator.settings import Settings, parameter

_COUNTED_BYTES: Final = 13  # of a frame's headers, which `Phy.overhead_bytes` holds already
_MOST_BLOCK_BYTES: Final = 4096
_APS_WAIT_NS: Final = 1600 * MILLISECOND

_SOURCE_ROUTE_RELAYS: Final = 12  # nwkMaxSourceRoute, as in zigpy's ziggurat
# From OpenThread's link_quality.hpp. A margin is counted from the radio's sensitivity.
_THREAD_LINK_COSTS: Final = ((20.0, 1), (10.0, 2), (2.0, 4))

_ZIGBEE_PRESETS: Final[dict[str, dict[str, Any]]] = {
    "zigbee2mqtt": {},  # the defaults
    # From zigpy's ota/manager.py.
    "zha": {"block_bytes": 40, "pace_ns": 0, "aps_ack": True, "give_up_ns": 30 * SECOND},
}

_BLOCK = "Image bytes in a block"
_PACE = "The least time between the starts of two blocks for one node"
_TIMEOUT = "The least wait for a block before asking again; longer on a long or slow route"
_ATTEMPTS = "Unanswered requests, or offers, before giving up"
_GIVE_UP = "The silence after which a station turns to the next node"
_POLL = "Between two polls of an idle sleepy leaf"
_FAST_POLL = "Between two polls of a leaf that expects a block"
_MAX_HOPS = "The longest route"
_RESUME = "A broken download goes on from where it stopped; else it starts again at byte 0"


@dataclass(frozen=True)
class OtaSettings(Settings):
    """The defaults here are Zigbee's."""

    header_bytes: ClassVar[int] = 17  # ZCL's, in a request and in a block
    backoff: ClassVar[float] = 1.0  # the factor on the wait, from the third attempt on
    jitter: ClassVar[float] = 0.1  # each wait is longer by up to this share

    block_bytes: int = parameter(50, _BLOCK, least=1, most=_MOST_BLOCK_BYTES)
    pace_ns: int = parameter(250 * MILLISECOND, _PACE)
    block_delay_ns: int = parameter(
        0, "What the node and the server take for each block, on top of its time in the network"
    )
    at_once: int = parameter(1, "Nodes that a station serves at a time", least=1, most=1000)
    timeout_ns: int = parameter(5 * SECOND, _TIMEOUT, least=MILLISECOND)
    attempts: int = parameter(10, _ATTEMPTS, least=1, most=30)
    give_up_ns: int = parameter(150 * SECOND, _GIVE_UP, least=MILLISECOND)
    poll_ns: int = parameter(5 * SECOND, _POLL, least=10 * MILLISECOND)
    fast_poll_ns: int = parameter(250 * MILLISECOND, _FAST_POLL, least=10 * MILLISECOND)
    max_hops: int = parameter(_SOURCE_ROUTE_RELAYS + 1, _MAX_HOPS, least=1, most=255)
    resume: bool = parameter(True, _RESUME)

    @classmethod
    def suited_to_given(
        cls, phy: Phy, preset: str | None, given: Mapping[str, Any]
    ) -> dict[str, Any]:
        suited, least_ns = cls.suited_to(phy, preset), least_poll_ns(phy)
        for name in ("poll_ns", "fast_poll_ns"):
            suited[name] = max(suited.get(name, getattr(cls, name)), least_ns)
        return suited

    @property
    def sends_receipts(self) -> bool:
        return False

    @property
    def first_wait_ns(self) -> int:
        return self.timeout_ns

    @property
    def longest_silence_ns(self) -> int:
        waits_ns = self.pace_ns, self.timeout_ns, self.give_up_ns, self.poll_ns
        return max(waits_ns) + self.block_delay_ns

    def network_profile(self) -> NetworkProfile:
        raise NotImplementedError

    def check(self, phy: Phy) -> None:
        needed_bytes = ieee_802_15_4().max_message_bytes
        if phy.max_message_bytes < needed_bytes:
            raise ValueError(
                f"this stack needs the frames of IEEE 802.15.4, which hold {needed_bytes} B, but "
                f'the radio\'s hold {phy.max_message_bytes} B. Try radio.profile = "nrf52840"'
            )


@dataclass(frozen=True)
class ZigbeeSettings(OtaSettings):
    presets: ClassVar[tuple[str, ...]] = tuple(_ZIGBEE_PRESETS)

    aps_ack: bool = parameter(False, "Acknowledge each request and block from end to end too")
    source_routes: bool = parameter(True, "A station's frames name their relays, up to 12")

    @classmethod
    def suited_to(cls, phy: Phy, preset: str | None) -> dict[str, Any]:
        return dict(_ZIGBEE_PRESETS[preset]) if preset else {}

    @property
    def sends_receipts(self) -> bool:
        return self.aps_ack

    @property
    def first_wait_ns(self) -> int:
        return min(self.timeout_ns, _APS_WAIT_NS) if self.aps_ack else self.timeout_ns

    def network_profile(self) -> NetworkProfile:
        return NetworkProfile(
            frame_header_bytes=11 + 8 + 18 + 8 - _COUNTED_BYTES,  # MAC, NWK, its security, APS
            source_route_relays=_SOURCE_ROUTE_RELAYS if self.source_routes else 0,
            fragment_header_bytes=2,
            retries=3,
            retry_ns=50 * MILLISECOND,
            max_hops=self.max_hops,
            poll_ns=self.poll_ns,
            fast_poll_ns=self.fast_poll_ns,
        )


@dataclass(frozen=True)
class ThreadSettings(OtaSettings):
    """Matter's bulk data exchange (BDX) on OpenThread."""

    header_bytes: ClassVar[int] = 38
    backoff: ClassVar[float] = 1.6
    jitter: ClassVar[float] = 0.25

    block_bytes: int = parameter(1024, _BLOCK, least=1, most=_MOST_BLOCK_BYTES)
    pace_ns: int = parameter(50 * MILLISECOND, _PACE)
    timeout_ns: int = parameter(2200 * MILLISECOND, _TIMEOUT, least=MILLISECOND)
    attempts: int = parameter(5, _ATTEMPTS, least=1, most=30)
    give_up_ns: int = parameter(300 * SECOND, _GIVE_UP, least=MILLISECOND)
    poll_ns: int = parameter(15 * SECOND, _POLL, least=10 * MILLISECOND)
    fast_poll_ns: int = parameter(200 * MILLISECOND, _FAST_POLL, least=10 * MILLISECOND)
    max_hops: int = parameter(15, _MAX_HOPS, least=1, most=255)
    resume: bool = parameter(False, _RESUME)  # the Matter SDK cannot
    max_routers: int = parameter(32, "Routers in one station's network, itself included", least=1)
    max_route_cost: int = parameter(
        15, "On `sinr`, the dearest route to a router; 0 routes by ETX, at any cost", most=255
    )
    max_children: int = parameter(10, "Sleepy leaves of one parent; more draw a warning", least=1)

    def network_profile(self) -> NetworkProfile:
        return NetworkProfile(
            frame_header_bytes=21 - _COUNTED_BYTES,  # MAC, with its security
            mesh_header_bytes=5,
            datagram_header_bytes=20,  # compressed IPv6 and UDP; assumed
            fragment_header_bytes=5,
            fragment_step_bytes=8,
            mac_retries=15,
            retries=0,
            forward_pause_ns=8 * MILLISECOND,
            max_hops=self.max_hops,
            max_routers=self.max_routers,
            max_children=self.max_children,
            link_costs=_THREAD_LINK_COSTS if self.max_route_cost else (),
            max_route_cost=self.max_route_cost,
            poll_bytes=22 - _COUNTED_BYTES,
            poll_ns=self.poll_ns,
            fast_poll_ns=self.fast_poll_ns,
        )
