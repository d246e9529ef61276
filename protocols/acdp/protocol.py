"""What each node does."""

from typing import ClassVar

from mypy_extensions import mypyc_attr

from protocols.acdp.messages import Advertisement, Coded, Request
from protocols.acdp.settings import AcdpSettings
from protocols.coding import Decoder, coefficients, combine
from protocols.deluge import messages as deluge
from protocols.deluge.paper import PaperDeluge
from protocols.deluge.transfer import State
from simulator.node import Node
from simulator.settings import Settings


@mypyc_attr(allow_interpreted_subclasses=True)
class Acdp(PaperDeluge):
    settings_type: ClassVar[type[Settings]] = AcdpSettings

    def __init__(self, node: Node, settings: AcdpSettings) -> None:
        super().__init__(node, settings)
        self.decoder = Decoder(self.pages.packets_in(self.pages.complete))
        self.offers: dict[int, Advertisement] = {}  # each neighbour's last, the latest last
        self.failures: dict[int, int] = {}  # how often each was given up, on this page
        self.to_send = 0
        self.loaded_page = -1
        self.loaded: list[bytes] = []

    # Choosing a relay

    def energy(self) -> int:
        return round(255 * self.node.battery_share)

    def advertise(self) -> None:
        if self.state is State.MAINTAIN:
            self.node.send(Advertisement(self.pages.servable, self.energy()))

    def on_advertisement(self, sender: int, advertisement: deluge.Advertisement) -> None:
        assert isinstance(advertisement, Advertisement)
        self.offers.pop(sender, None)
        self.offers[sender] = advertisement
        # A poorer node's advert does not silence a richer one's.
        if advertisement.pages != self.pages.servable or advertisement.energy >= self.energy():
            super().on_advertisement(sender, advertisement)

    def best_relay(self) -> int:
        able = [each for each, offer in self.offers.items() if offer.pages > self.pages.complete]
        return max(
            reversed(able), key=lambda each: (-self.failures.get(each, 0), self.offers[each].energy)
        )

    def request(self) -> None:
        if not self.asked_for:
            self.source = self.best_relay()
        super().request()
        if self.state is State.MAINTAIN:
            self.failures[self.source] = self.failures.get(self.source, 0) + 1

    # Decoding

    def lacking(self) -> int:
        return self.decoder.lacking

    def make_request(self) -> deluge.Request:
        size = self.settings.packets_per_page
        return Request(self.source, self.pages.complete, self.decoder.lacking, size)

    def store(self, data: deluge.Data) -> bool:
        page, size = data.page, self.settings.payload_bytes
        if page != self.pages.complete:
            return False
        self.decoder.add(coefficients(data.packet, self.pages.packets_in(page)), data.data)
        if self.decoder.lacking:
            return False
        left_bytes = self.node.flash.image_bytes - page * self.settings.packets_per_page * size
        for packet, padded in enumerate(self.decoder.solve()):
            self.pages.store(page, packet, padded[: left_bytes - packet * size])
        self.decoder = Decoder(self.pages.packets_in(page + 1))
        self.failures.clear()
        return True

    # Coding

    def take_on(self, request: deluge.Request) -> None:
        """A combination mends a different gap at each receiver, so the most asked will do."""
        self.to_send = max(self.to_send, request.packets)

    def send_data(self) -> None:
        if not self.to_send:
            self.state = State.MAINTAIN
            return
        self.to_send -= 1
        if self.loaded_page != self.send_page:
            self.load(self.send_page)
        seed = self.node.random.getrandbits(16)
        data = combine(coefficients(seed, len(self.loaded)), self.loaded)
        self.node.send(Coded(self.send_page, seed, data))

    def load(self, page: int) -> None:
        self.loaded_page = page
        self.loaded = [
            self.pages.read(page, packet).ljust(self.settings.payload_bytes, b"\0")
            for packet in range(self.pages.packets_in(page))
        ]
