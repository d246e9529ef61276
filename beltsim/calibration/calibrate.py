"""`calibrate`: fit a few settings to the log of a past update."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from beltsim.calibration.evidence import Evidence, evidence_from
from beltsim.calibration.folder import FOLDER, write_calibration
from beltsim.calibration.inference import Estimate, estimate, runs_needed
from beltsim.calibration.record import FINISH, KIND
from beltsim.calibration.residuals import Residuals
from beltsim.calibration.result import Calibration
from beltsim.calibration.trials import SameStations, Stopwatch, Trials
from beltsim.calibration.unknowns import Unknown, unknowns_for
from beltsim.calibration.verdict import judge, usable
from beltsim.execution.fingerprints import digest
from beltsim.execution.runner import open_runner
from beltsim.output.folder import Folder
from beltsim.studies.arguments import fixed_changes, read_run_options
from beltsim.studies.simulation import heading
from scenarios.campaign import Campaign
from scenarios.errors import gathered_warnings, warn
from scenarios.layouts.graphs import Floats
from scenarios.loading import Source, load_scenario, read_draft
from scenarios.readers.update_logs import read_update_log
from scenarios.scenario import Scenario
from scenarios.settings.base import input_name
from scenarios.settings.hashes import file_hash
from scenarios.settings.uncertain import SECTION
from simulator.kernel.streams import Streams

_CHECKS_BEFORE, _CHECKS_AFTER = 5, 9  # runs, whose median is the prediction


@gathered_warnings()
def calibrate(
    scenario: Source = "mine",
    overrides: Mapping[str, Any] | None = None,
    *,
    log: str | os.PathLike[str],
    fit: str | Iterable[str] | None = None,
    start: str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: Folder | None = None,
    progress: bool = False,
) -> Calibration:
    """Fit the keys `fit` so that the scenario's times agree with the file `log`.

    The scenario describes that update: its network, stations, stack and image. Without `fit`, the
    keys are those that matter for the stack. A key may bring its range, as "radio.loss=0..0.3".
    `start` is the clock time at which the update began, if the log has only the ends.
    """
    options = read_run_options(jobs, scheduler, out, progress)
    draft, fixed, path = (
        read_draft(scenario),
        fixed_changes(overrides, seed),
        Path(log).expanduser(),
    )
    own, update_log = load_scenario(draft, fixed), read_update_log(path, start)

    def load(changes: dict[str, Any]) -> Scenario:
        kept = {key: value for key, value in fixed.items() if key not in changes}
        if "image.size" in changes:
            kept = {key: value for key, value in kept.items() if not key.startswith("image.")}
        with gathered_warnings(silent=True):  # of values that the user never chose
            return load_scenario(draft, {**kept, SECTION: None, **changes})

    builder = SameStations()
    campaign = builder.campaign(own)
    evidence = evidence_from(update_log, campaign)
    unknowns = unknowns_for(campaign, fit, load)
    inputs = {input_name(path): file_hash(path) or ""}
    identity = digest(
        [
            heading(KIND, own)["version"],
            builder.inputs.fingerprint(own),
            unknowns,
            update_log.entries,
        ]
    )
    total = sum(runs_needed(len(unknowns))) + _CHECKS_BEFORE + _CHECKS_AFTER
    stopwatch = Stopwatch(evidence.nodes.tolist(), evidence.measure)
    with open_runner(builder, stopwatch, FOLDER, options, identity, total) as runner:
        journal = runner.journal
        runner.progress.expect(total)
        trials = Trials(runner, load, campaign, evidence, options.folder, heading(KIND, own))
        found = _fit(trials, unknowns, evidence, campaign)
        values = {
            each.key: each.own if at in found.held else each.value_at(found.best[at])
            for at, each in enumerate(unknowns)
        }
        before = {each.key: each.own for each in unknowns}
        before_s, after_s = (  # on the same random numbers
            trials.times_s([(_written(unknowns, which), run) for run in range(1, count + 1)], True)
            for which, count in ((before, _CHECKS_BEFORE), (values, _CHECKS_AFTER))
        )
        runner.stop()
        verdict = judge(campaign, evidence, before_s, after_s, trials.longest_s)
        if not verdict.explained and own.serves_in_turn and evidence.measure == FINISH:
            warn(
                f"{path.name} has only finishing times, so each station is taken to serve its "
                "nearest nodes first, with no pause. If it did not, add each node's start."
            )
        ranges = _ranges(unknowns, found)
        fitted = {
            each.key: {
                "value": values[each.key],
                **{end: ranges[each.key][end] for end in ("low", "high")},
            }
            for at, each in enumerate(unknowns)
            if at not in found.held
        }
        known = [each for each in unknowns if each.key in fitted]
        table = load(_written(known, values)).to_dict()
        table[SECTION] = _intervals(own, known, fitted)
        result = Calibration(
            **{key: heading(KIND, own)[key] for key in ("version", "name", "seed")},
            log=path.name,
            measure=evidence.measure,
            fitted=fitted,
            unidentified=[key for key in values if key not in fitted],
            ranges=ranges,
            confounded_with={
                unknowns[at].key: unknowns[rival].key
                for at, rival in found.held.items()
                if rival is not None
            },
            before=before,
            units={each.key: each.unit for each in unknowns},
            **vars(verdict),
            runs=total,
            scenario={key: value for key, value in table.items() if key != SECTION or value},
            inputs=builder.inputs.hashes() | inputs,
            warnings=journal.warnings(),
        )
        journal.finish(lambda stage: write_calibration(result, stage, trials.rows))
    return result


def _fit(
    trials: Trials, unknowns: Sequence[Unknown], evidence: Evidence, campaign: Campaign
) -> Estimate:
    logged, may_use = np.log(evidence.times_s), usable(evidence, campaign)

    def simulate(places: Floats, replications: list[int]) -> Floats:
        values = (
            {
                each.key: each.written(each.value_at(at))
                for each, at in zip(unknowns, row, strict=True)
            }
            for row in places.tolist()
        )
        times_s = trials.times_s(list(zip(values, replications, strict=True)))
        return np.log(np.fmin(times_s, trials.longest_s))

    return estimate(
        simulate,
        lambda runs: Residuals.of(logged, runs, may_use),
        np.array([each.place_of(each.own) for each in unknowns]),
        Streams(campaign.scenario.seed).arrays("calibration"),
    )


def _written(unknowns: Sequence[Unknown], values: Mapping[str, float]) -> dict[str, Any]:
    return {each.key: each.written(values[each.key]) for each in unknowns}


def _ranges(unknowns: Sequence[Unknown], found: Estimate) -> dict[str, dict[str, float]]:
    return {
        each.key: {
            "low": each.value_at(low),
            "high": each.value_at(high),
            "searched_low": each.low,
            "searched_high": each.high,
        }
        for each, (low, high) in zip(unknowns, found.intervals.tolist(), strict=True)
    }


def _intervals(
    own: Scenario, known: Sequence[Unknown], fitted: Mapping[str, Mapping[str, float]]
) -> dict[str, list[Any]]:
    """The table [uncertain]: the fit's intervals, and the scenario's own for other keys."""
    intervals: dict[str, list[Any]] = own.to_dict().get(SECTION, {})
    for each in known:
        low, high = fitted[each.key]["low"], fitted[each.key]["high"]
        intervals.pop(each.key, None)
        if low < high:
            intervals[each.key] = [each.written(low), each.written(high)]
    return intervals
