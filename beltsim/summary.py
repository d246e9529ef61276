"""The figures of one campaign: all that `result.json` holds."""

from dataclasses import dataclass
from typing import Any

SCHEMA = 1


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


@dataclass(frozen=True)
class StationChoice:
    method: str
    metric: str
    radius: int | float
    lower_bound: int | float
    optimal: bool


@dataclass(frozen=True)
class WorstNode:
    """The battery-powered node that spent the most."""

    id: str
    energy_j: float
    battery_share: float  # of a full battery
    service_days: float  # of normal service that the same energy would have paid for


@dataclass(frozen=True)
class Theory:
    hop_time_s: float  # Δt: in `ideal` as set, else the image's airtime plus `hop_delay`
    time_s: float  # the paper's Eq. 7: hops × Δt
    tx_energy_j: float  # the paper's Eq. 5: bits × N × α
    pipeline_time_s: float  # airtime alone, with pages three hops apart


@dataclass(frozen=True)
class Timing:
    prepare_s: float
    simulate_s: float


@dataclass(frozen=True, repr=False)
class Summary:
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
