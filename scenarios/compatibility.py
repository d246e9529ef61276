"""Which stack goes with which radio, MAC, routing and mules, judged from their traits."""

from collections.abc import Iterator
from dataclasses import replace

from protocols.stack import Stack
from scenarios.layouts.live import SLEEPY
from scenarios.radio.chips import chip_for
from scenarios.settings.base import KeyedError, changed_keys
from scenarios.settings.faults import CUT, JAM
from scenarios.settings.mac import MacSettings
from scenarios.settings.radio import FIRST_ORDER, SX1262
from scenarios.settings.rollout import COPIES
from scenarios.settings.sections import Sections
from simulator.campaign.rollout.settings import FARTHEST_FIRST
from simulator.kernel.clock import SECOND
from simulator.mac.airtime_budget import least_window_ns
from simulator.mac.base import Mac
from simulator.mac.registry import JOINING, MACS
from simulator.network.formed.messages import LARGEST_BYTES
from simulator.phy.framing import Phy


def mac_in_use(scenario: Sections, traits: type[Stack]) -> MacSettings:
    return scenario.mac if traits.uses_mac else MacSettings()


def paced_phy(scenario: Sections, traits: type[Stack]) -> Phy:
    """The radio as a protocol meets it: behind its MAC, its software and its duty-cycle limit."""
    mac, phy = mac_in_use(scenario, traits), chip_for(scenario.radio).phy
    phy = replace(
        phy,
        mac=str(mac.kind),
        duty_cycle=min(scenario.radio.duty_cycle, phy.region.most_duty_cycle if phy.region else 1),
        duty_window_ns=scenario.radio.duty_window_ns if _has_duty_limit(scenario, traits) else 0,
        processing_ns=mac.processing_ns,
    )
    return replace(phy, least_period_ns=mac.least_period_ns(phy))


def is_formed(scenario: Sections, traits: type[Stack]) -> bool:
    return scenario.routing.is_formed and traits.uses_mac


def _has_duty_limit(scenario: Sections, traits: type[Stack]) -> bool:
    """Whether a MAC has one to keep."""
    region = chip_for(scenario.radio).region
    most = min(scenario.radio.duty_cycle, region.most_duty_cycle if region else 1)
    return traits.uses_mac and most < 1


def _require_room_in_window(scenario: Sections, traits: type[Stack]) -> None:
    if not scenario.radio.duty_window_ns or not _has_duty_limit(scenario, traits):
        return
    phy, mac = paced_phy(scenario, traits), scenario.mac
    least_ns = least_window_ns(phy, mac.mac_type.longest_attempt_ns(phy, mac.settings_on(phy)))
    if phy.duty_window_ns < least_ns:
        raise KeyedError(
            "radio.duty_window",
            f"must be at least {-(-least_ns // SECOND):,} s at this duty cycle, to hold the "
            'airtime of one attempt at a frame. European law has "1 h"',
        )


def mac_type(scenario: Sections, traits: type[Stack]) -> type[Mac]:
    chosen = mac_in_use(scenario, traits).mac_type
    return JOINING.get(chosen, chosen) if is_formed(scenario, traits) else chosen


def has_leaves(scenario: Sections, traits: type[Stack]) -> bool:
    """Whether nodes can sleep and poll, which they do only where the MAC does not sleep."""
    return traits.routed and not (scenario.mac.mac_type.sleeps or scenario.routing.is_formed)


def require_compatible(scenario: Sections, traits: type[Stack]) -> None:
    if scenario.placement.stations == 0 and scenario.placement.at is None and not scenario.mules:
        raise KeyedError("placement.stations", "must be 1 or more, unless there are [[mules]]")
    if scenario.mules and not traits.allows_mules:
        raise KeyedError(
            "mules",
            f'in "{scenario.protocol.name}" a node is tied to a station that stays put, so none '
            'would turn to a mule. Choose a broadcast protocol, such as "belt"',
        )
    if scenario.mules and scenario.rollout.restarts and traits.sends_frames:
        raise KeyedError(
            "rollout.install",
            "a node confirms its new image over a route to a station, and a mule is none. Remove "
            "`install` and `reboot`, or the [[mules]]",
        )
    if scenario.mules and (obstacle := mac_in_use(scenario, traits).mac_type.mule_obstacle):
        able = " or ".join(f'"{kind}"' for kind, mac in MACS.items() if not mac.mule_obstacle)
        raise KeyedError("mules", f"{obstacle}, which is not simulated. Set mac.kind to {able}")
    room_bytes = chip_for(scenario.radio).phy.max_message_bytes
    if is_formed(scenario, traits) and room_bytes < LARGEST_BYTES:
        raise KeyedError(
            "routing.kind",
            f"the messages of RPL have up to {LARGEST_BYTES} B, but this radio's frames hold "
            f'{room_bytes} B. Try radio.profile = "nrf52840"',
        )
    _require_room_in_window(scenario, traits)
    for index, fault in enumerate(scenario.faults):
        if fault.noise_dbm is not None and not scenario.radio.uses_power:
            raise KeyedError(
                f"faults.{index}.noise", 'needs radio.channel = "sinr". On "disk", give `loss`'
            )


def idle_settings(scenario: Sections, traits: type[Stack]) -> Iterator[str]:
    """A sentence for each setting that does nothing beside the others."""
    name, image = f'"{scenario.protocol.name}"', scenario.image
    yield from _idle_in_radio(scenario, traits, name)
    if traits.uses_mac:
        for key, need in scenario.mac.idle_keys(chip_for(scenario.radio).phy):
            yield f"[mac] {key} has no effect: it needs {need}."
    if scenario.flash.chosen_part().instant and changed_keys(scenario.flash):
        yield "[flash] has no effect: the part takes no time. Name a `part`, or give times."
    yield from _idle_in_network(scenario, traits, name)
    yield from _idle_in_rollout(scenario, traits, name)
    if "page" in changed_keys(image) and (image.previous is None or image.delta != "pages"):
        why = "without `previous`" if image.previous is None else "on a bsdiff patch"
        yield f"[image] page has no effect {why}. A protocol has its own page size."
    harms = {harm for fault in scenario.faults for harm in (fault.kind, fault.effect)}
    if not traits.sends_frames and scenario.radio.hop_delay_ns == 0:
        yield f"[radio] hop_delay: in {name} a hop takes time, so 0 means the image's airtime."
    if not traits.sends_frames and JAM in harms:
        yield f"[[faults]] a jam has no effect: {name} loses nothing."
    if not traits.sends_frames and scenario.layout.replay:
        yield f"[layout] replay has no effect: {name} loses nothing."
    if scenario.mules and CUT in harms:
        yield "[[faults]] a roof fall has no effect on a mule: it passes, and is heard."


def _idle_in_rollout(scenario: Sections, traits: type[Stack], name: str) -> Iterator[str]:
    rollout, changed = scenario.rollout, changed_keys(scenario.rollout)
    if rollout.is_used and not traits.sends_frames:
        yield f"[rollout] has no effect: {name} sends no frames."
        return
    for key in ("activate", "confirm", "bad_share", "halt_above"):
        if key in changed and not rollout.restarts:
            yield f"[rollout] {key} has no effect without `install` or `reboot`."
    if "pause" in changed and rollout.activate != FARTHEST_FIRST:
        yield f'[rollout] pause has no effect: it needs activate = "{FARTHEST_FIRST}".'
    if COPIES.get(rollout.install) and scenario.flash.chosen_part().instant:
        yield (
            f'[rollout] install = "{rollout.install}" takes no time, since the flash takes none. '
            'Name a flash.part, or give a time such as "18 s".'
        )


def _idle_in_radio(scenario: Sections, traits: type[Stack], name: str) -> Iterator[str]:
    radio, frameless = scenario.radio, not traits.sends_frames
    reasons = {
        "eps_amp": radio.is_chip and f'the profile "{radio.profile}" works from currents',
        "e_elec": radio.profile != FIRST_ORDER and f'the profile is "{radio.profile}"',
        "bit_rate": radio.profile == SX1262 and "LoRa's rate follows from spreading_factor",
        "spreading_factor": radio.profile != SX1262 and f'it needs the profile "{SX1262}"',
        "capture": not radio.uses_power and 'the channel is not "sinr"',
        "loss": frameless and f"{name} loses nothing",
        "burst": frameless and f"{name} loses nothing",
        "duty_cycle": frameless and f"{name} sends no frames",
        "duty_window": not _has_duty_limit(scenario, traits)
        and ("there is no duty_cycle" if traits.uses_mac else f"{name} does not use [mac]"),
        "hop_delay": not traits.relays and f"{name} does not relay",
        "clock_drift": frameless and f"{name} has no timers",
    }
    if not radio.is_chip and not radio.uses_power:
        reasons["margin"] = reasons["propagation"] = 'it needs a chip, or channel = "sinr"'
    if scenario.layout.is_generated:
        reasons["usable_loss"] = not radio.uses_power and "all links are alike"
        if not radio.loss:
            reasons["burst"] = "radio.loss is 0"
    changed = changed_keys(radio)
    for key, reason in reasons.items():
        if reason and key in changed:
            yield f"[radio] {key} has no effect: {reason}."
    if idle := ", ".join(radio.propagation.idle_keys()):
        model = radio.propagation.model
        yield f'[radio.propagation] {idle}: no effect, since the model is "{model}".'


def _idle_in_network(scenario: Sections, traits: type[Stack], name: str) -> Iterator[str]:
    has_readings, no_frames = scenario.traffic.interval_ns, f"{name} sends no frames"
    if changed_keys(scenario.mac) and not traits.uses_mac:
        why = f"{name} has its own medium access" if traits.sends_frames else no_frames
        yield f"[mac] has no effect: {why}."
    if changed_keys(scenario.traffic) and not traits.sends_frames:
        yield f"[traffic] has no effect: {no_frames}."
    if changed_keys(scenario.traffic) and not has_readings:
        yield "[traffic] size has no effect without `interval`."
    for key in traits.reading_keys:
        if has_readings and key in scenario.protocol.parameters:
            yield f"[protocol] {key} has no effect: [traffic] describes the readings."
    formed, changed = is_formed(scenario, traits), changed_keys(scenario.routing)
    needs = {
        "kind": not traits.uses_mac and f"a stack that uses [mac], which {name} does not",
        "cold_start": not formed and 'kind = "formed"',
        "neighbours": not formed and 'kind = "formed"',
        "leaves": not has_leaves(scenario, traits) and 'zigbee or thread, on the MAC "csma"',
        "mend_delay": not (traits.routed or has_readings or scenario.rollout.restarts)
        and "zigbee, thread or [traffic]",
    }
    if formed:
        needs["leaves"] = needs["mend_delay"] = 'kind = "ideal"'
    if scenario.routing.leaves == (SLEEPY,):  # an export's, and not the user's
        del needs["leaves"]
    for key, need in needs.items():
        if need and key in changed:
            yield f"[routing] {key} has no effect: it needs {need}."
