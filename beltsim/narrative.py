"""What happened in a campaign, in sentences for someone who was not there."""

from beltsim.summary import Summary, WorstNode
from beltsim.wording import WHY_MISSED, counted, duration, figure, joules, listed
from scenarios.units import SIZE

_DAY_S = 86_400
_NAMES_IN_A_SENTENCE = 4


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
    image, stations = SIZE.format(result.image_bytes), counted(len(result.stations), "station")
    return f"{image} of firmware, sent by {result.protocol} from {stations}."


def explanation(result: Summary) -> list[str]:
    """Short paragraphs: who was missed and why, then the campaign."""
    if result.worst_node is None:
        return []
    sentences = [setting(result)]
    if result.last_node is not None:
        sentences.append(f"Node {result.last_node} was updated last.")
    if result.worst_node.energy_j:
        sentences.append(_cost(result.worst_node))
    if result.emptied:
        sentences.append(f"The battery ran out in {counted(len(result.emptied), 'node')}.")
    missed = "; ".join(_missed(reason, ids) for reason, ids in result.missed.items())
    return [*([f"Missed: {missed}."] if missed else []), " ".join(sentences)]


def nodes_named(ids: list[str], most: int) -> str:
    return f"{'node' if len(ids) == 1 else 'nodes'} {listed(ids, most)}"


def _service_time(days: float) -> str:
    return f"{figure(days)} days" if days >= 2 else duration(days * _DAY_S)


def _cost(worst: WorstNode) -> str:
    service = _service_time(worst.service_days)
    return f"Node {worst.id} paid most: {joules(worst.energy_j)}, worth {service} of battery life."


def _missed(reason: str, ids: list[str]) -> str:
    return f"{nodes_named(ids, _NAMES_IN_A_SENTENCE)} ({WHY_MISSED[reason]})"
