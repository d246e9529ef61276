"""Settings that may end a protocol's rare long waits, against which more stations do little."""

from beltsim.execution.runs import untried_cure
from beltsim.plans.candidates import Candidate
from beltsim.plans.goal import Goal
from beltsim.plans.record import CONFIRMATION_BLOCK, Cure
from beltsim.plans.trials import TrialRunner


def tried_cure(candidate: Candidate, goal: Goal, runner: TrialRunner) -> Cure | None:
    """Test the candidate with that setting, unless the scenario has chosen its own."""
    if (cure := untried_cure(candidate.scenario)) is None:
        return None
    key, value = cure
    setting = f"protocol.{key}={value}"
    most = goal.confirming_runs(1, misses=1)
    runner.say(f"Up to {most:,} more runs show whether {setting} ends the long waits.")
    cured = candidate.varied(setting, {f"protocol.{key}": value})
    runner.expect(goal.confirming_runs(1))
    fresh = range(CONFIRMATION_BLOCK, 2 * CONFIRMATION_BLOCK)
    works = goal.is_confirmed(runner.runs(cured, fresh), 1)
    runs = runner.variant(cured).runs
    return Cure(setting, len(cured.nodes), len(runs), sum(map(goal.met_by, runs)), works)
