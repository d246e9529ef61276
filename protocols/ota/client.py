"""A node asks for one block at a time, and writes it before it asks for the next."""

from protocols.ota.endpoint import Endpoint
from protocols.ota.messages import Block, End, Offer, Request
from protocols.ota.settings import OtaSettings
from simulator.network.packets import STATION, Packet
from simulator.node import Node


class Client(Endpoint):
    def __init__(self, node: Node, settings: OtaSettings) -> None:
        super().__init__(node, settings)
        self.timer = node.timer(self.ask_again)
        self.delay = node.timer(self.ask)
        self.delay_ns = settings.block_delay_ns
        self.offset = 0
        self.attempts = 0
        self.wait_ns = 0
        self.jitter = settings.jitter

    def start(self) -> None:
        flash = self.node.flash
        if self.settings.resume and flash.prefix_bytes and not flash.complete:
            self.begin()  # it was cut off by a reboot

    def on_packet(self, packet: Packet) -> None:
        if isinstance(packet, Block):
            self.on_block(packet)
        elif isinstance(packet, Offer):
            self.begin()
        elif isinstance(packet, End):
            self.stop()

    def begin(self) -> None:
        self.delay.cancel()
        self.offset = self.node.flash.prefix_bytes if self.settings.resume else 0
        self.attempts = 0
        self.wait_ns = self.patience_ns(self.node.address)
        self.ask()

    def on_block(self, block: Block) -> None:
        self.confirm(STATION)
        if block.offset != self.offset:
            return
        self.offset += len(block.data)
        self.attempts = 0
        self.node.flash.write(block.offset, block.data)
        if self.delay_ns:
            self.stop()
            self.delay.start(self.delay_ns)
        else:
            self.ask()

    def ask(self) -> None:
        flash, wait_ns = self.node.flash, self.wait_ns
        if self.attempts > 1:
            wait_ns = round(wait_ns * self.settings.backoff ** (self.attempts - 1))
        self.attempts += 1
        self.send(End() if flash.complete else Request(self.offset), STATION)
        self.network.expect_reply(True)
        self.timer.start(wait_ns + self.node.uniform_ns(0, int(wait_ns * self.jitter)))

    def ask_again(self) -> None:
        if self.attempts < self.settings.attempts:
            self.wait_ns = self.patience_ns(self.node.address)  # the route may have changed
            self.ask()
        else:
            self.stop()  # until the next offer

    def stop(self) -> None:
        self.timer.cancel()
        self.network.expect_reply(False)
