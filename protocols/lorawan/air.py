"""LoRaWAN on the air: uplinks reach gateways alone, and downlinks reach nodes alone."""

from typing import Final

from protocols.lorawan.messages import airtime_ns
from simulator.hardware.radio import LISTEN, OFF, TX, FrameHandler, Link, Radio
from simulator.kernel.clock import Timer
from simulator.kernel.message import BROADCAST, Message
from simulator.phy.framing import Phy
from simulator.world import World

RX1_DELAY_NS: Final = 1_000_000_000  # from an uplink's end to its first receive window
RX2_DELAY_NS: Final = 2_000_000_000


def keep_star_links(world: World) -> None:
    """Downlinks have inverted chirps, so no two nodes hear each other, and no two gateways."""
    devices = world.devices
    for device in devices:
        radio = device.radio
        radio.all_links = radio.links = tuple(
            link
            for link in radio.all_links
            if devices[link.receiver.index].is_source != device.is_source
        )


class Demodulators:
    """A gateway receives on all channels at once. To the air, each is a radio of its own."""

    def __init__(self, world: World, channels: int) -> None:
        self._tuned: dict[Link, list[Link]] = {}
        self.of_gateway = {
            station: [Radio(station, world.clock) for _ in range(channels)]
            for station in world.config.sources
        }

    def links(self, sender: Radio) -> tuple[Link, ...]:
        """The sender's links, each ending at its gateway's demodulator for its channel."""
        links = []
        for link in sender.links:
            if link not in self._tuned:
                demodulators = self.of_gateway[link.receiver.index]
                self._tuned[link] = [Link(sender, each, link.loss) for each in demodulators]
            tuned = self._tuned[link][sender.channel_number - 1]
            tuned.loss, tuned.audible = link.loss, link.audible
            tuned.power_mw, tuned.hazard_per_ns = link.power_mw, link.hazard_per_ns
            tuned.receiver.jam_loss = link.receiver.jam_loss
            tuned.receiver.jam_mw = link.receiver.jam_mw
            links.append(tuned)
        return tuple(links)


class Aloha(FrameHandler):
    """Its medium access: send at once, without listening first, if the duty cycle allows."""

    def __init__(self, world: World, radio: Radio, demodulators: Demodulators, phy: Phy) -> None:
        self._radio = radio
        self._channel = world.channel
        self._phy = phy  # of what it sends
        self._demodulators = demodulators
        self._airtime = Timer(world.clock, self._sent, urgent=True)
        self.free_at_ns = 0
        radio.mac = self

    def send_up(self, message: Message, channel_number: int) -> None:
        radio = self._radio
        radio.channel_number = channel_number
        radio.links_on_air = self._demodulators.links(radio)
        self._transmit(message)

    def send_down(self, message: Message, to: int) -> None:
        self._radio.destination = to
        self._radio.links_on_air = self._radio.links
        self._transmit(message)

    def halt(self) -> None:
        if self._radio.state == TX:
            self._channel.end(self._radio, False)
        self._channel.deafen(self._radio, OFF)
        self._radio.protocol = None
        self._airtime.cancel()

    def on_frame(self, link: Link) -> None:
        radio, sender, to = self._radio, link.sender, link.sender.destination
        if radio.protocol is not None and (to == BROADCAST or to == radio.index):
            radio.protocol.on_message(sender.index, sender.message)

    def _transmit(self, message: Message) -> None:
        radio, channel = self._radio, self._channel
        channel.deafen(radio, TX)
        radio.message_bytes = message.size_bytes()
        radio.sequence = radio.frames_sent
        channel.note_sent(radio, message)
        channel.begin(radio)
        duration_ns = airtime_ns(self._phy, message)
        self.free_at_ns = radio.clock.now_ns + duration_ns + self._phy.silence_ns(duration_ns)
        self._airtime.arm(duration_ns)

    def _sent(self) -> None:
        radio = self._radio
        radio.enter(LISTEN)
        self._channel.end(radio, True)
        if radio.protocol is not None:
            radio.protocol.on_sent(radio.message, True)
