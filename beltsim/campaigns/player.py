"""The map that plays a campaign: its markup, and the data that its script reads."""

import base64
import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import Colormap, to_hex
from numpy.typing import ArrayLike

from beltsim.campaigns.figures import amounts, moments
from beltsim.campaigns.figures.campaign_maps import FAR_OUT, OUTLYING_SHARE
from beltsim.campaigns.figures.timeline import TimeAxis
from beltsim.campaigns.record import CampaignRecord, Details
from beltsim.campaigns.text import WHY_MISSED
from beltsim.output.figures import cartography, maps, style
from beltsim.output.html.blocks import Text
from beltsim.output.html.markup import Html, joined, tag
from beltsim.output.html.page import asset
from scenarios.layouts.drawing import Track
from scenarios.layouts.graphs import Floats, Integers
from scenarios.layouts.labels import Label
from scenarios.layouts.names import NodeNames
from simulator.campaign.accounts import ENERGY_STATES

_PACKAGE = "beltsim.campaigns"
# They are joined in this order into one module.
_SCRIPTS = ("quantities", "recording", "colouring", "camera", "names", "map", "inspector", "player")

_MOST_OF_A_KIND = 1000  # stations, missed nodes or troubled nodes, on a map that is thinned
_MOST_SPELLS = 50_000
_MOST_ENERGY_CELLS = 480_000
_MOST_ENERGY_SAMPLES = 80
_SHADES = 32
_WHOLE = 65_535  # a node's final energy, as its history counts it


@dataclass(frozen=True)
class Player:
    result: CampaignRecord

    def html(self) -> Html:
        nodes = shown_nodes(self.result)
        shown = set(nodes.tolist())
        spells = [each for each in moments.spells(self.result.details) if each.node in shown]
        data = json.dumps(_recording(self.result, nodes, spells[:_MOST_SPELLS]), allow_nan=False)
        script = Html(data.replace("<", r"\u003c"))  # so that no name can end the element
        notes = (Text(note, quiet=True).html() for note in self._notes(len(nodes), len(spells)))
        return tag(
            "section",
            joined(asset(_PACKAGE, "player.html"), *notes),
            tag("script", script, type="application/json", id="recording"),
            class_="card player",
            aria_label="The campaign on the map",
        )

    def _notes(self, shown: int, spells: int) -> list[str]:
        notes = []
        if shown < self.result.nodes:
            notes.append(
                f"The map shows {shown:,} of the {self.result.nodes:,} nodes, spread over "
                "the whole layout. The counts cover every node, and so does nodes.csv."
            )
        if spells > _MOST_SPELLS:
            notes.append(f"The map shows the first {_MOST_SPELLS:,} of {spells:,} faults.")
        return notes


def styles() -> list[Html]:
    return [asset(_PACKAGE, "player.css")]


def scripts() -> list[Html]:
    return [asset(_PACKAGE, f"{name}.js") for name in _SCRIPTS]


def shown_nodes(result: CampaignRecord) -> Integers:
    """All nodes, or an even spread of them with the ones that a reader will look for."""
    details = result.details
    positions = details.layout.map_positions()
    if result.nodes <= cartography.MOST_NODES_DRAWN:
        return np.arange(result.nodes)
    notable = (
        np.flatnonzero(details.is_station),
        np.flatnonzero(np.isnan(details.completion_time_s)),
        np.unique(details.incident_nodes),
    )
    kept = [kind[cartography.thinned(positions[kind], _MOST_OF_A_KIND)] for kind in notable]
    names = NodeNames(details.ids, result.name)
    kept.append(np.array([names.index_of(name) for name in _named(result).values()], np.int64))
    kept.append(np.array([track.node for track in details.tracks], np.int64))
    kept.append(cartography.thinned(positions, cartography.MOST_NODES_DRAWN - sum(map(len, kept))))
    return np.unique(np.concatenate(kept))


def _named(result: CampaignRecord) -> dict[str, str]:
    names = {"last": result.last_node, "worst": result.worst_node and result.worst_node.id}
    return {role: name for role, name in names.items() if isinstance(name, str)}


def _recording(
    result: CampaignRecord, nodes: Integers, spells: list[moments.Spell]
) -> dict[str, Any]:
    details = result.details
    step_times_s, step_counts = moments.updated_steps(details, cartography.MOST_NODES_DRAWN)
    changes = list(moments.TROUBLES)
    return {
        "nodeCount": result.nodes,
        "named": _named(result),
        "endS": result.elapsed_s,
        "horizonS": moments.horizon_s(details),
        "sessionS": moments.session_s(result),
        "stepTimesS": _packed(step_times_s),
        "stepCounts": _packed(step_counts, "uint32"),
        "energyNames": [amounts.ENERGY_NAMES[state] for state in ENERGY_STATES],
        "troubles": [vars(trouble) for trouble in moments.TROUBLES.values()],
        "spellTroubles": _packed([changes.index(each.change) for each in spells], "uint16"),
        "spellNodes": _packed(np.searchsorted(nodes, [each.node for each in spells]), "uint16"),
        "spellFromS": _packed([each.from_s for each in spells]),
        "spellUntilS": _packed([each.until_s for each in spells]),
        "colours": _colours(),
        "outliers": {"share": OUTLYING_SHARE, "farOut": FAR_OUT},
        **_pace(result),
        **_places(details, nodes),
        **_figures(result, nodes),
        **_energy_history(details, nodes),
        **_parents(details, nodes),
    }


def _pace(result: CampaignRecord) -> dict[str, Any]:
    """A roll-out's slider hurries through the waits, as its timeline does, and has a clock."""
    if result.rollout is None or not result.rollout.sensors:
        return {"pace": None, "clockStartsS": None}
    axis = TimeAxis(result, result.rollout)
    return {
        "pace": {"timesS": axis.edges_s.tolist(), "shares": (axis.edges / axis.edges[-1]).tolist()},
        "clockStartsS": result.rollout.starts_s if result.rollout.windows else None,
    }


def _places(details: Details, nodes: Integers) -> dict[str, Any]:
    everywhere = details.layout.map_positions()
    origin, positions = everywhere.mean(axis=0), everywhere[nodes]  # near 0, 32 bits are enough
    stations = np.flatnonzero(details.is_fixed_station[nodes])
    trace = cartography.tunnel_trace(details.layout)
    groups = cartography.group_colours(everywhere, details.station, len(style.PALETTE))
    return {
        "toScale": details.layout.to_scale,
        "positions": _packed(positions - origin),
        "trace": _packed(trace - origin),
        "gap": cartography.usual_gap(positions),
        "stations": stations.tolist(),
        "mules": [_mule(track, nodes, origin) for track in details.tracks],
        "namesStations": len(stations) <= cartography.MOST_NAMES,
        "labels": [
            _label(each, details, nodes, origin, trace) for each in details.layout.map_labels()
        ],
        "groupColours": _packed(groups[nodes], "int16"),
    }


def _label(
    label: Label, details: Details, nodes: Integers, origin: Floats, trace: Floats
) -> dict[str, Any]:
    shown = np.flatnonzero(nodes == label.node).tolist()
    called = [(details.ids[at], details.layout.where[at]) for at in nodes[shown].tolist()]
    spots = cartography.spots_of(label, trace) if label.along else ()
    return {
        "text": label.text,
        "at": np.subtract(label.at, origin).tolist(),
        "along": label.along,
        "spots": [vars(each) | {"at": np.subtract(each.at, origin).tolist()} for each in spots],
        "node": next(iter(shown), None),
        "isOwn": any(label.text in names for names in called),  # results call its sensor so
    }


def _mule(track: Track, nodes: Integers, origin: Floats) -> dict[str, Any]:
    return {
        "node": int(np.searchsorted(nodes, track.node)),
        "startS": track.start_s,
        "roundS": track.round_s,
        "rounds": track.rounds,
        "turnsBack": track.turns_back,
        "shares": _packed(track.shares),
        "places": _packed(np.subtract(track.places, origin)),
    }


def _figures(result: CampaignRecord, nodes: Integers) -> dict[str, Any]:
    details = result.details
    ids = [details.ids[node] for node in nodes.tolist()]
    where = details.layout.where if details.layout.has_names else ()
    homes, home_of = np.unique(details.station[nodes], return_inverse=True)
    reasons = np.full(len(nodes), -1)
    for number, missed in enumerate(map(set, result.missed.values())):
        reasons[[name in missed for name in ids]] = number
    return {
        "ids": ids,
        "where": [where[node] for node in nodes.tolist()] if where else [],
        "homeIds": [details.ids[home] if home >= 0 else None for home in homes.tolist()],
        "homes": _packed(home_of, "uint16"),
        "reasonTexts": [WHY_MISSED[reason] for reason in result.missed],
        "reasons": _packed(reasons, "int16"),
        "hops": _packed(details.hops[nodes]),
        "milestonesS": _packed(details.milestones_s[nodes]),
        "heldShare": _packed(details.held_share[nodes]),
        "energyJ": _packed(details.energy_j[nodes]),
        "batteryLeftJ": _packed(details.battery_left_j[nodes]),
        "framesSent": _packed(details.frames_sent[nodes], "uint32"),
        "framesReceived": _packed(details.frames_received[nodes], "uint32"),
    }


def _energy_history(details: Details, nodes: Integers) -> dict[str, Any]:
    """Each node's energy at some times, as a share of its last. The largest runs keep none."""
    times_s, history_j = details.sample_times_s, details.sample_node_energy_j
    if not history_j.size:
        return {"sampleTimesS": _packed([]), "spentShares": _packed([])}
    count = min(_MOST_ENERGY_SAMPLES, _MOST_ENERGY_CELLS // len(nodes))
    wanted_s = np.append(np.linspace(0, moments.horizon_s(details), count), times_s[-1])
    samples = np.unique(np.searchsorted(times_s, wanted_s).clip(max=len(times_s) - 1))
    spent_j = history_j[samples][:, nodes]
    shares = spent_j / np.where(spent_j[-1] > 0, spent_j[-1], 1.0)
    return {
        "sampleTimesS": _packed(times_s[samples]),
        "spentShares": _packed(np.round(_WHOLE * shares.T.clip(0, 1)), "uint16"),
    }


def _parents(details: Details, nodes: Integers) -> dict[str, Any]:
    """Each change of parent in a formed network, unless the map leaves nodes out."""
    shown = slice(None if len(nodes) == len(details.ids) else 0)
    return {
        "hasRoutes": bool(len(details.parent_changes[shown])),
        "routeTimesS": _packed(details.route_times_s[shown]),
        "routeNodes": _packed(details.route_nodes[shown], "uint16"),
        "routeParents": _packed(details.route_parents[shown], "int16"),
    }


def _colours() -> dict[str, Any]:
    def shades(colours: Colormap) -> list[str]:
        return [to_hex(colour) for colour in colours(np.linspace(0, 1, _SHADES))]

    return {
        "progress": shades(style.PROGRESS_COLOURS),
        "time": shades(style.TIME_COLOURS),
        "energy": shades(style.ENERGY_COLOURS),
        "groups": style.PALETTE,
        "waiting": style.WAITING,
        "updated": style.UPDATED,
        "missed": style.RED,
        "astray": style.ORANGE,
        "tunnel": style.FAINT,
        "route": maps.ROUTE_COLOUR,
        "mule": maps.MULE_COLOUR,
        "ink": style.INK,
        "muted": style.MUTED,
    }


def _packed(values: ArrayLike, kind: str = "float32") -> dict[str, str]:
    """Numbers as the bytes of a JavaScript typed array, row after row."""
    raw = np.asarray(values).astype(np.dtype(kind).newbyteorder("<")).tobytes()
    return {"packed": kind, "base64": base64.b64encode(raw).decode()}
