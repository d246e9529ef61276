"""The waves of `ideal`: in each Δt, a few relays send the whole image one hop on."""

from __future__ import annotations

import heapq
from dataclasses import replace
from functools import cache
from typing import ClassVar

from simulator.hardware.battery import Power
from simulator.hardware.device import Device
from simulator.hardware.radio import LISTEN, RX, TX
from simulator.kernel.clock import Timer
from simulator.kernel.message import Message
from simulator.world import StackRunner, World


class Image(Message):
    kind: ClassVar[str] = "image"

    def __init__(self, data: bytes) -> None:
        self.data = data


class Ideal(StackRunner):
    """One front spreads from the stations, and a mule starts another wherever it meets a node."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        config = world.config
        airtime_ns = len(config.image) * config.phy.byte_ns
        self.send_ns = min(airtime_ns, config.hop_delay_ns)
        self.wait_ns = config.hop_delay_ns - self.send_ns
        if self.send_ns < airtime_ns:
            self._keep_energy_per_bit(airtime_ns / self.send_ns)
        self.image = Image(config.image)  # one for all, since a radio keeps its last message
        self.sends = [0] * len(world.devices)  # under way; a mule may be part of several fronts
        self._mules = {journey.mule for journey in config.journeys}
        self._meetings: dict[tuple[int, int], tuple[int, int]] = {}  # from and until when
        self._main = _Front(self)
        self._fronts: list[_Front] = []  # the mules'

    def start(self) -> None:
        for station in self.world.config.sources:
            self._main.join(station)

    def boot(self, device: Device) -> None:
        self.reconnect(device)
        for link in device.radio.links:
            self.reconnect(self.world.devices[link.receiver.index])

    def reconnect(self, device: Device) -> None:
        if device.flash.complete:
            self._main.join(device.radio.index)

    def meet(self, mule: Device, node: Device, until_ns: int) -> None:
        if node.flash.complete:
            return
        now_ns = self.world.clock.now_ns
        self._meetings[mule.radio.index, node.radio.index] = now_ns, until_ns
        self._fronts = [front for front in self._fronts if front.is_moving]
        if not self._fronts or self._fronts[-1].began_ns != now_ns:
            self._fronts.append(_Front(self))
        self._fronts[-1].join(mule.radio.index)

    def has_plans(self) -> bool:
        return self._main.is_moving or any(front.is_moving for front in self._fronts)

    def wanting(self, holder: int) -> list[int]:
        """The neighbours to which it could send the image now."""
        devices = self.world.devices
        if not devices[holder].up:
            return []
        neighbours = (devices[link.receiver.index] for link in devices[holder].radio.links)
        return [
            each.radio.index
            for each in neighbours
            if each.up
            and each.radio.state != RX
            and not each.flash.complete
            and (holder not in self._mules or self._stays(holder, each.radio.index))
        ]

    def _stays(self, mule: int, node: int) -> bool:
        """Whether their link lasts through the whole of this Δt."""
        from_ns, until_ns = self._meetings[mule, node]
        return from_ns + self.wait_ns <= self.world.clock.now_ns <= until_ns - self.send_ns

    def _keep_energy_per_bit(self, speed_up: float) -> None:
        """A Δt below the image's airtime means a faster radio, not a cheaper bit."""

        @cache
        def hastened(power: Power) -> Power:
            return replace(power, tx_w=power.tx_w * speed_up, rx_w=power.rx_w * speed_up)

        for device in self.world.devices:
            device.battery.power = hastened(device.battery.power)


class _Front:
    """In each wave a greedy few relays send the image once, in the last part of Δt."""

    def __init__(self, ideal: Ideal) -> None:
        self._ideal = ideal
        self._world = world = ideal.world
        self.began_ns = world.clock.now_ns
        self._holders: set[int] = set()  # those that may have a neighbour to serve
        self._wave: list[tuple[Device, list[Device]]] = []
        self._waiting = Timer(world.clock, self._send)
        self._sending = Timer(world.clock, self._deliver, urgent=True)

    @property
    def is_moving(self) -> bool:
        return self._waiting.running or self._sending.running

    def join(self, holder: int) -> None:
        self._holders.add(holder)
        if not self.is_moving:
            self._waiting.start(self._ideal.wait_ns)

    def _send(self) -> None:
        world = self._world
        for relay, receivers in self._choose_relays():
            relay.flash.read(0, relay.flash.image_bytes)  # for what that costs
            relay.radio.enter(TX)
            self._ideal.sends[relay.radio.index] += 1
            world.channel.note_sent(relay.radio, self._ideal.image)
            for receiver in receivers:
                receiver.radio.enter(RX)
            self._wave.append((relay, receivers))
        if self._wave:
            self._sending.start(self._ideal.send_ns)

    def _deliver(self) -> None:
        ideal = self._ideal
        for relay, receivers in self._wave:
            whole = relay.radio.state == TX  # else it went down meanwhile
            ideal.sends[relay.radio.index] -= 1
            if whole and not ideal.sends[relay.radio.index]:
                relay.radio.enter(LISTEN)
            for receiver in receivers:
                if receiver.radio.state != RX:
                    continue
                receiver.radio.enter(LISTEN)
                if whole:
                    self._receive(receiver, relay, ideal.image)
                else:
                    ideal.boot(receiver)  # another front may have passed it over meanwhile
        flashes = [each.flash.timing for _, receivers in self._wave for each in receivers]
        writing_ns = max([0, *(timing.busy_ns for timing in flashes if timing is not None)])
        self._wave.clear()
        self._waiting.start(writing_ns + ideal.wait_ns)

    def _receive(self, receiver: Device, relay: Device, image: Image) -> None:
        radio, observer = receiver.radio, self._world.observer
        radio.frames_received += 1
        radio.heard_bytes += len(image.data)
        if observer is not None:
            observer.received(radio.clock.now_ns, radio.index, relay.radio.index, image)
        receiver.flash.write(0, image.data)
        if receiver.flash.complete:
            self._holders.add(radio.index)

    def _choose_relays(self) -> list[tuple[Device, list[Device]]]:
        """Greedy set cover. A gain only falls, so it is counted again when it comes on top."""
        devices = self._world.devices
        wanting = {holder: self._ideal.wanting(holder) for holder in self._holders}
        heap = [(-len(nodes), holder) for holder, nodes in wanting.items() if nodes]
        self._holders = {holder for _, holder in heap}
        heapq.heapify(heap)
        covered: set[int] = set()
        relays = []
        while heap:
            gain, holder = heapq.heappop(heap)
            nodes = [node for node in wanting[holder] if node not in covered]
            if len(nodes) == -gain:
                covered.update(nodes)
                relays.append((devices[holder], [devices[node] for node in nodes]))
            elif nodes:
                heapq.heappush(heap, (-len(nodes), holder))
        return relays
