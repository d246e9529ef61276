"""The devices and the air between them."""

import math
from dataclasses import dataclass
from itertools import groupby

from simulator.blueprint import Blueprint
from simulator.channel import Channel
from simulator.clock import Clock, Timer
from simulator.device import Device, Driver
from simulator.flash_timing import FlashTiming
from simulator.progress import Progress
from simulator.radio import LISTEN, Link, Radio
from simulator.sinr import SinrChannel
from simulator.streams import Streams
from simulator.trace import Observer


@dataclass(frozen=True, slots=True)
class Incident:
    time_ns: int
    node: int
    change: str  # as in `Observer.changed`


class World:
    def __init__(
        self, blueprint: Blueprint, streams: Streams, observer: Observer | None = None
    ) -> None:
        self.blueprint = blueprint
        self.streams = streams
        self.observer = observer
        self.clock = Clock(len(blueprint.powers))
        self.driver = Driver()
        self.incidents: list[Incident] = []
        self.lasting_harm = 0  # counts what may have put a node beyond reach
        self.progress = Progress(self.clock, len(blueprint.powers), len(blueprint.image), observer)
        self.devices = self._build_devices()
        self.channel = self._build_channel()

    def start(self, driver: Driver) -> None:
        self.driver = driver
        # One timer stands in for all the batteries until the first of them could be low.
        batteries = [device.battery for device in self.devices]
        safe_ns = min(battery.safe_ns(battery.charge_j) for battery in batteries)
        Timer(self.clock, self._watch_batteries, urgent=True).start(safe_ns)
        driver.start()

    def take_down(self, device: Device, for_good: bool) -> None:
        device.outages += 1
        if for_good:
            device.gone = True
            self.lasting_harm += 1
        if device.outages == 1:
            self.driver.halt(device)

    def bring_up(self, device: Device, change: str = "reboot") -> None:
        device.outages -= 1
        if not device.outages:
            device.radio.enter(LISTEN)
            self.note(device.radio.index, change)
            self.driver.boot(device)

    def note(self, node: int, change: str) -> None:
        self.incidents.append(Incident(self.clock.now_ns, node, change))
        self.driver.notice_change()
        if self.observer is not None:
            self.observer.changed(self.clock.now_ns, node, change)

    def _watch_batteries(self) -> None:
        for device in self.devices:
            if not device.is_station and not device.gone:
                device.battery.watch()

    def _run_out(self, device: Device) -> None:
        if device.emptied_ns is None:
            device.emptied_ns = self.clock.now_ns
            self.take_down(device, for_good=True)
            self.note(device.radio.index, "battery_empty")

    def _build_devices(self) -> list[Device]:
        blueprint = self.blueprint
        stations = set(blueprint.stations)
        shares = blueprint.charge_shares
        run_out = self._run_out
        devices = []
        for index, power in enumerate(blueprint.powers):
            is_station = index in stations
            charge_j = blueprint.capacity_j * (1.0 if shares is None else float(shares[index]))
            device = Device(
                Radio(index, self.clock),
                power,
                math.inf if is_station else charge_j,
                blueprint.image,
                is_station,
                self.progress,
                run_out,
            )
            if not (is_station or blueprint.flash.instant):
                device.flash.timing = FlashTiming(blueprint.flash, self.clock, len(blueprint.image))
            if blueprint.clock_stretches is not None:
                device.clock_stretch = float(blueprint.clock_stretches[index])
            devices.append(device)
        return devices

    def _build_channel(self) -> Channel:
        blueprint, table = self.blueprint, self.blueprint.links
        radios = [device.radio for device in self.devices]
        rows = zip(
            table.senders.tolist(), table.receivers.tolist(), table.loss.tolist(), strict=True
        )
        links = [Link(radios[sender], radios[receiver], loss) for sender, receiver, loss in rows]
        by_sender = sorted(links, key=lambda link: link.sender.index)
        for sender, outgoing in groupby(by_sender, key=lambda link: link.sender):
            sender.all_links = sender.links = tuple(outgoing)

        chance = self.streams.scalars("channel")
        if blueprint.receiver is None or table.power_dbm is None:
            return Channel(self.clock, chance, blueprint.burst_ns, self.observer)
        channel = SinrChannel(
            self.clock, chance, blueprint.burst_ns, self.observer, blueprint.receiver
        )
        for link, power_dbm in zip(links, table.power_dbm.tolist(), strict=True):
            channel.tune(link, power_dbm)
        return channel
