"""One run of a study: how it is simulated, and the row that it leaves."""

import gc
import time
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from beltsim.summary import Timing
from beltsim.tally import summarise
from beltsim.wording import printable
from scenarios.campaign import Campaign
from scenarios.errors import InputError
from simulator.settings import Settings
from simulator.simulation import collector_paused

COMPLETE, INCOMPLETE, FAILED = "complete", "incomplete", "failed"

Label = str | int | float | None  # a varied setting, as its cell shows it
Row = dict[str, Any]

_LONGEST_ERROR = 500


@dataclass(frozen=True, slots=True)
class Run:
    """The columns of `runs.csv` that follow the settings. A failed run has only its error."""

    replication: int
    status: str
    completion_time_s: float | None = None
    energy_j: float | None = None
    worst_node_energy_j: float | None = None
    worst_node: str | None = None
    nodes: int | None = None
    updated: int | None = None
    station_count: int | None = None
    max_hops: int | None = None
    ending: str | None = None
    elapsed_s: float | None = None
    energy_tx_j: float | None = None
    energy_rx_j: float | None = None
    energy_listen_j: float | None = None
    energy_sleep_j: float | None = None
    energy_flash_j: float | None = None
    radio_on_share: float | None = None
    frames_sent: int | None = None
    frames_lost: int | None = None
    seed: int | None = None
    error: str | None = None
    timing_simulate_s: float | None = None

    @classmethod
    def failed(cls, replication: int, cause: BaseException) -> Self:
        kind = "" if isinstance(cause, InputError) else f"{type(cause).__name__}: "
        return cls(replication, FAILED, error=printable(f"{kind}{cause}")[:_LONGEST_ERROR])

    def row(self, settings: Mapping[str, Any]) -> Row:
        figures = {name: getattr(self, name) for name in RUN_COLUMNS if name not in settings}
        return {**settings, **figures}


RUN_COLUMNS = tuple(field.name for field in fields(Run))


def simulate_run(campaign: Campaign, replication: int) -> Run:
    """Whatever a protocol raises becomes a failed run."""
    # A finished world is cyclic garbage. With the collector held back until now it is all in the
    # youngest generation, where freeing it is quick.
    with collector_paused():
        try:
            return _measure(campaign, replication)
        except (Exception, SystemExit) as error:
            return Run.failed(replication, error)
        finally:
            gc.collect(0)


def _measure(campaign: Campaign, replication: int) -> Run:
    started_s = time.perf_counter()
    outcome = campaign.simulate(replication)
    timing = Timing(0.0, time.perf_counter() - started_s)
    # Describing a user's settings needs their module, which a worker lacks and a row does not show.
    summary = summarise(replace(campaign, settings=Settings()), outcome, replication, timing)
    energy_j, worst = summary.energy_j, summary.worst_node
    return Run(
        replication=replication,
        status=summary.status,
        completion_time_s=summary.completion_time_s,
        energy_j=energy_j.total,
        worst_node_energy_j=worst.energy_j if worst else 0.0,
        worst_node=worst.id if worst else None,
        nodes=summary.nodes,
        updated=summary.updated,
        station_count=len(summary.stations),
        max_hops=summary.max_hops,
        ending=summary.ending,
        elapsed_s=summary.elapsed_s,
        energy_tx_j=energy_j.tx,
        energy_rx_j=energy_j.rx,
        energy_listen_j=energy_j.listen,
        energy_sleep_j=energy_j.sleep,
        energy_flash_j=energy_j.flash,
        radio_on_share=summary.radio_on_share,
        frames_sent=summary.frames.sent,
        frames_lost=sum(summary.frames.lost.values()),
        seed=summary.seed,
        timing_simulate_s=round(timing.simulate_s, 6),
    )
