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
    """Unless it `decides`, it ends a campaign only at the time limit, and advises a `Rollout`."""

    def __init__(
        self,
        world: World,
        injector: FaultInjector,
        on_progress: Callable[[float], None] | None,
        decides: bool = True,
    ) -> None:
        self._world = world
        self._injector = injector
        self._decides = decides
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
        self.end(STOPPED)

    def _node_updated(self, node: int) -> None:
        self._updated += 1
        self._awaited.discard(node)
        if self._decides and self._is_over():
            self.end(BEYOND_REACH)

    def awaits(self, node: int) -> bool:
        """Whether it lacks the image, and could still get it."""
        self._follow_harm()
        return node in self._awaited

    def awaits_any(self) -> bool:
        self._follow_harm()
        return bool(self._awaited) or self._world.runner.lingers()

    def active_ns(self) -> int:
        """Until when something gives hope: a gain, a repair, a mule or a link that recovers."""
        replay, gained_ns = self._world.replay, self._gained_ns()
        return gained_ns if replay is None else max(gained_ns, replay.recovers_until_ns(gained_ns))

    def has_run_out(self) -> bool:
        """Whether nothing more will be sent, even once the faults are repaired."""
        world = self._world
        if world.clock.now_ns < max(self._injector.repairs_due_ns, self._mules_ns()):
            return False
        replay = world.replay
        links_ns = 0 if replay is None else replay.recovers_until_ns(self._gained_ns())
        return not self._has_plans(links_ns)

    def _mules_ns(self) -> int:
        return max([each.end_ns for each in self._journeys()] or [0])

    def _gained_ns(self) -> int:
        repairs_ns = self._injector.scripted_repairs_due_ns
        return max(self._world.progress.last_gain_ns, repairs_ns, self._mules_ns())

    def _follow_harm(self) -> None:
        if self._world.lasting_harm != self._harm_seen:
            self._harm_seen = self._world.lasting_harm
            self._awaited = self._within_reach()

    def _look_round(self) -> None:
        world = self._world
        if self._decides:
            self._decide()
        if self._on_progress is not None:
            self._on_progress(world.progress.share_done)
        self._round.start(max(_SHORTEST_ROUND_NS, world.clock.now_ns // _ROUNDS_PER_ELAPSED_TIME))

    def _decide(self) -> None:
        world = self._world
        now_ns, gained_ns = world.clock.now_ns, self._gained_ns()
        self._follow_harm()
        if now_ns - gained_ns > self.longest_wait_ns:
            self.longest_wait_ns, self.longest_wait_from_ns = now_ns - gained_ns, gained_ns
        if self._is_over():
            self.end(BEYOND_REACH)
        elif world.progress.writes_under_way:
            pass  # a node is about to hold more
        elif self.has_run_out():
            self.end(PROTOCOL_STOPPED)
        elif self.has_stalled(now_ns - self.active_ns()) and world.runner.can_stall():
            self.end(STALLED)

    def _is_over(self) -> bool:
        return not self._awaited and not self._world.runner.lingers()

    def _has_plans(self, links_ns: int) -> bool:
        """A routed protocol takes up its work again when a link brings a route back."""
        world, routing = self._world, self._world.config.routing
        if routing is not None and routing.serves_protocol and world.clock.now_ns < links_ns:
            return True
        return world.runner.has_plans()

    def has_stalled(self, waited_ns: int) -> bool:
        """A protocol that may only be silent gets longer, unless it has no link worth trying."""
        config = self._world.config
        if waited_ns <= config.stall_limit_ns:
            return False
        if waited_ns > _SILENCES_ALLOWED * config.longest_silence_ns:
            return True
        return not self._within_reach(_HOPELESS_LOSS)

    def _time_is_up(self) -> None:
        self.end(TIME_LIMIT)

    def end(self, ending: str) -> None:
        if self._decides and self._updated == len(self._world.devices):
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
