"""How often a comparison's intervals and verdicts are right, on made-up heavy-tailed times.

`tests/beltsim/studies/made_up.py` describes the times. It takes about a minute.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from beltsim.studies.ranking import HIGHER, LOWER, Difference
from beltsim.studies.replications import Quota
from beltsim.studies.result import Study
from beltsim.studies.variants import TIME, Variant
from tests.beltsim.studies import made_up

VARIANTS = 8
ENOUGH_RUNS = 40  # to find one that is twice as fast

Trial = Callable[[np.random.Generator], bool]


def share(trial: Trial, trials: int) -> float:
    rng = np.random.default_rng(1)
    return sum(trial(rng) for _ in range(trials)) / trials


def until_precise(times_s: np.ndarray, precision: float) -> Variant:
    """The first of these runs that `--precision` would make."""
    quota, had, count = Quota(10, len(times_s), precision), 0, 10
    while count != had:
        variant = made_up.variant(times_s[:count])
        had, count = count, quota.next_count(variant)
    return variant


def median_is_covered(runs: int, precision: float | None = None) -> Trial:
    truth = made_up.true_median()

    def trial(rng: np.random.Generator) -> bool:
        times_s = made_up.heavy_tailed(rng, runs)
        variant = until_precise(times_s, precision) if precision else made_up.variant(times_s)
        found = variant.median(TIME)
        return bool(found.low <= truth <= found.high)

    return trial


def any_verdict(study: Study) -> bool:
    found = study.analysis
    pairs = (Difference(*each, TIME, found.test) for each in combinations(found.contenders, 2))
    return any(each.typical_verdict in (LOWER, HIGHER) for each in pairs)


def equals_get_a_verdict(runs: int, precision: float | None = None) -> Trial:
    def trial(rng: np.random.Generator) -> bool:
        table = [*made_up.heavy_tailed(rng, VARIANTS, runs)]
        if precision:
            table = [each[: len(until_precise(each, precision).runs)] for each in table]
        return any_verdict(made_up.comparison(table, precision))

    return trial


def the_fast_one_wins(runs: int) -> Trial:
    def trial(rng: np.random.Generator) -> bool:
        table = made_up.heavy_tailed(rng, VARIANTS, runs)
        table[3] /= 2
        ranking = made_up.comparison(table).analysis.ranking(TIME)
        return bool(ranking.is_clear and ranking.leader.number == 3)

    return trial


def main() -> None:
    for name, trial in [
        *((f"median covered, {n} runs", median_is_covered(n)) for n in (10, 20, ENOUGH_RUNS)),
        ("median covered, --precision 10%", median_is_covered(200, 0.1)),
        *((f"any false verdict, {n} runs", equals_get_a_verdict(n)) for n in (20, ENOUGH_RUNS)),
        ("any false verdict, --precision 10%", equals_get_a_verdict(200, 0.1)),
        *((f"twice as fast wins, {n} runs", the_fast_one_wins(n)) for n in (20, 30, 40, 50)),
    ]:
        print(f"{name:36}{share(trial, 2000):7.1%}", flush=True)


if __name__ == "__main__":
    main()
