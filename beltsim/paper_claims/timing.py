"""Measuring CPU times again and again, until an interval decides a case."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from beltsim.paper_claims.claim import Measurement, Rule
from beltsim.paper_claims.experiments import Experiments, Shape, Siting
from beltsim.paper_claims.intervals import Interval, around_ratio

_LEAST_RUNS = 3  # for an interval
_MOST_RUNS = 12
_NOISE = 2  # the factor by which a busy machine is taken to move the ratio of two single runs


def until_decided(
    rule: Rule,
    case: Measurement,
    sample: Callable[[int], float],
    looks: Sequence[int],
    interval_of: Callable[[Sequence[float]], Interval] = around_ratio,
) -> tuple[Measurement, int]:
    """`case` as measured by `sample` in turn 0, 1 and so on, and the number of turns it took."""
    samples: list[float] = []
    for turns in looks:
        samples += map(sample, range(len(samples), turns))
        mean, low, high = interval_of(samples)
        case = replace(case, measured=mean, interval=(low, high))
        if rule.outcome(case) is not None:
            break
    return case, len(samples)


@dataclass(frozen=True)
class Runner:
    """One method on one problem, and its runs so far."""

    experiments: Experiments
    shape: Shape
    method: str
    count: int
    runs: list[Siting]

    def run(self, turn: int) -> Siting:
        if turn == len(self.runs):
            limit_s = self.experiments.sizes.race_limit_s
            self.runs.append(
                self.experiments.site(self.shape, self.method, self.count, limit_s, turn)
            )
        return self.runs[turn]

    def warm_up(self) -> None:
        """A first run, and enough more for an interval if they are quick."""
        if _LEAST_RUNS * self.run(0).cpu_s <= self.experiments.sizes.race_limit_s / 2:
            for turn in range(_LEAST_RUNS):
                self.run(turn)

    @property
    def limited(self) -> bool:
        return any(run.limited for run in self.runs)

    @property
    def times_s(self) -> list[float]:
        return [run.cpu_s for run in self.runs]


def race(rule: Rule, case: Measurement, ours: Runner, rival: Runner) -> Measurement:
    """`case` as the ratio of their times. It ends undecided once the two have had their time.

    A run that its limit stopped would have taken longer, which leaves one end of the interval open.
    """
    ratios: list[float] = []
    left_s = ours.experiments.sizes.race_limit_s
    for turn in range(_MOST_RUNS):
        mine, theirs = ours.run(turn), rival.run(turn)
        ratios.append(mine.cpu_s / theirs.cpu_s)
        mean, low, high = around_ratio(ratios)
        if len(ratios) < _LEAST_RUNS:
            low, high = min(ratios) / _NOISE, max(ratios) * _NOISE
        interval = None if rival.limited else low, None if ours.limited else high
        case = replace(case, measured=mean, interval=interval, limited=None in interval)
        left_s -= mine.cpu_s + theirs.cpu_s
        if rule.outcome(case) is not None or case.limited or left_s < 0:
            break
    return case
