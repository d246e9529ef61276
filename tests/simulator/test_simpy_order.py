"""Timers and SimPy processes come up in the order that an unchanged SimPy gives."""

import heapq
import math

import pytest
import simpy
from hypothesis import given
from hypothesis import strategies as st
from simpy.events import NORMAL, URGENT

from simulator.kernel import event_queue
from simulator.kernel.clock import Clock, Timer

END_NS = 1000
# Few distinct delays make many ties. A chain starts its next link as each one comes up.
LINKS = st.tuples(st.sampled_from(["timer", "urgent", "process"]), st.integers(0, 4))
CHAINS = st.lists(st.lists(LINKS, min_size=1, max_size=8), min_size=1, max_size=25)


def start_chains(chains, env, start_timer):
    log = []

    def follow(number, links):
        log.append((env.now, number, len(links)))
        if not links:
            return
        (kind, delay_ns), *rest = links

        def process():
            yield env.timeout(delay_ns)
            follow(number, rest)

        if kind == "process":
            env.process(process())
        else:
            start_timer(delay_ns, kind == "urgent", lambda: follow(number, rest))

    for number, links in enumerate(chains):
        follow(number, links)
    return log


@given(CHAINS)
def test_the_order_is_that_of_an_unchanged_simpy(chains):
    env = simpy.Environment()

    def simpy_timer(delay_ns, urgent, callback):
        event = env.event()
        event._ok, event._value = True, None
        event.callbacks.append(lambda _: callback())
        env.schedule(event, URGENT if urgent else NORMAL, delay_ns)

    expected = start_chains(chains, env, simpy_timer)
    env.run(END_NS)

    clock = Clock()
    log = start_chains(
        chains, clock.env, lambda delay, urgent, call: Timer(clock, call, urgent).start(delay)
    )
    Timer(clock, clock.stop).start(END_NS)
    clock.run()
    assert log == expected


def test_a_process_may_wait_a_fraction_of_a_nanosecond_or_for_ever():
    clock, log = Clock(), []

    def wait(delay_ns):
        yield clock.env.timeout(delay_ns)
        log.append(clock.env.now)

    for delay_ns in (math.inf, 2.5, 1.5):
        clock.env.process(wait(delay_ns))
    Timer(clock, lambda: log.append(clock.env.now)).start(2)
    Timer(clock, clock.stop).start(3)
    clock.run()
    assert log == [1.5, 2, 2.5]


def test_an_error_in_a_process_ends_the_run():
    clock = Clock()

    def fail():
        yield clock.env.timeout(5)
        raise KeyError("mine")

    clock.env.process(fail())
    with pytest.raises(KeyError, match="mine"):
        clock.run()


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 9) | st.floats(0, 9)), max_size=200))
def test_the_queue_gives_what_heapq_gives(steps):
    ours, theirs = [], []
    for ticket, (step, time) in enumerate(steps):
        entry = own = (time, ticket % 2, ticket, None)
        if isinstance(time, int) and ticket % 3:
            own = event_queue.Alarm(*entry)
        if step == 0:
            assert event_queue.push_pop(ours, own)[:] == heapq.heappushpop(theirs, entry)
        else:
            (event_queue.push if step == 1 else heapq.heappush)(ours, own)
            heapq.heappush(theirs, entry)
    assert [event_queue.pop(ours)[:] for _ in theirs] == sorted(theirs)


def test_simpy_knows_the_time_and_the_next_timer_whenever_it_is_first_asked():
    clock, seen = Clock(), []
    Timer(clock, lambda: seen.append((clock.env.now, clock.env.peek()))).start(5)
    Timer(clock, clock.stop).start(8)
    Timer(clock, clock.stop).start(10**30)
    clock.run()
    assert seen == [(5, 8)]
