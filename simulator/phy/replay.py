"""Plays a schedule of link changes on a channel. One timer walks through its arrays."""

from collections.abc import Callable, Sequence
from typing import Final

from simulator.hardware.radio import Link
from simulator.kernel.clock import Timer
from simulator.phy.channel import ChannelModel
from simulator.phy.links import Floats, LinkChanges

_NOTABLE: Final = 0.1  # of a link's delivery: a smaller change is not worth new routes


class LinkReplay:
    """`on_change` hears of notable changes, once an instant, and whether a link died for good."""

    def __init__(
        self,
        channel: ChannelModel,
        links: Sequence[Link],
        changes: LinkChanges,
        on_change: Callable[[bool], None],
    ) -> None:
        self._channel = channel
        self._links = links
        self._changes = changes
        self._on_change = on_change
        self._told: dict[Link, float] = {}  # each link's delivery at its last notable change
        self._row = 0
        self._cycle_ns = 0  # when this pass through the rows began
        self._timer = Timer(channel.clock, self._play_instant, urgent=True)
        self._play_instant()

    def recovers_until_ns(self, since_ns: int) -> int:
        """Until then, some link will get better in a way that it has not since `since_ns`."""
        changes = self._changes
        if changes.period_ns and changes.last_recovery_ns:
            return since_ns + changes.period_ns
        return changes.last_recovery_ns

    def _play_instant(self) -> None:
        times_ns, now_ns = self._changes.times_ns, self._channel.clock.now_ns
        end = int(times_ns.searchsorted(now_ns - self._cycle_ns, "right"))
        last_rows = {self._apply(row): row for row in range(self._row, end)}
        changed = [link for link, row in last_rows.items() if self._is_notable(link, row)]
        if changed and now_ns:
            self._on_change(any(self._channel.least_loss(link) >= 1 for link in changed))
        self._row = end
        if end == len(times_ns):
            if self._changes.period_ns is None:
                return
            self._row = 0
            self._cycle_ns += self._changes.period_ns
        self._timer.arm(self._cycle_ns + times_ns.item(self._row) - now_ns)

    def _apply(self, row: int) -> Link:
        changes, channel = self._changes, self._channel
        link = self._links[changes.links.item(row)]
        channel.change(link, changes.loss.item(row), _item(changes.power_dbm, row))
        channel.foresee(link, 1 - changes.best_delivery.item(row))
        if changes.channels is not None:
            channel.change(
                channel.on_channel(link, changes.channels.item(row)),
                changes.channel_loss.item(row),
                _item(changes.channel_power_dbm, row),
            )
        return link

    def _is_notable(self, link: Link, row: int) -> bool:
        delivery, told = self._changes.delivery.item(row), self._told.get(link)
        if told is not None and abs(delivery - told) <= _NOTABLE * max(delivery, told):
            return False
        self._told[link] = delivery
        return True


def _item(values: Floats | None, row: int) -> float | None:
    return None if values is None else values.item(row)
