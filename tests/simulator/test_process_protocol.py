"""Protocols written as generators."""

from dataclasses import dataclass

import pytest

import beltsim
from simulator.kernel.clock import MILLISECOND, SECOND
from tests.campaigns import outcome


@dataclass(frozen=True)
class Ping(beltsim.Message):
    header_bytes = 2
    number: int


def run_pair(station, sensor, **keys):
    class Pair(beltsim.ProcessProtocol):
        def run(self):
            return station(self) if self.node.is_station else sensor(self)

    return outcome(nodes=2, protocol=Pair, **keys)


def three_pings(self):
    for number in range(3):
        assert (yield self.send(Ping(number))) is True
        assert not self.node.sending


def test_frames_wait_in_order_and_a_timeout_gives_none():
    seen = []

    def sensor(self):
        self.receive()  # never yielded, so it takes nothing
        yield self.timeout(SECOND)
        for _ in range(4):
            seen.append(((yield self.receive(SECOND)), self.node.now_ns))

    assert run_pair(three_pings, sensor).ending == "protocol_stopped"
    assert seen == [*(((0, Ping(number)), SECOND) for number in range(3)), (None, 2 * SECOND)]


@pytest.mark.parametrize("early_ns", [-1, 0, 1])
def test_no_frame_is_lost_at_the_instant_of_a_timeout(early_ns):
    arrivals, seen = [], []

    def note_arrival(self):
        yield self.receive()
        arrivals.append(self.node.now_ns)

    def sensor(self):
        seen.append((yield self.receive(arrivals[0] - early_ns)))
        while True:
            seen.append((yield self.receive()))

    run_pair(three_pings, note_arrival)
    run_pair(three_pings, sensor)
    assert [frame and frame.message.number for frame in seen] == [None] * (early_ns > 0) + [0, 1, 2]


def test_sending_to_an_address_gives_whether_it_was_acknowledged():
    answers = []

    def station(self):
        answers.append((yield self.send(Ping(0), to=1)))
        yield self.timeout(2 * SECOND)
        answers.append((yield self.send(Ping(1), to=1)))

    def sensor(self):
        yield self.timeout(SECOND)
        self.node.sleep()

    run_pair(station, sensor)
    assert answers == [True, False]


def test_a_crash_ends_the_generator_and_a_reboot_starts_it_afresh():
    ticks = []

    def sensor(self):
        for count in range(3):
            ticks.append((self.node.now_ns // MILLISECOND, count))
            yield self.timeout(SECOND)

    run_pair(three_pings, sensor, faults=[{"nodes": ["1"], "at": "1.5 s", "duration": "2 s"}])
    assert ticks == [(0, 0), (1000, 1), (3500, 0), (4500, 1), (5500, 2)]


@pytest.mark.parametrize(
    ("sensor", "words"),
    [(lambda self: None, "never yields"), (lambda self: (each for each in [5]), "yielded 5")],
)
def test_a_wrong_generator_is_explained(sensor, words):
    with pytest.raises(beltsim.InputError, match=words):
        run_pair(three_pings, sensor)
