"""Loading a scenario, running it, and reading a saved result."""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from beltsim.files.result import ANIMATION_FILE, read_result, result_folder, write_result
from beltsim.files.traces import open_traces
from beltsim.result import Result
from beltsim.summary import Timing
from beltsim.tally import detail, summarise
from scenarios.campaign import build_campaign
from scenarios.errors import InputError
from scenarios.loading import Source, load_scenario, saved_replication
from scenarios.scenario import Scenario


def load(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
) -> Scenario:
    """A validated scenario from a bundled name, a TOML file, a layout file, a result or a dict.

    `overrides` changes it by dotted key, as in `{"radio.loss": 0.1}`. None removes a key.
    """
    return load_scenario(
        scenario, {**(overrides or {}), **({} if seed is None else {"seed": seed})}
    )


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
) -> Result:
    """Simulate one campaign. One that cannot finish returns too, with its `status` saying so.

    `replication` repeats that run of a study. `trace`, `pcap` and `gif` add files to `out`.
    """
    started_s = time.perf_counter()
    if out is None and (trace or pcap or gif):
        raise InputError("--trace, --pcap and --gif write files: say where with --out DIR.")
    if replication is None:
        replication = saved_replication(scenario)
    if replication < 0:
        raise InputError("replications are numbered from 0.")
    campaign = build_campaign(load(scenario, overrides, seed=seed), replication)
    with ExitStack() as stack:
        # The folder comes first, so that a bad one is found before the wait.
        stage = None
        if out is not None:
            stage = stack.enter_context(result_folder(Path(out), campaign.scenario.to_dict()))
        prepared_s = time.perf_counter()
        with open_traces(campaign, stage, trace, pcap) as observer, _bar(progress) as on_progress:
            outcome = campaign.simulate(replication, observer, True, on_progress)
        timing = Timing(prepared_s - started_s, time.perf_counter() - prepared_s)
        summary = summarise(campaign, outcome, replication, timing)
        result = Result(**vars(summary), details=detail(campaign, outcome))
        if stage is not None:
            write_result(result, stage)
            if gif:
                result.save_gif(stage / ANIMATION_FILE)
    return result


def read(folder: str | os.PathLike[str]) -> Result:
    """The result that `run` saved in `folder`."""
    return read_result(Path(folder))


@contextmanager
def _bar(shown: bool) -> Iterator[Callable[[float], None] | None]:
    if not shown:
        yield None
        return
    from tqdm import tqdm

    shape = "Image delivered {percentage:3.0f}% |{bar}| {elapsed}"
    with tqdm(total=1.0, bar_format=shape, leave=False, miniters=0) as bar:
        yield lambda share: bar.update(share - bar.n)
