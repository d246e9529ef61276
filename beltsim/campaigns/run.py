"""`run`: simulating one campaign."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from beltsim.campaigns.advice import advise
from beltsim.campaigns.batteries import idle_remarks
from beltsim.campaigns.folder import ANIMATION_FILE, FOLDER, unwritten, write_campaign
from beltsim.campaigns.metrics import detail, summarise, with_locations
from beltsim.campaigns.record import Timing
from beltsim.campaigns.result import Result
from beltsim.campaigns.text import idle_fault_remarks
from beltsim.campaigns.traces import Traces, open_traces, require_frames
from scenarios.campaign import build_campaign
from scenarios.errors import InputError, gathered_warnings, warn, warnings_so_far
from scenarios.loading import Source, load, saved_replication
from scenarios.processes import Process
from scenarios.settings.hashes import input_hashes
from scenarios.settings.paths import input_files
from scenarios.site.faults import locate_faults
from scenarios.user_code import code_files


@gathered_warnings()
def run(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
    replication: int | None = None,
    out: str | os.PathLike[str] | None = None,
    trace: bool = False,
    pcap: bool = False,
    gif: bool = False,
    progress: bool = False,
    processes: Process | Iterable[Process] = (),
) -> Result:
    """Simulate one campaign. One that cannot finish returns too, with its `status` saying so.

    `replication` repeats that run of a study. `trace`, `pcap` and `gif` add files to `out`.
    Each of `processes` is called with the campaign, and runs beside it as a SimPy process.
    """
    started_s = time.perf_counter()
    if out is None and (trace or pcap or gif):
        raise InputError("--trace, --pcap and --gif write files: say where with --out DIR.")
    if replication is None:
        replication = saved_replication(scenario)
    if replication < 0:
        raise InputError("replications are numbered from 0.")
    processes = [processes] if callable(processes) else list(processes)
    campaign = build_campaign(load(scenario, overrides, seed=seed), replication)
    locate_faults(campaign.scenario, campaign.site)  # bad input is named before a bad folder
    if pcap:
        require_frames(campaign)
    inputs = [*input_files(campaign.scenario.to_dict()), *code_files(campaign.scenario)]
    hashes = input_hashes(inputs)
    without = unwritten(campaign.site.layout, trace, pcap, gif)
    with FOLDER.staged_if_given(out, inputs, without) as stage:
        prepared_s = time.perf_counter()
        traces = partial(open_traces, campaign, stage, trace, pcap)
        with _bar(progress) as on_progress:
            outcome = campaign.simulate(replication, None, True, on_progress, processes, traces)
        timing = Timing(prepared_s - started_s, time.perf_counter() - prepared_s)
        baseline = campaign.without_update(
            replication, outcome.elapsed_ns, outcome.improvised_faults
        )
        summary = summarise(campaign, outcome, replication, timing, baseline)
        summary = with_locations(summary, campaign.site.layout)
        for remark in idle_fault_remarks(campaign.scenario, outcome):
            warn(remark)
        for remark in idle_remarks(campaign, summary.idle):
            warn(remark)
        summary = replace(summary, advice=advise(campaign, outcome), radio=campaign.radio_in_use)
        summary = replace(summary, warnings=warnings_so_far(), inputs=hashes)
        result = Result(**vars(summary), details=detail(campaign, outcome, baseline))
        if stage is not None:
            write_campaign(result, stage)
            if gif:
                result.save_gif(stage / ANIMATION_FILE)
    return replace(result, _traces=Traces.in_folder(Path(out))) if out and trace else result


@contextmanager
def _bar(shown: bool) -> Iterator[Callable[[float], None] | None]:
    if not shown:
        yield None
        return
    from beltsim.output.progress import Progress

    with Progress(shown, total=1.0) as progress:
        progress.describe("Image delivered")
        yield lambda share: progress.advance(share - progress.done)
