"""Simulating the runs of a study or a plan."""

import gc
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

from beltsim.campaigns.metrics import summarise
from beltsim.campaigns.record import Timing
from beltsim.execution.runner import CampaignBuilder, Runner, RunOptions, open_runner
from beltsim.execution.runs import Run, Simulated
from beltsim.studies.folder import folder_of
from beltsim.studies.variants import Variant
from beltsim.version import __version__
from scenarios.campaign import Campaign
from scenarios.scenario import Scenario
from simulator.campaign.simulation import collector_paused


def open_study(
    kind: str,
    builder: CampaignBuilder,
    options: RunOptions,
    identity: str,
    most_runs: int,
    variants: Sequence[Variant] = (),
) -> AbstractContextManager[Runner]:
    """A runner for a study. `identity` tells whether the runs in its folder are its own."""
    return open_runner(
        builder, simulate_run, folder_of(kind, variants), options, identity, most_runs
    )


def heading(kind: str, scenario: Scenario) -> dict[str, Any]:
    """What a study's record begins with."""
    named = {"name": scenario.source, "seed": scenario.seed, "scenario": scenario.to_dict()}
    return {"kind": kind, "version": __version__, **named}


def simulate_run(campaign: Campaign, replication: int) -> Run:
    """The row of one run. Whatever a protocol raises becomes a failed run."""
    # A finished world is cyclic garbage. With the collector held back until now it is all in the
    # youngest generation, where freeing it is quick.
    with collector_paused():
        try:
            return Run.of(simulated(campaign, replication))
        except (Exception, SystemExit) as error:
            return Run.failed(replication, error)
        finally:
            gc.collect(0)


def simulated(campaign: Campaign, replication: int) -> Simulated:
    started_s = time.perf_counter()
    outcome = campaign.simulate(replication)
    timing = Timing(0.0, time.perf_counter() - started_s)
    baseline = None
    if campaign.scenario.battery.measure_extra:
        baseline = campaign.without_update(replication, outcome.elapsed_ns)
    summary = summarise(campaign, outcome, replication, timing, baseline)
    return Simulated(campaign, outcome, summary)
