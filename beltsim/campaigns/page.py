"""The report of one campaign."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from beltsim.campaigns import batteries, player, rollout_text, text
from beltsim.campaigns.figures import amounts, curves, moments, readings, timeline, upkeep
from beltsim.campaigns.network import network_rows
from beltsim.campaigns.record import CampaignRecord, Rollout
from beltsim.campaigns.text import WHY_MISSED
from beltsim.output.html.blocks import (
    Badge,
    Bars,
    Block,
    Chart,
    Code,
    Folded,
    Section,
    Table,
    Text,
    Tile,
    provenance,
)
from beltsim.output.html.markup import unbroken
from beltsim.output.html.page import Page
from beltsim.output.quantities import NOTHING, duration, figure, joules, percent, quantity
from scenarios.radio.in_use import RadioInUse
from scenarios.text.phrases import counted
from scenarios.units import legible

_MOST_NAMES = 40
_MOST_PLACES = 60


def campaign_page(result: CampaignRecord) -> Page:
    sections: list[Block] = [
        *_timeline(result),
        player.Player(result),
        *_mishaps(result),
        *_places(result),
    ]
    if result.worst_node is not None:  # or else all nodes are stations, and nothing happened
        sections += [_progress(result), _pipeline(result), *_totals(result)]
        sections += [*_network(result), *_readings(result), _theory(result)]
    repeat = provenance(result.scenario, result.seed, result.version, "beltsim run result.json")
    return Page(
        kind="Update campaign",
        title=result.name,
        verdict=Badge(result.status.capitalize(), result.status == "complete"),
        answer=text.headline(result),
        explanation=[unbroken(each) for each in text.explanation(result)],
        warnings=result.warnings,
        tiles=_rollout_tiles(result, result.rollout) if result.rollout else _tiles(result),
        sections=[*sections, _settings(result), repeat],
        styles=player.styles(),
        scripts=player.scripts(),
    )


def _tiles(result: CampaignRecord) -> list[Tile]:
    dead = text.dead_stations(result)
    updated = f"{result.updated - dead:,} of {result.nodes - dead:,}"
    among = (
        f"beside {counted(dead, 'failed station')}" if dead else f"including {text.sources(result)}"
    )
    time = Tile("Ended after", duration(result.elapsed_s), "without finishing")
    if result.completion_time_s is not None:
        farthest = f"over up to {counted(result.max_hops, 'hop')}"
        time = Tile("Time to finish", duration(result.completion_time_s), farthest)
    tiles = [Tile("Nodes updated", updated, among), time]
    if extra := result.worst_extra_node:
        worth = f"{batteries.days(extra.service_days)} of service"
        worth = worth if extra.energy_j > 0 else "against no update"
        tiles.append(Tile("Most extra for a battery", quantity(extra.energy_j, "J"), worth))
    if worst := result.worst_node:
        share = f"{batteries.battery_share(worst.battery_share)} of its battery"
        tiles.append(Tile("Most spent by a node", joules(worst.energy_j), share))
    if extra is None:
        total_j = result.energy_j.total
        each = f"{joules(total_j / result.nodes)} a node"
        tiles.append(Tile("Energy, all nodes", joules(total_j), each))
    return tiles


def _rollout_tiles(result: CampaignRecord, rollout: Rollout) -> list[Tile]:
    running = f"{rollout.activated:,} of {rollout.sensors:,}"
    tiles = [Tile("On the new firmware", running, f"{rollout.rolled_back:,} rolled back")]
    if rollout.windows:
        noun, needed = rollout_text.window_noun(rollout), len(rollout.windows)
        label = f"{noun.capitalize()}s passed"
        if rollout.finished_s is not None and not rollout.halted:
            label = f"{noun.capitalize()}s needed"
            needed = rollout_text.window_number(rollout, rollout.finished_s)
        tiles.append(Tile(label, f"{needed:,}", f"{rollout.windows_used:,} with work"))
    if (back_s := rollout.finished_s) is not None and rollout.windows:
        after = f"{duration(back_s)} after the start"
        tiles.append(Tile("Last node back", rollout_text.clock(rollout, back_s), after))
    elif back_s is not None:
        tiles.append(Tile("Last node back", duration(back_s), "after the start"))
    whose = f"node {node}" if (node := rollout.longest_silence_node) else "no sensor lost its route"
    tiles.append(Tile("Longest silence", duration(rollout.longest_silence_s), whose))
    if traffic := result.traffic:
        anyway = traffic.without_update.lost if traffic.without_update else 0
        among = f"of {traffic.taken:,}; {anyway:,} with no update"
        tiles.append(Tile("Readings lost", f"{traffic.lost:,}", among))
    return tiles


def _timeline(result: CampaignRecord) -> list[Section]:
    if (rollout := result.rollout) is None or not rollout.sensors:
        return []
    caption = (
        "A silent sensor has no working route to a station. Each grey band is a wait that is cut "
        "out: the hours between two windows, or a soak."
    )
    blocks: list[Block] = [Chart(timeline.timeline_figure(result, rollout), caption)]
    if len(rollout.waves) > 1:
        waves = enumerate(rollout.waves, start=1)
        rows = [(f"{n}", rollout_text.wave_outcome(rollout, wave)) for n, wave in waves]
        blocks.append(Table(("Wave", "Outcome"), rows))
    return [Section("Timeline", blocks)]


def _mishaps(result: CampaignRecord) -> list[Section]:
    rows = [
        (f"{len(ids):,} missed: {WHY_MISSED[reason]}", text.nodes_named(ids, _MOST_NAMES))
        for reason, ids in result.missed.items()
    ]
    spells, ids = moments.spells(result.details), result.details.ids
    for change, trouble in moments.TROUBLES.items():
        struck = [spell for spell in spells if spell.change == change and trouble.is_fault]
        if names := list(dict.fromkeys(ids[spell.node] for spell in struck)):
            what = (
                f"{trouble.name}: {counted(len(names), 'node')}, from {duration(struck[0].from_s)}"
            )
            rows.append((what, text.nodes_named(names, _MOST_NAMES)))
    if result.without_route:
        rows.append(("Left without a route", text.without_route(result, _MOST_NAMES)))
    table = Table(("What happened", "To whom"), rows)
    return [Section("What went wrong", [table])] if rows else []


def _places(result: CampaignRecord) -> list[Section]:
    """The nodes that someone may have to visit, the most urgent first."""
    details, roles = result.details, defaultdict(list)
    worst, extra, traffic = result.worst_node, result.worst_extra_node, result.traffic
    for role, nodes in {
        "needs a visit": [*result.rollout.need_visit] if result.rollout else [],
        "rolled back": result.rollout.rolled_back_nodes if result.rollout else [],
        "missed": [node for each in result.missed.values() for node in each],
        "battery ran out": result.emptied,
        "down": [node for node in result.down if node not in result.emptied],
        "without a route": [*result.without_route],
        "updated last": [result.last_node or ""],
        "paid most extra": [extra.id] if extra else [],
        "spent most": [worst.id] if worst else [],
        "longest unheard": [traffic.longest_gap_node or ""] if traffic else [],
        "station": result.stations,
    }.items():
        for node in filter(None, nodes):
            roles[node].append(role)
    if not details.layout.has_names or not roles:
        return []
    where = dict(zip(details.ids, details.layout.where, strict=True))
    rows = [(node, ", ".join(roles[node]).capitalize(), where[node]) for node in roles]
    caption = "nodes.csv says where every node is, and so does a click on the map."
    if len(rows) > _MOST_PLACES:
        caption = f"These are the first {_MOST_PLACES} of {len(rows):,}. {caption}"
    table = Table(("Node", "Part", "Where"), rows[:_MOST_PLACES], caption)
    return [Section("Where to find them", [table])]


def _progress(result: CampaignRecord) -> Section:
    caption = "Stations hold the image from the start."
    in_order_s = np.sort(result.details.completion_time_s[~result.details.is_station])
    for share, whose in ((0.5, "Half of the other nodes"), (0.99, "99 %")):
        time_s = in_order_s[math.ceil(share * len(in_order_s)) - 1]
        if time_s < result.elapsed_s:
            caption += f" {whose} had it within {duration(time_s)}."
    if moments.horizon_s(result.details) < result.elapsed_s:
        caption += f" Nothing more arrived before the end, at {duration(result.elapsed_s)}."
    chart = Chart(curves.progress_figure(result), caption)
    return Section("Progress", [chart], half=True)


def _pipeline(result: CampaignRecord) -> Section:
    caption = (
        "Each line shows when half of the nodes at a distance held that much of the image. "
        "A steep line is a fast wave; lines that climb at the same time are a pipeline."
    )
    chart = Chart(curves.distance_time_figure(result), caption)
    return Section("Distance against time", [chart], half=True)


def _totals(result: CampaignRecord) -> list[Section]:
    frames = result.frames
    radios = (
        f"The sensors' radios were on for {percent(result.radio_on_share)} of the time. "
        f"The total of {joules(result.energy_j.total)} includes the stations, which run on mains."
    )
    energy: list[Block] = [Text(unbroken(radios)), Bars(amounts.energy_by_state(result))]
    if notes := " ".join(_battery_notes(result)).strip():
        energy.append(Text(unbroken(notes), quiet=True))
    traffic: list[Block] = [Text("No frames were sent.")]
    if frames.sent:
        lost = sum(frames.lost.values())
        account = (
            f"{frames.sent:,} were sent. Counting each node in range, {frames.received:,} were "
            f"received and {lost:,} lost."
        )
        if frames.dropped:
            account += f" A busy channel kept another {frames.dropped:,} from being sent."
        if frames.overflowed:
            account += f" Nodes dropped {frames.overflowed:,} while their flash was busy."
        both = amounts.frames_by_type(result), amounts.losses_by_cause(result)
        traffic = [Text(account), *(Bars(each) for each in both if each.parts)]
    return [Section("Energy", energy, half=True), Section("Frames", traffic, half=True)]


def _battery_notes(result: CampaignRecord) -> Iterator[str]:
    if result.extra_energy_j is not None:
        than = "more" if result.extra_energy_j >= 0 else "less"
        extra = f"{joules(abs(result.extra_energy_j))} {than}"
        yield f"The batteries spent {extra} than in the same time with no update."
    if idle := result.idle:
        draw, life = batteries.current(idle.current_a), batteries.days(idle.battery_days)
        yield f"With no update the usual node draws {draw}, and its battery lasts {life}."
    yield batteries.converter_note(result.supply)


def _network(result: CampaignRecord) -> list[Section]:
    if result.network is None:
        return []
    caption = (
        "Routes, above the map, shows each node's parent as the campaign goes on. "
        "An orange node has a parent, but its parents do not lead to a station."
    )
    table = Table(("Part", "What happened"), network_rows(result), caption)
    sections = [Section("Forming and mending", [table], half=True)]
    if result.supply is not None and result.supply.capacity_j:
        caption = (
            "A dot for each sensor: its control frames, their acknowledgements, and its scanning. "
            "nodes.csv has the figures."
        )
        chart = Chart(upkeep.upkeep_figure(result, result.supply.capacity_j), caption)
        sections.append(Section("Upkeep", [chart], half=True))
    return sections


def _readings(result: CampaignRecord) -> list[Section]:
    if result.traffic is None:
        return []
    cases = {"During the update": result.traffic, "Without it": result.traffic.without_update}
    rows = [
        (
            name,
            f"{each.arrived:,}",
            f"{each.lost:,}",
            NOTHING if each.arrived_share is None else percent(each.arrived_share),
            *(quantity(s, "s") for s in (each.mean_delay_s, each.p95_delay_s, each.max_delay_s)),
            quantity(each.longest_gap_s, "s"),
        )
        for name, each in cases.items()
        if each is not None
    ]
    delays = "Mean delay", "95 % within", "Longest delay"
    header = ("Readings", "Arrived", "Lost", "Share", *delays, "Longest gap")
    given = result.scenario["traffic"]
    caption = (
        f"Each sensor sent {given['size']} to its station every {given['interval']}. The second "
        "row is the same network over the same time, with the same faults and no update. A gap "
        "is a time in which nothing arrived from one sensor; nodes.csv has each sensor's."
    )
    blocks: list[Block] = [Table(header, rows), Text(caption, quiet=True)]
    if result.without_route:
        cut_off = counted(len(result.without_route), "sensor")
        blocks.insert(
            0, Text(f"The table stops with the run, which left {cut_off} without a route.")
        )
    sections = [Section("What it cost the monitoring", blocks)]
    if result.details.sample_readings_lost.any():
        lost = Chart(readings.lost_figure(result.details), "Over all sensors.")
        caption = "At each time, of the sensor that had been unheard for longest."
        silence = Chart(readings.silence_figure(result.details), caption)
        sections.append(Section("Readings lost", [lost], half=True))
        sections.append(Section("Gaps in the readings", [silence], half=True))
    return sections


def _theory(result: CampaignRecord) -> Section:
    rows = []
    predictions = amounts.predictions(result)
    for each in predictions:
        ratio = NOTHING
        if each.simulated is not None and each.predicted:
            ratio = f"× {figure(each.simulated / each.predicted)}"
        predicted, simulated = (
            quantity(each.predicted, each.unit),
            quantity(each.simulated, each.unit),
        )
        rows.append((each.name, predicted, simulated, ratio))
    caption = (
        "The equations are those of Duan et al. (IEEE Access, 2019). They leave out headers, "
        "control frames, waiting and loss, unless Δt is measured on the first hop. Eq. 7 then "
        "still leaves out that pages travel at once. Eq. 5 also counts the nodes behind a sender "
        "as served, which halves the cost on a line."
    )
    if result.mules:
        caption += " They know only fixed stations, and so nothing of the time that a mule travels."
    table = Table(("Quantity", "Theory", "Simulated", "Ratio"), rows)
    rules = (Text(f"{each.name}: {each.basis}.", quiet=True) for each in predictions)
    return Section(
        "Theory beside simulation", [table, *rules, Text(caption, quiet=True)], half=True
    )


def _settings(result: CampaignRecord) -> Section:
    radio = result.scenario["radio"]
    in_use = result.radio or RadioInUse(result.radius_m, None, None)
    reach = f"; nodes {words}" if (words := text.reach_and_power(in_use, result.radius_m)) else ""
    rows = [
        *text.source_rows(result, "placed by", _MOST_NAMES),
        ("Radio", f"{radio['profile']}, {radio['channel']} channel{reach}"),
        ("MAC", result.scenario.get("mac", {}).get("kind", "csma")),
        ("Protocol", result.protocol),
    ]
    blocks: list[Block] = [Table(("Part", "As simulated"), rows)]
    if parameters := result.protocol_settings:
        lines = (f"{key} = {json.dumps(legible(value))}" for key, value in parameters.items())
        blocks.append(Folded("The protocol's parameters", [Code("\n".join(lines))]))
    return Section("Settings", blocks, half=result.worst_node is not None)  # beside the theory
