"""What a plan took for granted, and what nobody has checked, in words for someone who signs it."""

from collections.abc import Iterator
from pathlib import PurePath

from beltsim.campaigns.batteries import converter_note
from beltsim.campaigns.text import reach_and_power
from beltsim.output.quantities import percent
from beltsim.plans.record import PlanRecord
from protocols.registry import entry_for, traits_of
from scenarios.radio.in_use import RadioInUse
from scenarios.text.phrases import counted
from simulator.mac.base import Mac
from simulator.mac.registry import MACS

_MODEL_RADIOS = ("paper", "first-order")


def assumed(plan: PlanRecord) -> list[str]:
    return [_network(plan), _radio(plan), _battery(plan), " ".join(_surroundings(plan))]


def unchecked(plan: PlanRecord) -> list[str]:
    radio = plan.scenario["radio"]
    energy = f"Energy follows published figures for the {radio['profile']}, not your sensors."
    if radio["profile"] in _MODEL_RADIOS:
        energy = "The radio is a textbook model, not a chip: set radio.profile to yours."
    return [
        f"All of this is simulated: no real network tried this plan. {_evidence(plan)}".strip(),
        "Radio range and losses are as assumed. Survey the links before you install.",
        energy,
        "Verifying the image and restarting the sensors take further time."
        if plan.activate is None
        else "Installs, reboots and the time to rejoin are as assumed. Time one node first.",
    ]


def _evidence(plan: PlanRecord) -> str:
    entry = entry_for(plan.protocol)
    return "" if entry is None else entry.evidence.format(name=plan.protocol)


def _network(plan: PlanRecord) -> str:
    image, spacing = plan.scenario["image"], plan.scenario["layout"].get("spacing")
    sent = f"an image of {image.get('size')}"
    if "file" in image:
        changes = "what is new in " if "previous" in image else ""
        sent = changes + PurePath(image["file"]).name
    nodes = counted(len(plan.details.drawing.positions), "node")
    apart = f", at most {spacing} apart" if spacing else ""
    return f"The network has {nodes}{apart}. Each gets {sent}, by the protocol {plan.protocol}."


def _radio(plan: PlanRecord) -> str:
    radio = plan.scenario["radio"]
    in_use = plan.details.radio or RadioInUse(plan.radius_m, None, None)
    reach = f" {words}, and" if (words := reach_and_power(in_use, plan.radius_m)) else ""
    loss = f"lose {percent(radio['loss'])} of frames" if radio["loss"] else "lose no frame"
    if ends := plan.uncertain.get("radio.loss"):
        loss = f"lose from {percent(ends[0])} to {percent(ends[1])} of frames"
    causes = "collisions" if radio["channel"] == "disk" else "interference and weak signals"
    if plan.radius_m is None:
        causes = f"any loss that the layout gives a link, and {causes}"
    mac = MACS.get(plan.scenario.get("mac", {}).get("kind"), Mac).sleeps
    return f"Radios ({radio['profile']}){reach} {loss}, apart from {causes}. {mac}".strip()


def _battery(plan: PlanRecord) -> str:
    battery = plan.scenario["battery"]
    current = battery["service_current"].replace("uA", "µA")
    holds = f"A battery holds {battery['capacity']}, and normal service draws {current}."
    return f"{holds} {converter_note(plan.details.supply)}".strip()


def _surroundings(plan: PlanRecord) -> Iterator[str]:
    scenario = plan.scenario
    faults, interval = scenario.get("faults"), scenario.get("traffic", {}).get("interval")
    yield f"The runs include {counted(len(faults), 'fault')}." if faults else "Nothing breaks."
    yield f"Sensors report every {interval}." if interval else "No readings are sent meanwhile."
    if included := traits_of(plan.protocol).time_includes:
        yield f"The time includes {included}."
    if scenario.get("flash", {}).get("part", "instant") == "instant":
        yield "Writing to flash takes no time."
    if mules := scenario.get("mules"):
        yield f"The image is also carried by {counted(len(mules), 'mule')}, on time."
