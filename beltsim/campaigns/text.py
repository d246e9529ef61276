"""A campaign in words: rows for the terminal and notebooks, and sentences for the report."""

from collections.abc import Iterator

from beltsim.campaigns.record import Multicast, ReadingFigures, Summary, WorstNode
from beltsim.output.quantities import duration, figure, joules, percent
from protocols.registry import traits_of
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
    "no_route": "beyond the stack's hops or routers, or behind a sleepy leaf",
    "protocol_stopped": "the protocol stopped sending",
    "stalled": "nothing arrived within stall_limit",
    "time_limit": "time_limit was reached",
    "no_gateway": "no gateway in range",
    "not_set_up": "not set up for the multicast in time, or rebooted since",
    "too_few_fragments": "more fragments lost than the parity could replace",
    "stopped": "a process stopped the run",
}

_DAY_S = 86_400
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
        ("Updated", f"{result.updated:,} of {counted(result.nodes, 'node')}: {result.status}"),
        ("Time", _time(result)),
        ("Energy", _energy(result)),
    ]
    if worst := result.worst_node:
        cost = f"{percent(worst.battery_share)} of its battery"
        days = f"{figure(worst.service_days)} days of service"
        rows.append(("Worst node", f"{worst.id}: {joules(worst.energy_j)}, {cost}, {days}"))
    frames = result.frames
    lost = sum(frames.lost.values())
    rows.append(("Frames", f"{frames.sent:,} sent; {frames.received:,} received, {lost:,} lost"))
    if result.traffic is not None:
        rows.append(("Readings", readings(result.traffic)))
        if result.traffic.without_update is not None:
            rows.append(("Without update", readings(result.traffic.without_update)))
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
    return rows


def _locations(result: Summary) -> list[tuple[str, str]]:
    """Of the nodes that the rows name, unless the id says it all."""
    lists = result.stations, result.emptied, *result.missed.values()
    unnamed = {node for each in lists for node in each[_NAMES_IN_A_ROW:]}
    unnamed -= {result.last_node, result.worst_node and result.worst_node.id}
    return [(node, at) for node, at in result.where.items() if node != at and node not in unnamed]


def located(result: Summary, node: str) -> str:
    return with_where(node, result.where.get(node))


def source_rows(
    result: Summary, by: str, most_names: int = _NAMES_IN_A_ROW
) -> list[tuple[str, str]]:
    chosen = "fixed" if result.placement.method == "at" else f"{by} {result.placement.method}"
    fixed = f"{listed(result.stations, most_names)} ({chosen})" if result.stations else "none"
    mules = [("Mules", listed(result.mules, most_names))] if result.mules else []
    return [("Stations", fixed), *mules]


def sources(result: Summary) -> str:
    counts = {"station": len(result.stations), "mule": len(result.mules)}
    return " and ".join(counted(count, noun) for noun, count in counts.items() if count)


def headline(result: Summary) -> str:
    if result.completion_time_s is None:
        missed = result.nodes - result.updated
        verb = "was" if missed == 1 else "were"
        return f"The update did not finish: {missed:,} of {result.nodes:,} nodes {verb} missed."
    if result.worst_node is None:
        return "There was nothing to send: every node is a station."
    time, energy = duration(result.completion_time_s), joules(result.energy_j.total)
    return f"All {result.nodes:,} nodes were updated in {time}, using {energy}."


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
    if result.worst_node.energy_j:
        sentences.append(_cost(result.worst_node, located(result, result.worst_node.id)))
    if result.emptied:
        sentences.append(f"The battery ran out in {counted(len(result.emptied), 'node')}.")
    missed = "; ".join(_missed(reason, ids) for reason, ids in result.missed.items())
    if wait := _long_wait(result):
        sentences.append(wait)
    advice = [result.advice] if result.advice else []
    return [*([f"Missed: {missed}."] if missed else []), " ".join(sentences), *advice]


def idle_fault_remarks(scenario: Scenario, outcome: Outcome) -> Iterator[str]:
    ended = f"the campaign ended after {duration(outcome.elapsed_ns / SECOND)}"
    for number in outcome.idle_faults:
        fault = scenario.faults[number]
        due = "its rate is too low"
        if fault.rate_per_h is None or fault.at_ns > outcome.elapsed_ns:
            due = f"it was due at {duration(fault.at_ns / SECOND)}"
        yield f"[[faults]] no. {number + 1} never struck: {ended}, and {due}."


def readings(figures: ReadingFigures) -> str:
    if figures.arrived_share is None:
        return f"{figures.taken:,} taken, and none had yet arrived or been lost"
    settled = figures.arrived + figures.lost
    arrived = f"{figures.arrived:,} of {settled:,} arrived ({percent(figures.arrived_share)})"
    if figures.mean_delay_s is None or figures.p95_delay_s is None:
        return arrived
    mean, p95 = duration(figures.mean_delay_s), duration(figures.p95_delay_s)
    return f"{arrived}; mean delay {mean}, 95 % within {p95}"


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


def _service_time(days: float) -> str:
    return f"{figure(days)} days" if days >= 2 else duration(days * _DAY_S)


def _cost(worst: WorstNode, name: str) -> str:
    service = _service_time(worst.service_days)
    return f"Node {name} paid most: {joules(worst.energy_j)}, worth {service} of battery life."


def _missed(reason: str, ids: list[str]) -> str:
    return f"{nodes_named(ids, _NAMES_IN_A_SENTENCE)} ({WHY_MISSED[reason]})"


def _time(result: Summary) -> str:
    if result.completion_time_s is None:
        return f"ended after {duration(result.elapsed_s)}"
    last = "" if result.last_node is None else f"; the last node was {result.last_node}"
    return duration(result.completion_time_s) + last


def _energy(result: Summary) -> str:
    by_state = {state: spent for state, spent in vars(result.energy_j).items() if spent}
    total = joules(by_state.pop("total", 0.0))
    parts = ", ".join(f"{state} {joules(spent)}" for state, spent in by_state.items())
    return f"{total} ({parts})" if parts else total
