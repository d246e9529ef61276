"""Simulating the runs of a study or a plan."""

import gc
import time
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from beltsim.campaigns.metrics import summarise
from beltsim.campaigns.record import Timing
from beltsim.campaigns.traffic import traffic_figures
from beltsim.execution.runner import CampaignBuilder, Runner, RunOptions, open_runner
from beltsim.execution.runs import Run
from beltsim.studies.folder import folder_of
from beltsim.version import __version__
from scenarios.campaign import Campaign
from scenarios.scenario import Scenario
from simulator.campaign.simulation import collector_paused
from simulator.settings import Settings


def open_study(
    kind: str, builder: CampaignBuilder, options: RunOptions, identity: str, most_runs: int
) -> AbstractContextManager[Runner]:
    """`identity` tells whether the runs already in the folder are this study's own."""
    return open_runner(builder, simulate_run, folder_of(kind), options, identity, most_runs)


def heading(kind: str, scenario: Scenario) -> dict[str, Any]:
    """What a study's record begins with."""
    named = {"name": scenario.source, "seed": scenario.seed, "scenario": scenario.to_dict()}
    return {"kind": kind, "version": __version__, **named}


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
    traffic = None if outcome.readings is None else traffic_figures(outcome.readings)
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
        idle_faults=len(outcome.idle_faults),
        readings_arrived_share=traffic.arrived_share if traffic else None,
        readings_p95_delay_s=traffic.p95_delay_s if traffic else None,
        seed=summary.seed,
        timing_simulate_s=round(timing.simulate_s, 6),
    )
