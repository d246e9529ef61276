"""The traits of LoRaWAN, in which nothing is relayed and everything is sent once."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Self

from protocols.lorawan.data_rates import uplinks
from protocols.lorawan.fragmentation import MOST_FRAGMENTS
from protocols.lorawan.messages import Uplink, encode_frame
from protocols.lorawan.network import LoRaWanNetwork
from protocols.lorawan.settings import (
    LEAD_NS,
    LONGEST_NS,
    LoRaWanSettings,
    Session,
    timeout_exponent,
)
from protocols.stack import Deployment, Refusal, Stack
from simulator.kernel.clock import SECOND
from simulator.kernel.message import Message
from simulator.phy import lora
from simulator.phy.framing import Phy
from simulator.world import StackRunner, World


class LoRaWanStack(Stack):
    settings: LoRaWanSettings
    settings_type = LoRaWanSettings
    relays = False
    uses_mac = False
    allows_mules = False
    default_radio = "sx1262"
    reading_keys = ("uplink_interval", "uplink")
    time_includes = "setting up the multicast, which waits for each node's uplinks"
    lora_sync_word = 0x34
    encode_frame = encode_frame

    def phy_of(self, message: Message, phy: Phy) -> Phy:
        return uplinks(phy, self.settings.dwell).phy if isinstance(message, Uplink) else phy

    def uplink_gain_db(self, phy: Phy) -> float:
        """An uplink may be narrower than the downlinks, and have a lower spreading factor."""
        factor = uplinks(phy, self.settings.dwell).phy.spreading_factor
        lost_db = lora.SENSITIVITY_DBM[factor] - lora.SENSITIVITY_DBM[phy.spreading_factor]
        return lora.extra_noise_db(phy.bandwidth_hz) - lost_db

    def with_readings(self, interval_ns: int, size_bytes: int) -> Self:
        settings = replace(self.settings, uplink_interval_ns=interval_ns, uplink_bytes=size_bytes)
        return replace(self, settings=settings)

    def check(self, deployment: Deployment) -> Iterator[str]:
        phy = deployment.phy
        try:  # its own key is checked already
            uplinks(phy, self.settings.dwell).check("size", self.settings.uplink_bytes)
        except ValueError as error:
            raise Refusal(f"[traffic] {error}.") from None
        session = Session(self.settings, phy, deployment.image_bytes, deployment.stations)
        fragments = session.data_fragments + session.parity_fragments
        if fragments > MOST_FRAGMENTS:
            raise Refusal(
                f"the image and its parity make {fragments:,} fragments, but LoRaWAN can number "
                f"{MOST_FRAGMENTS:,}. Send a smaller image, or larger fragments at a lower "
                "radio.spreading_factor."
            )
        if session.length_ns > LONGEST_NS:
            yield (
                f"the multicast takes longer than the {LONGEST_NS / SECOND / 3600:.1f} h of one "
                "class C session. It is simulated as one, but a real server must split it."
            )

    def notes(self, deployment: Deployment) -> Iterator[str]:
        settings = self.settings
        session = Session(settings, deployment.phy, deployment.image_bytes, deployment.stations)
        if session.length_ns <= LONGEST_NS:
            yield _timeout_note(session, settings.pace_ns)
        if settings.setup_ns is None:
            yield (
                "The set-up is assumed to take 12 uplink intervals; ChirpStack with no retries "
                "takes 3. Enter your server's time as protocol.setup."
            )

    def build(self, world: World, updating: bool = True) -> StackRunner:
        return LoRaWanNetwork(world, self.settings, updating)


def _timeout_note(session: Session, pace_ns: int) -> str:
    """ChirpStack's `get_multicast_timeout` counts neither the gateways nor the duty cycle."""
    fragments = session.data_fragments + session.parity_fragments
    needed, its_own = (
        timeout_exponent(ns) for ns in (session.length_ns, pace_ns * (fragments + 1))
    )
    note = f"Enter {needed} as the multicast timeout in your server, which means {2**needed:,} s."
    heard = -(-((SECOND << its_own) - LEAD_NS) // session.period_ns)
    if heard >= fragments:
        return note
    return (
        f"{note} Do not let ChirpStack calculate it: it takes {its_own}, and the nodes would stop "
        f"listening after {heard:,} of the {fragments:,} fragments."
    )
