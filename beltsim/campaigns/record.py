"""One campaign as plain data: the figures of `result.json`, and the details of each node."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.layouts.drawing import Mappable, Track
from scenarios.layouts.graphs import Floats, Integers
from scenarios.radio.in_use import RadioInUse
from scenarios.settings.battery import Supply
from simulator.campaign.accounts import ENERGY_STATES, TIME_STATES

SCHEMA = 1
MOST_LOCATED = 40  # of the nodes in one list
_OF_A_ROLLOUT = ("wave", "activated_s", "unreachable_s", "confirmed_s")
_OF_FORMED_NODES = ("parent_changes", "routeless_s", "upkeep_energy_j", "upkeep_power_w")


@dataclass(frozen=True)
class Energy:
    """Joules, over all nodes, stations included."""

    total: float
    tx: float
    rx: float
    listen: float
    sleep: float
    flash: float


@dataclass(frozen=True)
class Frames:
    sent: int
    received: int  # once for each node that heard it
    dropped: int  # given up on a busy channel, and so not sent
    by_kind: dict[str, int]
    lost: dict[str, int]  # by cause, once for each node in range
    overflowed: int = 0  # of those received, dropped because the flash was busy


@dataclass(frozen=True)
class StationChoice:
    method: str
    metric: str
    radius: int | float
    lower_bound: int | float
    optimal: bool


@dataclass(frozen=True)
class WorstNode:
    """The battery-powered node that spent most: in all, or above the same time with no update."""

    id: str
    energy_j: float
    battery_share: float  # of a full battery
    service_days: float  # of normal service that the same energy would have paid for


@dataclass(frozen=True)
class IdleDraw:
    """The median battery-powered node, with no update."""

    current_a: float  # from its cell
    battery_days: float  # that a full battery lasts so


@dataclass(frozen=True)
class Theory:
    hop_time_s: float  # Δt: in `ideal` as set, else the image's airtime plus `hop_delay`
    time_s: float  # the paper's Eq. 7: hops × that Δt
    tx_energy_j: float  # the paper's Eq. 5: bits × N × α
    pipeline_time_s: float  # airtime alone, with pages three hops apart
    first_hop_s: float | None = None  # Δt as measured: the median time of the nodes one hop away
    time_by_first_hop_s: float | None = None  # Eq. 7 with that Δt


@dataclass(frozen=True)
class Wait:
    """A spell in which no node gained a byte, to within 0.1 s or 1 % of the time elapsed."""

    from_s: float
    duration_s: float


@dataclass(frozen=True)
class Multicast:
    """LoRaWAN's one session."""

    start_s: float
    data_fragments: int
    parity_fragments: int
    lacking: dict[str, int]  # further fragments, for each node that the parity did not save
    enough_redundancy: float | None  # an estimate of what would have saved them
    timeout_s: float | None = None  # the power of two that the server must announce


@dataclass(frozen=True)
class ReadingFigures:
    taken: int
    arrived: int
    lost: int
    under_way: int  # when the campaign ended
    arrived_share: float | None  # of those that arrived or were lost
    mean_delay_s: float | None
    p95_delay_s: float | None
    max_delay_s: float | None
    lost_by_killed: int = field(default=0, kw_only=True)  # sensors that a scripted fault killed
    # The longest time in which nothing arrived from one of the other sensors.
    longest_gap_s: float | None = field(default=None, kw_only=True)
    longest_gap_node: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Traffic(ReadingFigures):
    """The sensors' ordinary readings during the campaign."""

    without_update: ReadingFigures | None  # over the same time, with the same faults


@dataclass(frozen=True)
class Upkeep:
    """The battery-powered node that spends most on the control frames and on scanning."""

    id: str
    energy_j: float  # during the campaign
    battery_share: float  # of a full battery
    battery_share_per_year: float | None  # at its rate once settled; None after a cold start


@dataclass(frozen=True)
class Network:
    """How a network that forms itself has fared. Counts are for the campaign alone."""

    cold_start: bool
    carries_update: bool  # else only the readings
    formed_s: float | None  # from power-on until every node with a path had a route
    control_frames: int  # with repeats, but without acknowledgements
    parent_changes: int
    most_changes: dict[str, int]  # by id, of the few nodes that changed parent most often
    outages: int  # spells in which a node had lost its route, though it had a path
    mend_s: float | None  # the longest of them, as far as the campaign went
    mended: bool  # whether the last was over by the end
    unrouted: list[str]  # the nodes that had a path at the end, but no route
    in_loops: list[str]  # those whose parents then led in a circle
    mean_hops: float | None  # of the routes at the end
    least_mean_hops: float | None  # of the shortest paths to the same nodes
    header_frames: int  # further fragments that RPL's headers caused, over all their hops
    upkeep_energy_j: float  # of all batteries
    worst_upkeep: Upkeep | None


@dataclass(frozen=True)
class Wave:
    nodes: int
    from_s: float | None  # None if it never started
    until_s: float | None  # when the server stopped waiting for it
    soak_s: float
    activated: int
    failed: int  # booted the new image, and did not confirm it
    first_install_s: float | None


@dataclass(frozen=True)
class Window:
    from_s: float
    until_s: float
    is_used: bool  # else the campaign only waited, for a soak or a straggler
    waves: list[int]  # those under way, counted from 1
    received: int  # nodes that got their last byte in it
    installed: int


@dataclass(frozen=True)
class Rollout:
    """What came after the transfer. Counts are of sensors."""

    activated: int  # run the new firmware, and have confirmed it
    rolled_back: int
    halted: bool
    finished_s: float | None  # when the last node was back; None if the run was cut short
    windows_used: int
    longest_silence_s: float  # without a working route, of a sensor that no scripted fault killed
    longest_silence_node: str | None
    sensors: int
    activate: str
    install_s: float | None  # with the reboot; None if nodes do not restart
    rejoin_s: float  # from booting until a node has its ideal route again
    starts_s: float  # the clock at time 0, since Monday 00:00
    rolled_back_nodes: list[str]
    good_rolled_back: list[str]  # those of them whose image was good
    need_visit: dict[str, str]  # by id, with the reason
    waves: list[Wave]
    windows: list[Window]


@dataclass(frozen=True)
class Timing:
    prepare_s: float
    simulate_s: float


@dataclass(frozen=True, repr=False)
class Summary:
    """All that `result.json` holds."""

    schema: int
    version: str
    name: str
    status: str  # "complete" or "incomplete"
    ending: str
    nodes: int
    updated: int
    stations: list[str]
    max_hops: int
    completion_time_s: float | None
    elapsed_s: float
    energy_j: Energy
    radio_on_share: float  # of the time, over the battery-powered nodes
    frames: Frames
    last_node: str | None
    worst_node: WorstNode | None
    emptied: list[str]  # nodes whose battery ran out, first to last
    missed: dict[str, list[str]]  # node ids, by reason
    protocol: str
    protocol_settings: dict[str, Any]
    image_bytes: int
    radius_m: float | None
    placement: StationChoice
    theory: Theory
    seed: int
    replication: int
    scenario: dict[str, Any]
    timing: Timing
    mules: list[str] = field(default_factory=list, kw_only=True)  # those that went
    advice: str | None = field(default=None, kw_only=True)  # what would do much better
    notes: list[str] = field(default_factory=list, kw_only=True)  # the stack's own
    warnings: list[str] = field(default_factory=list, kw_only=True)
    inputs: dict[str, str] = field(default_factory=dict, kw_only=True)  # SHA-256 by file
    traffic: Traffic | None = field(default=None, kw_only=True)
    longest_wait: Wait | None = field(default=None, kw_only=True)
    multicast: Multicast | None = field(default=None, kw_only=True)
    network: Network | None = field(default=None, kw_only=True)
    rollout: Rollout | None = field(default=None, kw_only=True)
    worst_extra_node: WorstNode | None = field(default=None, kw_only=True)
    extra_energy_j: float | None = field(default=None, kw_only=True)  # of all batteries
    idle: IdleDraw | None = field(default=None, kw_only=True)
    supply: Supply | None = field(default=None, kw_only=True)
    radio: RadioInUse | None = field(default=None, kw_only=True)
    goal_time_s: float | None = field(default=None, kw_only=True)
    # Each by id, with a time: the first failure; and since when, for those that are so at the end.
    failed_stations: dict[str, float] = field(default_factory=dict, kw_only=True)
    down: dict[str, float] = field(default_factory=dict, kw_only=True)
    without_route: dict[str, float] = field(default_factory=dict, kw_only=True)
    # Of the stations and the other nodes named above, if the layout's file names any place.
    where: dict[str, str] = field(default_factory=dict, kw_only=True)

    @property
    def singled_out(self) -> list[str]:
        """The nodes that were last, paid most, and went unheard for longest."""
        paid = [each.id for each in (self.worst_extra_node, self.worst_node) if each]
        unheard = self.traffic.longest_gap_node if self.traffic else None
        silent = self.rollout.longest_silence_node if self.rollout else None
        return [node for node in (self.last_node, *paid, unheard, silent) if node is not None]


def _absent() -> Any:
    """An array that is empty where there are no readings, or in the folder of an older version."""
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Details:
    """A campaign's arrays, with a row for each node unless they say otherwise. NaN is never."""

    layout: Mappable
    ids: Sequence[str]
    coordinates: Floats  # degrees or metres: no columns, two, or three
    coordinate_names: Sequence[str]
    is_station: NDArray[np.bool_]
    station: Integers  # the nearest, or -1
    hops: Floats
    milestones_s: Floats  # when it held each further equal share of the image; the last is all
    held_share: Floats
    time_s: Floats  # by `TIME_STATES`
    energy_j: Floats  # by `ENERGY_STATES`
    battery_left_j: Floats
    frames_sent: Integers
    frames_received: Integers
    sample_times_s: Floats
    sample_energy_j: Floats  # a row for each sample, by `ENERGY_STATES`
    sample_node_energy_j: Floats  # a row for each sample, a column for each node (none if many)
    incident_times_s: Floats
    incident_nodes: Integers
    # battery_empty, crash, reboot, cut, mend, jam or unjam; for a mule, set_out or arrive
    incident_changes: Sequence[str]
    tracks: Sequence[Track] = ()  # of the mules, which count as stations
    extra_energy_j: Floats = field(default_factory=_absent)
    readings_lost: Integers = field(default_factory=_absent)
    longest_gap_s: Floats = field(default_factory=_absent)
    sample_readings_lost: Integers = field(default_factory=_absent)  # so far, at each sample
    sample_silence_s: Floats = field(
        default_factory=_absent
    )  # the longest that any sensor had then been unheard
    # Of a formed network:
    parent_changes: Integers = field(default_factory=_absent)
    routeless_s: Floats = field(default_factory=_absent)  # while it was up and had a path
    upkeep_energy_j: Floats = field(default_factory=_absent)
    upkeep_power_w: Floats = field(default_factory=_absent)  # once it had settled
    route_times_s: Floats = field(default_factory=_absent)  # of each change of parent
    route_nodes: Integers = field(default_factory=_absent)
    route_parents: Integers = field(default_factory=_absent)  # or -1
    # Of a roll-out:
    wave: Integers = field(default_factory=_absent)  # from 1; 0 for a station
    activated_s: Floats = field(default_factory=_absent)  # when it booted the image that it kept
    unreachable_s: Floats = field(default_factory=_absent)  # all its silences together
    confirmed_s: Floats = field(default_factory=_absent)
    silence_nodes: Integers = field(default_factory=_absent)  # of each silence
    silence_spells_s: Floats = field(default_factory=_absent)  # its start and end

    @property
    def is_fixed_station(self) -> NDArray[np.bool_]:
        fixed = self.is_station.copy()
        fixed[[track.node for track in self.tracks]] = False
        return fixed

    @property
    def completion_time_s(self) -> Floats:
        return self.milestones_s[:, -1]

    @property
    def total_energy_j(self) -> Floats:
        total_j: Floats = self.energy_j.sum(axis=1)
        return total_j

    def updated_by(self, times_s: Floats) -> Integers:
        """How many nodes held the whole image at each time."""
        return np.searchsorted(np.sort(self.completion_time_s), times_s, side="right")


@dataclass(frozen=True, repr=False, eq=False)
class CampaignRecord(Summary):
    details: Details

    def to_dict(self) -> dict[str, Any]:
        """What `result.json` holds."""
        values = {each.name: getattr(self, each.name) for each in fields(Summary)}
        return {
            name: asdict(value) if is_dataclass(value) and not isinstance(value, type) else value
            for name, value in values.items()
        }

    def node_table(self) -> dict[str, Any]:
        """The columns of `nodes.csv`. `pandas.DataFrame` takes them as they are."""
        details = self.details
        ids = details.ids
        formed = _OF_FORMED_NODES if self.network else ()
        reasons = {node: reason for reason, nodes in self.missed.items() for node in nodes}
        return {
            "id": list(ids),
            **dict(zip(details.coordinate_names, details.coordinates.T, strict=True)),
            "is_station": details.is_station,
            "station": [ids[node] if node >= 0 else None for node in details.station.tolist()],
            "hops": [None if hops != hops else int(hops) for hops in details.hops.tolist()],
            "updated": ~np.isnan(details.completion_time_s),
            "completion_time_s": details.completion_time_s,
            "image_share": details.held_share,
            "missed_because": [reasons.get(node) for node in ids],
            "energy_j": details.total_energy_j,
            **_by_state("energy_{}_j", ENERGY_STATES, details.energy_j),
            "battery_left_j": details.battery_left_j,
            **_by_state("time_{}_s", TIME_STATES, details.time_s),
            "frames_sent": details.frames_sent,
            "frames_received": details.frames_received,
            "where": list(details.layout.where),
            "extra_energy_j": _or_blank(details.extra_energy_j, len(ids)),
            "readings_lost": _or_blank(details.readings_lost, len(ids), details.is_station),
            "longest_gap_s": _or_blank(details.longest_gap_s, len(ids), details.is_station),
            "no_route_from_s": np.array([self.without_route.get(node, np.nan) for node in ids]),
            **{name: _or_blank(getattr(details, name), len(ids)) for name in formed},
            **{
                name: _or_blank(getattr(details, name), len(ids), details.is_station)
                for name in (_OF_A_ROLLOUT if self.rollout else ())
            },
        }

    def timeline_table(self) -> dict[str, Any]:
        """The columns of `timeline.csv`."""
        details = self.details
        return {
            "time_s": details.sample_times_s,
            "updated": details.updated_by(details.sample_times_s),
            "energy_j": details.sample_energy_j.sum(axis=1),
            **_by_state("energy_{}_j", ENERGY_STATES, details.sample_energy_j),
            "readings_lost": _or_blank(details.sample_readings_lost, len(details.sample_times_s)),
            "silence_s": _or_blank(details.sample_silence_s, len(details.sample_times_s)),
        }


def _or_blank(column: Any, rows: int, blank: NDArray[np.bool_] | None = None) -> Any:
    if not len(column):
        return np.full(rows, np.nan)
    if blank is None:
        return column
    return [
        None if skip or value != value else value
        for value, skip in zip(column.tolist(), blank, strict=True)
    ]


def _by_state(pattern: str, states: tuple[str, ...], table: Any) -> dict[str, Any]:
    return {pattern.format(state): column for state, column in zip(states, table.T, strict=True)}
