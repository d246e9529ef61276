"""From [mac] and [radio] to the MAC's parameters, and the pace at which frames can follow."""

from collections.abc import Iterator
from dataclasses import replace

from scenarios import units
from scenarios.radio.chips import chip_for
from scenarios.settings.base import KeyedError, changed_keys
from scenarios.settings.mac import MacSettings
from scenarios.settings.radio import RadioSettings
from simulator.kernel.clock import MILLISECOND
from simulator.mac import lpl
from simulator.mac.registry import MACS
from simulator.mac.settings import CSMA, LPL, MINIMAL, TSCH, MacParameters
from simulator.network.settings import Routing
from simulator.phy.framing import Phy

_CONTIKI_RETRIES = 7


def mac_parameters(mac: MacSettings, routing: Routing | None = None) -> MacParameters:
    own_retries = None if routing is None else routing.profile.mac_retries
    retries = (own_retries or MacParameters().retries) if mac.kind == CSMA else _CONTIKI_RETRIES
    return MacParameters(
        kind=mac.kind,
        retries=retries if mac.retries is None else mac.retries,
        persistent=own_retries is not None,
        check_interval_ns=mac.check_interval_ns,
        schedule=mac.schedule,
        slotframe=mac.slotframe,
        hopping=mac.hopping,
    )


def paced_phy(radio: RadioSettings, mac: MacSettings) -> Phy:
    """The radio as a protocol meets it: behind its MAC, its software and its duty-cycle limit."""
    phy = replace(
        chip_for(radio).phy,
        mac=mac.kind,
        duty_cycle=radio.duty_cycle,
        processing_ns=mac.processing_ns,
    )
    return replace(phy, least_period_ns=MACS[mac.kind].least_period_ns(phy, mac_parameters(mac)))


def check_access(radio: RadioSettings, mac: MacSettings) -> None:
    phy = chip_for(radio).phy
    least_ns = -(-(lpl.check_ns(phy) + lpl.longest_copy_ns(phy)) // MILLISECOND) * MILLISECOND
    if mac.kind == LPL and mac.check_interval_ns < least_ns:
        least = units.DURATION.format(least_ns)
        raise KeyedError(
            "mac.check_interval",
            f"must be at least {least} on this radio, to hold a check and the longest frame",
        )


def idle_access_settings(mac: MacSettings) -> Iterator[str]:
    """A sentence for each key that this MAC does not read."""
    needs = {
        "check_interval": mac.kind != LPL and 'kind = "lpl"',
        "schedule": mac.kind != TSCH and 'kind = "tsch"',
        "hopping": mac.kind != TSCH and 'kind = "tsch"',
        "slotframe": (mac.kind, mac.schedule) != (TSCH, MINIMAL) and "the minimal TSCH schedule",
    }
    for key, need in needs.items():
        if need and key in changed_keys(mac):
            yield f"[mac] {key} has no effect: it needs {need}."
