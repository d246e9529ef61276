"""A campaign in words: rows for the terminal and notebooks, and sentences for the report."""

from collections.abc import Iterator

from beltsim.campaigns import rollout_text
from beltsim.campaigns.batteries import battery_share, converter_note, days
from beltsim.campaigns.network import network_rows
from beltsim.campaigns.record import Multicast, ReadingFigures, Summary, WorstNode
from beltsim.output.quantities import duration, joules, percent, quantity
from protocols.registry import traits_of
from scenarios.radio.in_use import RadioInUse
from scenarios.scenario import Scenario
from scenarios.text.phrases import counted, listed, with_where
from scenarios.units import SIZE
from simulator.campaign.simulation import Outcome
from simulator.kernel.clock import SECOND

WHY_MISSED = {
    "battery_empty": "the battery ran out",
    "crashed": "crashed",
    "unreachable": "no working path from a node with the image",
    "mule_left": "no mule stayed within reach for long enough",
    "no_route": "beyond the stack's limits, behind a sleepy leaf, or not joined",
    "protocol_stopped": "the protocol stopped sending",
    "stalled": "nothing arrived within stall_limit",
    "time_limit": "time_limit was reached",
    "no_gateway": "no gateway in range",
    "not_set_up": "not set up for the multicast in time, or rebooted since",
    "too_few_fragments": "more fragments lost than the parity could replace",
    "halted": "its wave never started",
    "stopped": "a process stopped the run",
}

_NAMES_IN_A_SENTENCE = 4
_NAMES_IN_A_ROW = 8
_LONG_WAIT_S = 60
_LONG_WAIT_SHARE = 0.15  # of the campaign


def result_rows(result: Summary) -> list[tuple[str, str]]:
    image = SIZE.format(result.image_bytes)
    rows = [
        ("Campaign", f"{result.name}: {image} by {result.protocol}, seed {result.seed}"),
        *source_rows(result, "by"),
        ("Farthest node", counted(result.max_hops, "hop")),
        (
            "Updated",
            f"{updated(result)}{' have the image' * bool(result.rollout)}: {result.status}",
        ),
        ("Time", _time(result)),
        *rollout_text.rollout_rows(result),
    ]
    if extra := result.worst_extra_node:
        rows.append(("Extra energy", _extra(extra, result.extra_energy_j or 0.0)))
    rows.append(("Energy", _energy(result)))
    if worst := result.worst_node:
        cost = f"{battery_share(worst.battery_share)} of its battery"
        rows.append(("Worst node", f"{worst.id}: {joules(worst.energy_j)} in all, {cost}"))
        if note := converter_note(result.supply):
            rows.append(("Battery", note))
    frames = result.frames
    lost = sum(frames.lost.values())
    rows.append(("Frames", f"{frames.sent:,} sent; {frames.received:,} received, {lost:,} lost"))
    if result.traffic is not None:
        until = " until the run ended, but see No route" * bool(result.without_route)
        rows.append(("Readings", readings(result.traffic, until)))
        if result.traffic.without_update is not None:
            rows.append(("Without update", readings(result.traffic.without_update)))
    rows += network_rows(result)
    if result.failed_stations:
        rows.append(("Station down", _station_failures(result)))
    if result.without_route:
        rows.append(("No route", without_route(result, _NAMES_IN_A_ROW)))
    if wait := _long_wait(result):
        rows.append(("Long wait", wait))
    if frames.overflowed:
        rows.append(("Flash", f"{counted(frames.overflowed, 'frame')} dropped while it was busy"))
    if result.multicast:
        rows.append(("Multicast", _session(result.multicast)))
        if shortfall := _shortfall(result.multicast):
            rows.append(("Shortfall", shortfall))
    if result.emptied:
        rows.append(("Empty batteries", f"{len(result.emptied):,}: {listed(result.emptied)}"))
    for reason, ids in result.missed.items():
        rows.append(("Missed", f"{counted(len(ids), 'node')}, {WHY_MISSED[reason]}: {listed(ids)}"))
    located = [f"{node}: {where}" for node, where in _locations(result)]
    rows += [("" if number else "Where", each) for number, each in enumerate(located)]
    if result.advice:
        rows.append(("Advice", result.advice))
    return rows + [("Note", note) for note in result.notes]


def _locations(result: Summary) -> list[tuple[str, str]]:
    """Of the nodes that the rows name, unless the id says it all."""
    lists = result.stations, result.emptied, *result.missed.values(), [*result.without_route]
    named = {*result.singled_out, *(node for each in lists for node in each[:_NAMES_IN_A_ROW])}
    return [(node, at) for node, at in result.where.items() if node != at and node in named]


def updated(result: Summary) -> str:
    """A station that is dead at the end holds the image, but nobody would call it updated."""
    dead = dead_stations(result)
    count = f"{result.updated - dead:,} of {counted(result.nodes - dead, 'node')}"
    return f"{count}, beside {counted(dead, 'failed station')}" if dead else count


def dead_stations(result: Summary) -> int:
    return sum(node in result.down for node in result.failed_stations)


def located(result: Summary, node: str) -> str:
    return with_where(node, result.where.get(node))


def source_rows(
    result: Summary, by: str, most_names: int = _NAMES_IN_A_ROW
) -> list[tuple[str, str]]:
    chosen = "fixed" if result.placement.method == "at" else f"{by} {result.placement.method}"
    if set(result.stations) <= set(result.scenario.get("placement", {}).get("existing", ())):
        chosen = "already there"
    fixed = f"{listed(result.stations, most_names)} ({chosen})" if result.stations else "none"
    mules = [("Mules", listed(result.mules, most_names))] if result.mules else []
    return [("Stations", fixed), *mules]


def sources(result: Summary) -> str:
    counts = {"station": len(result.stations), "mule": len(result.mules)}
    return " and ".join(counted(count, noun) for noun, count in counts.items() if count)


def headline(result: Summary) -> str:
    if result.rollout is not None and result.rollout.sensors:
        return rollout_text.headline(result, result.rollout)
    nodes = result.nodes - dead_stations(result)
    if result.completion_time_s is None:
        missed = result.nodes - result.updated
        verb = "was" if missed == 1 else "were"
        return f"The update did not finish: {missed:,} of {nodes:,} nodes {verb} missed."
    if result.worst_node is None:
        return "There was nothing to send: every node is a station."
    cost = f"using {joules(result.energy_j.total)}"
    if extra := result.worst_extra_node:
        most = f"up to {joules(extra.energy_j)}" if extra.energy_j > 0 else "nothing"
        cost = f"costing a battery {most} extra"
    return f"All {nodes:,} nodes were updated in {duration(result.completion_time_s)}, {cost}."


def setting(result: Summary) -> str:
    image = SIZE.format(result.image_bytes)
    return f"{image} of firmware, sent by {result.protocol} from {sources(result)}."


def explanation(result: Summary) -> list[str]:
    """Short paragraphs: who was missed and why, then the campaign."""
    if result.worst_node is None:
        return []
    sentences = [setting(result)]
    if result.multicast:
        sentences.append(f"The multicast had {_session(result.multicast)}.")
        if shortfall := _shortfall(result.multicast):
            sentences.append(f"{shortfall}.")
    if result.last_node is not None:
        sentences.append(f"Node {located(result, result.last_node)} was updated last.")
    sentences += _costs(result, result.worst_node)
    if result.emptied:
        sentences.append(f"The battery ran out in {counted(len(result.emptied), 'node')}.")
    missed = "; ".join(_missed(reason, ids) for reason, ids in result.missed.items())
    if wait := _long_wait(result):
        sentences.append(wait)
    advice = [*([result.advice] if result.advice else []), *result.notes]
    mishaps = [f"Missed: {missed}."] if missed else []
    if result.rollout and (words := rollout_text.explanation(result, result.rollout)):
        mishaps.append(words)
    if result.failed_stations:
        mishaps.append(f"Station {_station_failures(result)}.")
    if result.without_route:
        mishaps.append(f"Left without a route: {without_route(result, _NAMES_IN_A_SENTENCE)}.")
    return [*([" ".join(mishaps)] if mishaps else []), " ".join(sentences), *advice]


def idle_fault_remarks(scenario: Scenario, outcome: Outcome) -> Iterator[str]:
    ended = f"the campaign ended after {duration(outcome.elapsed_ns / SECOND)}"
    for number in outcome.idle_faults:
        fault = scenario.faults[number]
        due = "its rate is too low"
        if fault.rate_per_h is None or fault.at_ns > outcome.elapsed_ns:
            due = f"it was due at {duration(fault.at_ns / SECOND)}"
        if fault.during and fault.at_ns <= outcome.elapsed_ns:
            due = f"it comes only during {', '.join(fault.during)} (see rollout.starts)"
        yield f"[[faults]] no. {number + 1} never struck: {ended}, and {due}."


def readings(figures: ReadingFigures, caveat: str = "") -> str:
    if figures.arrived_share is None:
        return f"{figures.taken:,} taken, and none had yet arrived or been lost"
    settled = figures.arrived + figures.lost
    arrived = f"{figures.arrived:,} of {settled:,} arrived ({percent(figures.arrived_share)})"
    arrived += caveat
    if figures.mean_delay_s is None or figures.p95_delay_s is None:
        return arrived
    mean, p95 = duration(figures.mean_delay_s), duration(figures.p95_delay_s)
    gap = f"; longest gap {duration(figures.longest_gap_s)}" if figures.longest_gap_s else ""
    return f"{arrived}; mean delay {mean}, 95 % within {p95}{gap}"


def reach_and_power(radio: RadioInUse, radius_m: float | None) -> str:
    """What the radios do, such as "send at 0 dBm and reach 70 m". Empty if neither is known."""
    parts = []
    if radio.least_power_dbm is not None:
        levels = dict.fromkeys((radio.least_power_dbm, radio.most_power_dbm))
        parts.append(f"send at {' to '.join(quantity(each, 'dBm') for each in levels)}")
    if radio.reach_m is not None:
        aim = (
            ""
            if radio.reach_m == radius_m
            else f" (the power is set for {quantity(radius_m, 'm')})"
        )
        parts.append(f"reach {'up to ' * bool(aim)}{quantity(radio.reach_m, 'm')}{aim}")
    return " and ".join(parts)


def nodes_named(ids: list[str], most: int) -> str:
    return f"{'node' if len(ids) == 1 else 'nodes'} {listed(ids, most)}"


def _long_wait(result: Summary) -> str:
    """Empty unless one silence took a good part of the campaign."""
    wait = result.longest_wait
    least_s = max(_LONG_WAIT_S, _LONG_WAIT_SHARE * result.elapsed_s, 2 * result.theory.hop_time_s)
    if wait is None or wait.duration_s < least_s or result.multicast:
        return ""
    advice = (
        "" if result.missed else traits_of(result.protocol).wait_advice(result.protocol_settings)
    )
    lasted, began = duration(wait.duration_s), duration(wait.from_s)
    return f"Nothing arrived for {lasted}, from {began} on. {advice}".strip()


def _session(multicast: Multicast) -> str:
    fragments = f"{multicast.data_fragments:,} data and {multicast.parity_fragments:,} parity"
    return f"{fragments} fragments, after {duration(multicast.start_s)} of set-up"


def _shortfall(multicast: Multicast) -> str:
    if not multicast.lacking:
        return ""
    most = counted(max(multicast.lacking.values()), "fragment")
    text = f"{counted(len(multicast.lacking), 'node')} still lacked up to {most}"
    if multicast.enough_redundancy is None:
        return text
    return f"{text}; a redundancy of about {multicast.enough_redundancy:g} would cover such losses"


def _extra(worst: WorstNode, all_j: float) -> str:
    """What the batteries spent above the same time with no update."""
    if worst.energy_j <= 0:
        saved = f", and {joules(-all_j)} less in all" if all_j else ""
        return f"none: no battery spent more than with no update{saved}"
    return (
        f"up to {joules(worst.energy_j)} (node {worst.id}), or {days(worst.service_days)} of "
        f"service; {quantity(all_j, 'J')} over all batteries"
    )


def _costs(result: Summary, worst: WorstNode) -> Iterator[str]:
    extra = result.worst_extra_node
    if extra is not None and extra.energy_j > 0:
        yield (
            f"Node {located(result, extra.id)} paid most for it: {joules(extra.energy_j)} more "
            f"than with no update, worth {days(extra.service_days)} of service."
        )
    elif worst.energy_j:
        yield f"Node {located(result, worst.id)} spent most: {joules(worst.energy_j)} in all."


def _station_failures(result: Summary) -> str:
    def failure(node: str) -> str:
        at_s = result.down.get(node, result.failed_stations[node])
        return (
            f"{node} failed at {duration(at_s)}{'' if node in result.down else ', and came back'}"
        )

    return listed([*map(failure, result.failed_stations)], _NAMES_IN_A_SENTENCE, "; ")


def without_route(result: Summary, most_names: int) -> str:
    ids, times_s = [*result.without_route], [*result.without_route.values()]
    first, last = (duration(each) if each else "the start" for each in (min(times_s), max(times_s)))
    since = f"from {first} on" if first == last else f"the first from {first}, all from {last} on"
    return f"{counted(len(ids), 'sensor')}, {since}: {listed(ids, most_names)}"


def _missed(reason: str, ids: list[str]) -> str:
    return f"{nodes_named(ids, _NAMES_IN_A_SENTENCE)} ({WHY_MISSED[reason]})"


def _time(result: Summary) -> str:
    time = f"ended after {duration(result.elapsed_s)}"
    if result.completion_time_s is not None:
        last = "" if result.last_node is None else f"; node {result.last_node} was updated last"
        time = (
            duration(result.completion_time_s) + " to the last byte" * bool(result.rollout) + last
        )
    if (goal := result.scenario.get("goal", 1)) < 1 and result.goal_time_s is not None:
        time += f"; the goal of {percent(goal)} was met at {duration(result.goal_time_s)}"
    return time


def _energy(result: Summary) -> str:
    by_state = {state: spent for state, spent in vars(result.energy_j).items() if spent}
    total = joules(by_state.pop("total", 0.0))
    parts = ", ".join(f"{state} {joules(spent)}" for state, spent in by_state.items())
    return f"{total} ({parts})" if parts else total
