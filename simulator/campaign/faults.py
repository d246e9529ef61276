"""Things going wrong: crashes, roof falls and noisy stretches, scripted, daily or at random."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from simulator.hardware.radio import Link
from simulator.kernel.clock import SECOND, Timer
from simulator.kernel.timetable import Timetable
from simulator.world import World

_FOR_EVER_S = 1e12


@dataclass(frozen=True)
class Crash:
    nodes: Sequence[int]


@dataclass(frozen=True)
class Cut:
    nodes: Sequence[int]  # on either side of the fall
    pairs: Sequence[tuple[int, int]]  # every link that passed through it


@dataclass(frozen=True)
class Jam:
    nodes: Sequence[int]
    loss: float
    noise_mw: float = 0.0


Harm = Crash | Cut | Jam


@dataclass(frozen=True)
class Fault:
    harm: Harm
    at_ns: int
    duration_ns: int | None  # None is for good
    during: Timetable | None = None  # within that time, it is on only while this is open

    def spells(self) -> Iterator["Fault"]:
        """Each unbroken spell of it, in order."""
        if self.during is None:
            yield self
            return
        last_ns = None if self.duration_ns is None else self.at_ns + self.duration_ns
        for from_ns, until_ns in self.during.openings(self.at_ns):
            if last_ns is not None and from_ns >= last_ns:
                return
            ends_ns = [end_ns for end_ns in (until_ns, last_ns) if end_ns is not None]
            yield Fault(self.harm, from_ns, min(ends_ns) - from_ns if ends_ns else None)


@dataclass(frozen=True)
class RandomFaults:
    """Each of `places` is struck at `rate_per_s`, as a Poisson process."""

    places: int
    harm_at: Callable[[int], Harm]
    rate_per_s: float
    at_ns: int
    until_ns: int | None
    duration_ns: int | None
    during: Timetable | None = None  # none strikes while this is closed


class FaultInjector:
    """Does each harm at its time, and undoes it. Harms may overlap."""

    def __init__(self, world: World, faults: Sequence[Fault | RandomFaults]) -> None:
        self._world = world
        self._jams: dict[int, list[Jam]] = {}
        self.repairs_due_ns = 0  # when all the harm so far that ends will have ended
        self.scripted_repairs_due_ns = 0
        self.improvised: list[Fault] = []
        self.idle = set(range(len(faults)))  # the faults that have yet to strike
        for number, fault in enumerate(faults):
            if isinstance(fault, Fault):
                self._await_next(number, fault.spells())
            else:
                _RandomStrikes(self, world, fault, number)

    def strike(self, harm: Harm, duration_ns: int | None) -> None:
        self._apply(harm, True, duration_ns is None)
        if duration_ns is None:
            self._world.lasting_harm += 1
        else:
            self._after(duration_ns, partial(self._apply, harm, False, False))
            self.repairs_due_ns = max(self.repairs_due_ns, self._world.clock.now_ns + duration_ns)

    def improvise(self, fault: Fault) -> None:
        """Strike for a user's process, and remember it for the run with no update."""
        self.improvised.append(fault)
        self.strike_scripted(fault)

    def strike_scripted(self, fault: Fault) -> None:
        """Strike now. Unlike a random outage, this one holds back the stall limit."""
        self.strike(fault.harm, fault.duration_ns)
        ends_ns = fault.at_ns + (fault.duration_ns or 0)
        self.scripted_repairs_due_ns = max(self.scripted_repairs_due_ns, ends_ns)

    def _await_next(self, number: int, spells: Iterator[Fault]) -> None:
        if (spell := next(spells, None)) is not None:
            wait_ns = spell.at_ns - self._world.clock.now_ns
            self._after(wait_ns, partial(self._strike_listed, number, spell, spells))

    def _strike_listed(self, number: int, spell: Fault, later: Iterator[Fault]) -> None:
        self.idle.discard(number)
        self.strike_scripted(spell)
        self._await_next(number, later)

    def _after(self, delay_ns: int, action: Callable[[], None]) -> None:
        Timer(self._world.clock, action, urgent=True).start(delay_ns)

    def _apply(self, harm: Harm, begins: bool, for_good: bool) -> None:
        if isinstance(harm, Crash):
            self._crash(harm, begins, for_good)
        elif isinstance(harm, Cut):
            self._cut(harm, begins, for_good)
        else:
            self._jam(harm, begins, for_good)

    def _crash(self, crash: Crash, begins: bool, for_good: bool) -> None:
        world = self._world
        for node in crash.nodes:
            device = world.devices[node]
            if not begins:
                world.bring_up(device)
                continue
            if not world.is_faulty(device):
                world.note(node, "crash")
            world.take_down(device, for_good)

    def _cut(self, cut: Cut, begins: bool, for_good: bool) -> None:
        for link in self._links_between(cut.pairs):
            link.cuts += 1 if begins else -1
            link.severed = link.severed or for_good
            self._world.channel.relink(link.sender, link.sender.all_links)
            if not link.cuts:
                self._world.runner.reconnect(self._world.devices[link.sender.index])
        for node in cut.nodes:
            self._world.note(node, "cut" if begins else "mend")

    def _links_between(self, pairs: Sequence[tuple[int, int]]) -> list[Link]:
        return [
            link
            for first, second in pairs
            for sender, receiver in ((first, second), (second, first))
            for link in self._world.devices[sender].radio.all_links
            if link.receiver.index == receiver
        ]

    def _jam(self, jam: Jam, begins: bool, for_good: bool) -> None:
        for node in jam.nodes:
            device, jams = self._world.devices[node], self._jams.setdefault(node, [])
            if begins:
                jams.append(jam)
            else:
                jams.remove(jam)
            device.radio.catch_up()
            device.radio.jam_loss = 1.0 - math.prod([1.0 - each.loss for each in jams])
            device.radio.jam_mw = math.fsum(each.noise_mw for each in jams)
            device.deafened = device.deafened or (for_good and jam.loss >= 1)
            self._world.note(node, "jam" if begins else "unjam")


class _RandomStrikes:
    """Draws from a stream of its own, so that compared protocols meet the same faults."""

    def __init__(
        self, injector: FaultInjector, world: World, faults: RandomFaults, number: int
    ) -> None:
        self._injector = injector
        self._clock = world.clock
        self._faults = faults
        self._number = number
        self._random = world.streams.scalars(f"faults {number}")
        self._timer = Timer(world.clock, self._strike, urgent=True)
        self._wait(faults.at_ns)

    def _wait(self, first_ns: int) -> None:
        faults = self._faults
        rate_per_s = faults.rate_per_s * faults.places
        if rate_per_s > 0:
            wait_s = min(self._random.expovariate(rate_per_s), _FOR_EVER_S)
            delay_ns = first_ns + round(wait_s * SECOND)
            if faults.until_ns is None or self._clock.now_ns + delay_ns <= faults.until_ns:
                self._timer.start(delay_ns)

    def _strike(self) -> None:
        faults = self._faults
        if faults.during is None or faults.during.is_open(self._clock.now_ns):
            harm = faults.harm_at(self._random.randrange(faults.places))
            self._injector.idle.discard(self._number)
            self._injector.strike(harm, faults.duration_ns)
        self._wait(0)
