"""Decides when a campaign is over, and why each missed node was missed."""

from collections.abc import Callable
from typing import Final

from simulator.campaign.faults import FaultInjector
from simulator.hardware.device import Device
from simulator.kernel.clock import MILLISECOND, Timer
from simulator.phy.links import Journey
from simulator.world import World

# How a campaign ends.
COMPLETE: Final = "complete"
BEYOND_REACH: Final = "beyond_reach"  # every node that could be updated has been
PROTOCOL_STOPPED: Final = "protocol_stopped"
STALLED: Final = "stalled"
TIME_LIMIT: Final = "time_limit"
STOPPED: Final = "stopped"  # by a user's process

# Why a node was missed, where it is not simply the way the campaign ended.
BATTERY_EMPTY: Final = "battery_empty"
CRASHED: Final = "crashed"
UNREACHABLE: Final = "unreachable"
MULE_LEFT: Final = "mule_left"
NO_ROUTE: Final = "no_route"  # a path exists, but the stack cannot use it

_SHORTEST_ROUND_NS: Final = 100 * MILLISECOND
_ROUNDS_PER_ELAPSED_TIME: Final = 100
_SILENCES_ALLOWED: Final = 16  # since each attempt may be suppressed or lost
_HOPELESS_LOSS: Final = 0.99


class StopCondition:
    def __init__(
        self, world: World, injector: FaultInjector, on_progress: Callable[[float], None] | None
    ) -> None:
        self._world = world
        self._injector = injector
        self._on_progress = on_progress
        self._updated = len(set(world.config.sources))
        self._harm_seen = 0
        self._awaited = self._within_reach()
        self.ending = ""
        self.longest_wait_ns = 0  # in which no node gained a byte, as far as the rounds saw
        self.longest_wait_from_ns = 0
        world.progress.on_updated = self._node_updated
        self._round = Timer(world.clock, self._look_round)
        self._round.start(0)
        # One step past the limit's own events, so that finishing on the dot counts.
        self._last_call = Timer(world.clock, self._time_is_up)
        Timer(world.clock, lambda: self._last_call.start(0)).start(world.config.time_limit_ns)

    def missed(self) -> dict[int, str]:
        """The nodes without the image, each with the reason."""
        if self.ending == COMPLETE:
            return {}
        within_reach = self._within_reach()
        passed = {node for each in self._world.config.journeys for node in each.heard_after(-1)}
        reasons = {}
        for index, device in enumerate(self._world.devices):
            if self._world.progress.is_updated(index):
                continue
            if device.emptied_ns is not None:
                reasons[index] = BATTERY_EMPTY
            elif not device.up:
                reasons[index] = CRASHED
            else:
                beyond = MULE_LEFT if index in passed else UNREACHABLE
                reason = self.ending if index in within_reach else beyond
                if index in within_reach and self._world.runner.leaves_out(index):
                    reason = NO_ROUTE
                reasons[index] = self._world.runner.why_missed(device) or reason
        return reasons

    def stop(self) -> None:
        self._end(STOPPED)

    def _node_updated(self, node: int) -> None:
        self._updated += 1
        self._awaited.discard(node)
        if self._is_over():
            self._end(BEYOND_REACH)

    def _look_round(self) -> None:
        world = self._world
        now_ns = world.clock.now_ns
        if world.lasting_harm != self._harm_seen:
            self._harm_seen = world.lasting_harm
            self._awaited = self._within_reach()
        injector, mules_ns = self._injector, max([each.end_ns for each in self._journeys()] or [0])
        active_ns = max(world.progress.last_gain_ns, injector.scripted_repairs_due_ns, mules_ns)
        if now_ns - active_ns > self.longest_wait_ns:
            self.longest_wait_ns, self.longest_wait_from_ns = now_ns - active_ns, active_ns
        links_ns = 0 if world.replay is None else world.replay.recovers_until_ns(active_ns)
        if self._is_over():
            self._end(BEYOND_REACH)
        elif world.progress.writes_under_way:
            pass  # a node is about to hold more
        elif now_ns >= max(injector.repairs_due_ns, mules_ns) and not self._has_plans(links_ns):
            self._end(PROTOCOL_STOPPED)
        elif self._has_stalled(now_ns - max(active_ns, links_ns)) and world.runner.can_stall():
            self._end(STALLED)
        if self._on_progress is not None:
            self._on_progress(world.progress.share_done)
        self._round.start(max(_SHORTEST_ROUND_NS, now_ns // _ROUNDS_PER_ELAPSED_TIME))

    def _is_over(self) -> bool:
        return not self._awaited and not self._world.runner.lingers()

    def _has_plans(self, links_ns: int) -> bool:
        """A routed protocol takes up its work again when a link brings a route back."""
        world, routing = self._world, self._world.config.routing
        if routing is not None and routing.serves_protocol and world.clock.now_ns < links_ns:
            return True
        return world.runner.has_plans()

    def _has_stalled(self, waited_ns: int) -> bool:
        """A protocol that may only be silent gets longer, unless it has no link worth trying."""
        config = self._world.config
        if waited_ns <= config.stall_limit_ns:
            return False
        if waited_ns > _SILENCES_ALLOWED * config.longest_silence_ns:
            return True
        return not self._within_reach(_HOPELESS_LOSS)

    def _time_is_up(self) -> None:
        self._end(TIME_LIMIT)

    def _end(self, ending: str) -> None:
        if self._updated == len(self._world.devices):
            self.ending = COMPLETE
        elif not self.ending:
            self.ending = ending
        self._world.clock.stop()

    def _journeys(self) -> list[Journey]:
        """Of the mules that are on their way, or still to come."""
        world = self._world
        return [each for each in world.config.journeys if not world.devices[each.mule].gone]

    def _within_reach(self, useless_loss: float = 1.0) -> set[int]:
        """The nodes without the image that a mule will pass, or that a path joins to the image.

        Those that are still writing its last bytes count too.
        """
        devices, channel = self._world.devices, self._world.channel
        frontier = [each for each in devices if each.flash.complete and not each.gone]
        is_updated = self._world.progress.is_updated
        reached = {each.radio.index for each in frontier if not is_updated(each.radio.index)}
        for journey in self._journeys():
            for index in journey.heard_after(self._world.clock.now_ns):
                if _could_take_it(devices[index]):
                    reached.add(index)
                    frontier.append(devices[index])
        while frontier:
            for link in frontier.pop().radio.all_links:
                index = link.receiver.index
                if index in reached or link.severed or channel.least_loss(link) >= useless_loss:
                    continue
                if _could_take_it(devices[index]):
                    reached.add(index)
                    frontier.append(devices[index])
        return reached


def _could_take_it(device: Device) -> bool:
    return not (device.gone or device.deafened or device.flash.complete)
