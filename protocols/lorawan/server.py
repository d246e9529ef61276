"""The network server behind all gateways: it sets each node up, then multicasts the image once."""

from collections.abc import Callable
from functools import partial
from typing import Final

from protocols.lorawan.air import RX1_DELAY_NS, RX2_DELAY_NS, Demodulators
from protocols.lorawan.fragmentation import Fragments, parity_row
from protocols.lorawan.gateway import Gateway
from protocols.lorawan.messages import (
    CLOCK,
    SESSION,
    Fragment,
    NoticeDownlink,
    Parity,
    Reading,
    SetupDownlink,
    SetupUplink,
    StatusUplink,
)
from protocols.lorawan.settings import LEAD_NS, LoRaWanSettings, Session
from simulator.kernel.clock import Timer
from simulator.kernel.message import BROADCAST, Message
from simulator.network.packets import Status
from simulator.network.readings import Sensing
from simulator.world import World

_NOTICE: Final = -1  # in place of a step of the set-up


class Server:
    def __init__(
        self,
        world: World,
        settings: LoRaWanSettings,
        session: Session,
        demodulators: Demodulators,
        sensing: Sensing,
    ) -> None:
        self._world = world
        self._clock = world.clock
        self._settings = settings
        self._session = session
        self._sensing = sensing
        self._fragments = Fragments(world.config.image, settings.fragment_bytes)
        self.gateways = {
            station: Gateway(world, world.devices[station], demodulators, self._on_uplink)
            for station in sorted(world.config.sources)
        }
        everyone = list(self.gateways.values())
        self._turns = [[each] for each in everyone] if settings.in_turn else [everyone]
        self._turns_taken = 0
        self._next_step: dict[int, int] = {}  # by node
        self._heard_by: dict[int, list[int]] = {}  # of each uplink that awaits its answer
        self._multicast = Timer(world.clock, self._take_turn)
        # For a roll-out:
        self.on_status: Callable[[int, Status], None] | None = None
        self.notices: dict[int, NoticeDownlink] = {}  # each waits for an uplink of its node
        self.is_paused = False
        self._is_held_up = False  # by the pause

    @property
    def has_fragments_left(self) -> bool:
        return self._multicast.running or self._is_held_up

    def start(self) -> None:
        self._multicast.arm(self._session.start_ns + LEAD_NS)

    def pause(self, paused: bool) -> None:
        self.is_paused = paused
        if self._is_held_up and not paused:
            self._is_held_up = False
            self._multicast.arm(LEAD_NS)

    # Set-up: a downlink can only follow an uplink of its node

    def _on_uplink(self, gateway: int, node: int, message: Message) -> None:
        if isinstance(message, Reading):
            self._sensing.arrive(message.sample)
        if node in self._heard_by:
            self._heard_by[node].append(gateway)
            return
        if isinstance(message, StatusUplink) and self.on_status is not None:
            self.on_status(node, message.status)
        if isinstance(message, SetupUplink):
            self._next_step[node] = message.step + 1
        if node in self.notices:
            step = _NOTICE
        elif isinstance(message, SetupUplink) and message.step == CLOCK:
            step = CLOCK
        else:
            step = self._next_step.get(node, SESSION + 1)
            if step > SESSION or self._clock.now_ns >= self._session.start_ns:
                return
        self._heard_by[node] = [gateway]
        Timer(self._clock, partial(self._answer, node, step, True)).arm(RX1_DELAY_NS)

    def _answer(self, node: int, step: int, first_window: bool) -> None:
        """Through the gateway with the best link, of those that heard the node and may send."""
        links = self._world.devices[node].radio.all_links
        heard_by = self._heard_by.pop(node)
        for link in sorted(links, key=lambda link: (link.loss, -link.power_mw)):
            gateway = self.gateways[link.receiver.index]
            free = gateway.device.up and gateway.free_at_ns <= self._clock.now_ns
            if free and link.receiver.index in heard_by:
                if step == _NOTICE:
                    gateway.send(self.notices.pop(node), node)
                else:
                    gateway.send(SetupDownlink(step, self._settings.version), node)
                return
        if first_window:
            self._heard_by[node] = heard_by
            again = Timer(self._clock, partial(self._answer, node, step, False))
            again.arm(RX2_DELAY_NS - RX1_DELAY_NS)

    # The multicast

    def _take_turn(self) -> None:
        """A gateway that is down lets its turn go by. One that must keep silent is waited for."""
        session, now_ns = self._session, self._clock.now_ns
        sent, turn = divmod(self._turns_taken, len(self._turns))
        if sent == session.data_fragments + session.parity_fragments:
            return
        if self.is_paused:
            self._is_held_up = True
            return
        gateways = [each for each in self._turns[turn] if each.device.up]
        wait_ns = max([0, *(each.free_at_ns - now_ns for each in gateways)])
        if wait_ns:
            self._multicast.arm(wait_ns)
            return
        fragment = self._fragment(sent + 1)
        for gateway in gateways:
            gateway.send(fragment, BROADCAST)
        self._turns_taken += 1
        self._multicast.arm(session.turn_ns)

    def _fragment(self, number: int) -> Fragment:
        count, size = self._fragments.count, self._settings.fragment_bytes
        if number <= count:
            data = self._world.config.image[(number - 1) * size : number * size]
            return Fragment(number, data.ljust(size, b"\0"))
        row = parity_row(number - count, count, self._settings.version)
        return Parity(number, self._fragments.sum_of(row))
