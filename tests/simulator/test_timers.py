import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulator.kernel.clock import Clock, DriftingTimer, Timer
from simulator.kernel.streams import Streams


def firings(orders):
    """`orders` maps a time to a delay to start the timer with, or to None to cancel it."""
    clock, fired = Clock(), []
    timer = Timer(clock, lambda: fired.append(clock.now_ns))
    for time_ns, delay_ns in orders.items():
        order = timer.cancel if delay_ns is None else lambda delay=delay_ns: timer.start(delay)
        Timer(clock, order, urgent=True).start(time_ns)
    Timer(clock, clock.stop).start(1000)
    clock.run()
    return fired


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ({0: 10, 1: 3}, [4]),
        ({0: 10, 1: 21}, [22]),
        ({0: 10, 1: None}, []),
        ({0: 9, 1: 2, 5: 4}, [3, 9]),
    ],
)
def test_a_timer_moves_both_ways_and_cancels(orders, expected):
    assert firings(orders) == expected


@given(st.dictionaries(st.integers(0, 60), st.none() | st.integers(0, 30)))
def test_a_timer_fires_exactly_when_no_later_order_came_first(orders):
    times = [*sorted(orders), 1000]
    expected = [
        time + orders[time]
        for time, following in zip(times, times[1:], strict=False)  # noqa: RUF007
        if orders[time] is not None and time + orders[time] < following
    ]
    assert firings(orders) == expected


def test_a_timer_refuses_the_past():
    with pytest.raises(ValueError, match="past"):
        Timer(Clock(), print).start(-1)


def test_a_slow_crystal_fires_late():
    clock = Clock()
    DriftingTimer(clock, clock.stop, 1 + 40e-6).start(10**9)
    clock.run()
    assert clock.now_ns == 10**9 + 40_000


def test_no_two_streams_coincide():
    draws = [
        Streams(seed, replication).scalars(purpose).random()
        for seed in range(8)
        for replication in range(8)
        for purpose in ("mac", "channel", "protocol")
    ]
    assert len(set(draws)) == len(draws)
