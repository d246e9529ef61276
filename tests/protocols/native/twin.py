"""The example firmware, written again in Python."""

import struct
from dataclasses import dataclass

import beltsim

CHUNK, PER_PAGE, PATIENCE = 24, 32, 3


@dataclass(frozen=True)
class Raw(beltsim.Message):
    data: bytes


class Advert(Raw):
    kind = "advert"


class Request(Raw):
    kind = "request"


class Data(Raw):
    kind = "data"


class Twin(beltsim.Protocol):
    """It has no metadata, and counts its pages from the image in flash."""

    def start(self):
        node, flash = self.node, self.node.flash
        self.period = node.phy.frame_period_ns(4 + CHUNK)
        self.adverts, self.requests = node.timer(self.advertise), node.timer(self.request)
        self.gap = self.requests_left = self.served_page = 0
        self.to_serve = set()
        whole, part = divmod(flash.prefix_bytes, PER_PAGE * CHUNK)
        self.pages = whole + (flash.complete and part > 0)
        self.advertise_soon()

    def missing(self):
        flash, first = self.node.flash, self.pages * PER_PAGE
        offsets = {chunk: (first + chunk) * CHUNK for chunk in range(PER_PAGE)}
        inside = {chunk: at for chunk, at in offsets.items() if at < flash.image_bytes}
        return {chunk for chunk, at in inside.items() if not flash.holds(at, CHUNK)}

    def wait(self, timer, least_ns):
        timer.start(self.node.uniform_ns(least_ns, 2 * least_ns))

    def advertise_soon(self):
        if self.gap != 64 * self.period:
            self.gap = 64 * self.period
            self.wait(self.adverts, self.gap)

    def advertise(self):
        if not self.node.sending:
            self.node.send(Advert(struct.pack("I", self.pages)))
        self.gap = min(2 * self.gap, 4096 * self.period)
        self.wait(self.adverts, self.gap)

    def request(self):
        if not self.node.sending:
            bits = sum(1 << chunk for chunk in self.missing())
            self.node.send(Request(struct.pack("iII", self.server, self.pages, bits)))
        self.requests_left -= 1
        if self.requests_left:
            self.wait(self.requests, 8 * self.period)

    def expect_data(self):
        self.requests_left = PATIENCE
        self.wait(self.requests, 8 * self.period)

    def serve(self):
        if self.to_serve and not self.node.sending:
            chunk = min(self.to_serve)
            self.to_serve.remove(chunk)
            number = self.served_page * PER_PAGE + chunk
            image_bytes = self.node.flash.read(number * CHUNK, CHUNK)
            self.node.send(Data(struct.pack("I", number) + image_bytes))

    def on_sent(self, message, aired):
        self.serve()

    def on_message(self, sender, message):
        (first,) = struct.unpack_from("I", message.data)
        if isinstance(message, Advert):
            if first != self.pages:
                self.advertise_soon()
            if first > self.pages and not self.requests_left:
                self.server = sender
                self.expect_data()
        elif isinstance(message, Request):
            server, page, bits = struct.unpack("iII", message.data)
            is_free = not self.to_serve or page == self.served_page
            if server == self.node.address and page < self.pages and is_free:
                self.served_page = page
                self.to_serve |= {chunk for chunk in range(PER_PAGE) if bits >> chunk & 1}
                self.serve()
        elif first - self.pages * PER_PAGE in self.missing():
            self.node.flash.write(first * CHUNK, message.data[4:])
            if not self.missing():
                self.pages += 1
                self.requests_left = 0
                self.requests.cancel()
                self.advertise_soon()
            elif self.requests_left:
                self.expect_data()
