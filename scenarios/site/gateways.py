"""Whether a site and an image suit LoRaWAN, in which nothing is relayed and all is sent once."""

import numpy as np

from protocols.lorawan.fragmentation import MOST_FRAGMENTS
from protocols.lorawan.session import LONGEST_NS, Session
from protocols.lorawan.settings import LoRaWanSettings, check_payload
from scenarios.errors import InputError, warn
from scenarios.radio.access import paced_phy
from scenarios.scenario import Scenario
from scenarios.site.cache import Site
from scenarios.text.phrases import counted
from simulator.kernel.clock import SECOND

_HOUR_NS = 3600 * SECOND


def check_session(
    scenario: Scenario, settings: LoRaWanSettings, site: Site, image_bytes: int
) -> None:
    phy = paced_phy(scenario.radio, scenario.mac)
    try:
        check_payload(phy, "size", settings.uplink_bytes)  # the protocol has checked its own key
    except ValueError as error:
        raise InputError(f"{scenario.source}: [traffic] {error}.") from None
    stations = site.placement.stations
    session = Session(settings, phy, image_bytes, len(stations))
    fragments = session.data_fragments + session.parity_fragments
    if fragments > MOST_FRAGMENTS:
        raise InputError(
            f"{scenario.source}: the image and its parity make {fragments:,} fragments, but "
            f"LoRaWAN can number {MOST_FRAGMENTS:,}. Send a smaller image, or larger fragments at "
            "a lower radio.spreading_factor."
        )
    if session.length_ns > LONGEST_NS:
        warn(
            f"{scenario.source}: the multicast takes longer than the {LONGEST_NS / _HOUR_NS:.1f} h "
            "of one class C session. It is simulated as one, but a real server must split it."
        )
    ends = site.network.link_ends
    served = np.union1d(ends[np.isin(ends, stations).any(axis=1)], stations)
    if beyond := site.network.node_count - len(served):
        warn(
            f"{scenario.source}: lorawan does not relay, and no station has a good link to "
            f"{counted(beyond, 'node')}. Set placement.radius = 1 to place enough, or raise "
            "radio.radius."
        )
