"""Stations on the move. A mule is on the air from when it sets out until it arrives."""

import math
from collections.abc import Iterator

import numpy as np

from simulator.hardware.radio import Link
from simulator.kernel.clock import Timer
from simulator.phy.links import Journey
from simulator.world import World


class Mule:
    """A link that changes is replaced, so a frame keeps the strength with which it set out."""

    def __init__(self, world: World, journey: Journey) -> None:
        self._world = world
        self._journey = journey
        self._device = world.devices[journey.mule]
        self._links: dict[int, tuple[int, list[Link]]] = {}  # by node: the row, and both ways
        self._changes = self._travel()
        self._timer = Timer(world.clock, self._move_on, urgent=True)
        self._move_on()

    def _move_on(self) -> None:
        due_ns = next(self._changes, None)
        if due_ns is not None:
            self._timer.start(due_ns - self._world.clock.now_ns)

    def _travel(self) -> Iterator[int]:
        """Yields the time of each next change."""
        world, journey = self._world, self._journey
        if journey.start_ns:
            world.take_down(self._device, for_good=False)
            yield journey.start_ns
            world.bring_up(self._device, "set_out")
        else:
            world.note(journey.mule, "set_out")
        times_ns, rows = np.append(journey.from_ns, journey.until_ns), len(journey.nodes)
        for change in np.argsort(times_ns, kind="stable").tolist():
            if times_ns[change] > world.clock.now_ns:
                yield int(times_ns[change])
            if change < rows:
                self._link(change)
            else:
                self._unlink(change - rows)
        yield journey.end_ns
        world.take_down(self._device, for_good=True)
        world.note(journey.mule, "arrive")

    def _link(self, row: int) -> None:
        world, journey = self._world, self._journey
        index = int(journey.nodes[row])
        mule, node = self._device.radio, world.devices[index].radio
        links = [Link(mule, node, journey.loss), Link(node, mule, journey.loss)]
        if journey.power_dbm is not None:
            for link, power_dbm in zip(links, journey.power_dbm[row].tolist(), strict=True):
                if math.isfinite(power_dbm):
                    world.channel.tune(link, power_dbm)
                else:
                    link.audible = False
        _, before = self._links.get(index, (row, []))
        for link, old in zip(links, before, strict=False):
            link.faded, link.faded_at_ns = old.faded, old.faded_at_ns
            self._remove(old)
        for link in links:
            world.channel.relink(link.sender, (*link.sender.all_links, link))
        self._links[index] = row, links
        world.runner.meet(self._device, world.devices[index], int(journey.until_ns[row]))

    def _unlink(self, row: int) -> None:
        index = int(self._journey.nodes[row])
        current, links = self._links.get(index, (-1, []))
        if current == row:
            del self._links[index]
            for link in links:
                self._remove(link)
            self._world.lasting_harm += not self._world.devices[index].flash.complete

    def _remove(self, link: Link) -> None:
        others = tuple(each for each in link.sender.all_links if each is not link)
        self._world.channel.relink(link.sender, others)
