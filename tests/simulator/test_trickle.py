from itertools import accumulate

import pytest

from simulator.kernel.clock import SECOND
from simulator.kernel.trickle import Trickle
from tests.simulator.bench import Bench


def trickle_on_a_bench(redundancy=1, rounds=None):
    bench, spoken = Bench([(0, 1)]), []
    node = bench.nodes[0]
    trickle = Trickle(
        node, lambda: spoken.append(node.now_ns / SECOND), SECOND, 8 * SECOND, redundancy, rounds
    )
    trickle.reset()
    return bench, trickle, spoken


def test_it_speaks_all_over_the_second_half_of_each_doubling_interval():
    bench, _, spoken = trickle_on_a_bench()
    intervals = [1, 2, 4] + 300 * [8]
    bench.run(sum(intervals) * SECOND)
    rounds = zip(spoken, accumulate([0, *intervals[:-1]]), intervals, strict=True)
    shares = [(time - start) / interval for time, start, interval in rounds]
    assert 0.5 <= min(shares) < 0.52 and 0.98 < max(shares) < 1


def test_resets_at_the_shortest_interval_do_not_put_it_off():
    bench, trickle, spoken = trickle_on_a_bench()
    for tenth in range(100):
        bench.at(tenth * SECOND // 10 + 1, trickle.reset)
    bench.run(10 * SECOND + 2)
    assert len(spoken) >= 9


@pytest.mark.parametrize(("redundancy", "times"), [(1, 0), (2, 1), (0, 1)])
def test_it_is_suppressed_by_k_consistent_messages_unless_k_is_zero(redundancy, times):
    bench, trickle, spoken = trickle_on_a_bench(redundancy)
    trickle.heard_consistent()
    bench.run(SECOND)
    assert len(spoken) == times


def test_it_stops_after_its_rounds():
    bench, _, spoken = trickle_on_a_bench(rounds=3)
    bench.run(100 * SECOND)
    assert len(spoken) == 3
