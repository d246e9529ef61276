"""The row that one run of a study leaves. Each result column is declared here, and only here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, Self

from beltsim.campaigns.record import Summary
from scenarios.campaign import Campaign
from scenarios.errors import InputError
from scenarios.radio.power_levels import OutOfReach, Transmitters
from scenarios.scenario import Scenario, traits
from scenarios.text.phrases import printable
from simulator.campaign.simulation import Outcome

COMPLETE, INCOMPLETE, FAILED = "complete", "incomplete", "failed"
OUT_OF_REACH = "beyond the chip"  # the ending of a failed run whose radius is
STANDSTILL_SHARE = 1 / 3  # of a run's time, in one wait

Label = str | int | float | None  # a varied setting, as its cell shows it
Row = dict[str, Any]

_LONGEST_ERROR = 500


class Simulated(NamedTuple):
    """What a column is read from."""

    campaign: Campaign
    outcome: Outcome
    summary: Summary


class Column(NamedTuple):
    read: Callable[[Simulated], object]
    title: str  # a column that has one is a measure, which can be plotted
    unit: str  # "s", "J", or none
    mean: bool  # whether `summary.csv` has its mean, as NAME_mean


def column(
    read: Callable[[Simulated], object], title: str = "", unit: str = "", *, mean: bool = False
) -> Any:
    """A field of `Run`. It is None in a failed run, and in a folder from before it existed."""
    return field(default=None, metadata={"column": Column(read, title, unit, mean)})


def _battery_energy_j(run: Simulated) -> float:
    """The energy of all nodes but those on mains, such as the stations and mules."""
    return float(run.outcome.energy_j[run.campaign.has_battery].sum())


def _tx_power_dbm(run: Simulated) -> float | None:
    """The highest level at which any node's chip sends. An energy model has no levels."""
    scenario, coverage = run.campaign.scenario, run.campaign.site.coverage
    if not scenario.radio.is_chip:
        return None
    transmitters = Transmitters(scenario.radio, scenario.source)
    return float(
        transmitters.levels_dbm(coverage.network.send_radius_m, coverage.send_loss_db).max()
    )


def _cure(run: Simulated) -> str | None:
    """The setting that ends its protocol's long waits, if a wait took much of this run."""
    cure, wait = untried_cure(run.campaign.scenario), run.summary.longest_wait
    stood_still = wait is not None and wait.duration_s > STANDSTILL_SHARE * run.summary.elapsed_s
    return f"protocol.{cure[0]}={cure[1]}" if cure and stood_still else None


def _is_deterministic(run: Simulated) -> bool:
    """Whether every replication is this run again."""
    settings = run.campaign.scenario.placement
    is_drawn = settings.at is None and (settings.traits.draws or run.campaign.site.placement.drew)
    return is_exact(run.campaign) and not is_drawn


def untried_cure(scenario: Scenario) -> tuple[str, Any] | None:
    """The parameter that ends rare long waits and its value, unless the scenario has set it."""
    cure = traits(scenario).wait_cure
    return None if cure is None or cure[0] in scenario.protocol.parameters else cure


def is_exact(campaign: Campaign) -> bool:
    """Whether all runs with these stations are the same."""
    scenario = campaign.scenario
    by_chance = scenario.battery.least_charge < 1 or any(f.rate_per_h for f in scenario.faults)
    return not campaign.stack.sends_frames and not by_chance


@dataclass(frozen=True, slots=True)
class Run:
    """The columns of `runs.csv` that follow the settings. A new one goes last."""

    replication: int
    status: str
    completion_time_s: float | None = column(
        lambda run: run.summary.completion_time_s, "Completion time", "s"
    )
    energy_j: float | None = column(lambda run: run.summary.energy_j.total, "Total energy", "J")
    worst_node_energy_j: float | None = column(
        lambda run: worst.energy_j if (worst := run.summary.worst_node) else 0.0,
        "Worst node's energy",
        "J",
    )
    worst_node: str | None = column(lambda run: (worst := run.summary.worst_node) and worst.id)
    nodes: int | None = column(lambda run: run.summary.nodes, "Nodes")
    updated: int | None = column(lambda run: run.summary.updated, "Nodes updated")
    station_count: int | None = column(lambda run: len(run.summary.stations), "Stations", mean=True)
    max_hops: int | None = column(lambda run: run.summary.max_hops, "Most hops", mean=True)
    ending: str | None = column(lambda run: run.summary.ending)
    elapsed_s: float | None = column(lambda run: run.summary.elapsed_s, "Time simulated", "s")
    energy_tx_j: float | None = column(lambda run: run.summary.energy_j.tx, "Sending", "J")
    energy_rx_j: float | None = column(lambda run: run.summary.energy_j.rx, "Receiving", "J")
    energy_listen_j: float | None = column(
        lambda run: run.summary.energy_j.listen, "Listening", "J"
    )
    energy_sleep_j: float | None = column(lambda run: run.summary.energy_j.sleep, "Sleeping", "J")
    energy_flash_j: float | None = column(lambda run: run.summary.energy_j.flash, "Flash", "J")
    radio_on_share: float | None = column(
        lambda run: run.summary.radio_on_share, "Share of the time that radios are on"
    )
    frames_sent: int | None = column(lambda run: run.summary.frames.sent, "Frames sent", mean=True)
    frames_lost: int | None = column(
        lambda run: sum(run.summary.frames.lost.values()), "Frames lost"
    )
    idle_faults: int | None = column(lambda run: len(run.outcome.idle_faults))  # never struck
    seed: int | None = column(lambda run: run.summary.seed)
    error: str | None = None
    timing_simulate_s: float | None = column(lambda run: round(run.summary.timing.simulate_s, 6))
    readings_arrived_share: float | None = column(
        lambda run: (traffic := run.summary.traffic) and traffic.arrived_share,
        "Share of the readings that arrived",
        mean=True,
    )
    readings_p95_delay_s: float | None = column(
        lambda run: (traffic := run.summary.traffic) and traffic.p95_delay_s,
        "Readings' delay, 95th percentile",
        "s",
        mean=True,
    )
    extra_energy_j: float | None = column(
        lambda run: run.summary.extra_energy_j, "Batteries' extra energy", "J", mean=True
    )
    worst_extra_energy_j: float | None = column(
        lambda run: (worst := run.summary.worst_extra_node) and worst.energy_j,
        "Worst node's extra energy",
        "J",
        mean=True,
    )
    goal_time_s: float | None = column(lambda run: run.summary.goal_time_s, "Time to the goal", "s")
    # These leave out the sensors that a scripted fault has killed.
    readings_lost: int | None = column(
        lambda run: (traffic := run.summary.traffic) and traffic.lost - traffic.lost_by_killed,
        "Readings lost",
        mean=True,
    )
    readings_arrived: int | None = column(
        lambda run: (traffic := run.summary.traffic) and traffic.arrived
    )
    longest_gap_s: float | None = column(
        lambda run: (traffic := run.summary.traffic) and traffic.longest_gap_s,
        "Longest gap in a sensor's readings",
        "s",
        mean=True,
    )
    without_route: int | None = column(
        lambda run: len(run.summary.without_route), "Sensors left without a route"
    )
    battery_energy_j: float | None = column(_battery_energy_j, "Battery energy", "J", mean=True)
    longest_wait_s: float | None = column(
        lambda run: (wait := run.summary.longest_wait) and wait.duration_s, "Longest wait", "s"
    )
    cure: str | None = column(_cure)
    tx_power_dbm: float | None = column(_tx_power_dbm, "Transmit power in dBm", mean=True)
    deterministic: bool | None = column(_is_deterministic)
    formed_s: float | None = column(
        lambda run: (net := run.summary.network) and net.formed_s, "Time to form", "s", mean=True
    )
    mend_s: float | None = column(
        lambda run: (net := run.summary.network) and net.mend_s, "Longest time to mend", "s"
    )
    control_frames: int | None = column(
        lambda run: (net := run.summary.network) and net.control_frames, "Control frames", mean=True
    )
    parent_changes: int | None = column(
        lambda run: (net := run.summary.network) and net.parent_changes, "Changes of parent"
    )
    finished_s: float | None = column(
        lambda run: (out := run.summary.rollout) and out.finished_s,
        "Time until the last node is back",
        "s",
        mean=True,
    )
    windows_used: int | None = column(
        lambda run: (out := run.summary.rollout) and out.windows_used, "Windows used", mean=True
    )
    longest_silence_s: float | None = column(
        lambda run: (out := run.summary.rollout) and out.longest_silence_s,
        "Longest silence",
        "s",
        mean=True,
    )
    activated: int | None = column(
        lambda run: (out := run.summary.rollout) and out.activated,
        "Sensors on the new firmware",
        mean=True,
    )
    rolled_back: int | None = column(
        lambda run: (out := run.summary.rollout) and out.rolled_back,
        "Sensors rolled back",
        mean=True,
    )
    halted: bool | None = column(lambda run: (out := run.summary.rollout) and out.halted)

    @classmethod
    def of(cls, run: Simulated) -> Self:
        figures: Row = {name: each.read(run) for name, each in COLUMNS.items()}
        return cls(run.summary.replication, run.summary.status, **figures)

    @classmethod
    def failed(cls, replication: int, cause: BaseException) -> Self:
        kind = "" if isinstance(cause, InputError) else f"{type(cause).__name__}: "
        error = printable(f"{kind}{cause}")[:_LONGEST_ERROR]
        ending = OUT_OF_REACH if isinstance(cause, OutOfReach) else None
        return cls(replication, FAILED, ending=ending, error=error)

    def row(self, settings: Mapping[str, Any]) -> Row:
        figures = {name: getattr(self, name) for name in RUN_COLUMNS if name not in settings}
        return {**settings, **figures}


RUN_COLUMNS = tuple(each.name for each in fields(Run))
COLUMNS: Mapping[str, Column] = {
    each.name: each.metadata["column"] for each in fields(Run) if each.metadata
}

Simulate = Callable[[Campaign, int], Run]  # from a campaign and a replication; it never raises
