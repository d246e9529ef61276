"""The log beside runs of the scenario before and after the fit: errors, and nodes to inspect."""

from dataclasses import dataclass

import numpy as np

from beltsim.calibration import record
from beltsim.calibration.evidence import Evidence
from beltsim.calibration.record import NodeTime
from beltsim.calibration.residuals import Residuals
from scenarios.campaign import Campaign
from scenarios.layouts.graphs import Floats, Mask

_TOLERATED = 0.2  # a typical error below this explains the log, however alike the runs are
_TIMES_CHANCE = 3.0
_MOST_ODD = 1 / 3


@dataclass(frozen=True)
class Verdict:
    explained: bool
    held_out_error: float | None
    held_out_error_before: float | None
    fit_error: float
    chance_error: float
    nodes: list[NodeTime]


def judge(
    campaign: Campaign, evidence: Evidence, before_s: Floats, after_s: Floats, longest_s: float
) -> Verdict:
    """The runs have a row each, with NaN for a node that they did not update."""
    logged_s, is_timed = evidence.times_s, ~np.isnan(evidence.times_s)
    old_s, new_s = (
        np.median(np.nan_to_num(each, nan=np.inf, posinf=np.inf), axis=0)
        for each in (before_s, after_s)
    )
    may_use = usable(evidence, campaign)
    runs = np.log(np.nan_to_num(after_s, nan=longest_s))
    is_odd = Residuals.of(np.log(logged_s), runs, may_use).is_odd

    def error(predicted_s: Floats, among: Mask, truth_s: Floats = logged_s) -> float:
        shares = np.minimum(predicted_s[among], 1e3 * longest_s) / truth_s[among] - 1
        return float(np.median(np.abs(shares)))

    def finding(at: int) -> str | None:
        if np.isinf(new_s[at]):
            return record.UNREACHED if evidence.finished[at] else None
        if not evidence.finished[at]:  # which is no fault if the log may have ended too soon
            is_due = evidence.measure != record.FINISH or (after_s[:, at] < evidence.ended_s).all()
            return record.UNFINISHED if is_due else None
        if is_odd[at]:
            return record.SLOWER if logged_s[at] > new_s[at] else record.FASTER
        return None

    layout, hops = campaign.site.layout, campaign.hops
    roles = np.where(may_use & ~is_odd, record.FITTED, record.UNUSED).astype(object)
    roles[evidence.is_held_out] = record.HELD_OUT
    nodes = [
        NodeTime(
            layout.ids[node],
            layout.where[node],
            int(hops[node]) if np.isfinite(hops[node]) else None,
            roles[at],
            bool(evidence.finished[at]),
            _finite(logged_s[at]),
            _finite(old_s[at]),
            _finite(new_s[at]),
            finding(at),
        )
        for at, node in enumerate(evidence.nodes.tolist())
    ]
    fit_error = error(new_s, may_use)
    chance = float(np.mean([error(new_s, may_use, np.exp(run)) for run in runs]))
    odd_count = sum(node.finding is not None for node in nodes)
    explained = fit_error <= max(_TOLERATED, _TIMES_CHANCE * min(chance, _TOLERATED))
    explained &= odd_count <= max(1, _MOST_ODD * len(nodes))
    held = evidence.is_held_out & is_timed
    errors = (error(each, held) if held.any() else None for each in (new_s, old_s))
    return Verdict(explained, next(errors), next(errors), fit_error, chance, nodes)


def usable(evidence: Evidence, campaign: Campaign) -> Mask:
    """The nodes that the fit may see."""
    is_reached = np.isfinite(campaign.hops[evidence.nodes])
    return np.asarray(~np.isnan(evidence.times_s) & ~evidence.is_held_out & is_reached)


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
