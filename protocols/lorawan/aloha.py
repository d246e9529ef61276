"""LoRaWAN's medium access: send at once, without listening first, if the duty cycle allows."""

from protocols.lorawan.air import Demodulators
from protocols.lorawan.messages import airtime_ns
from simulator.hardware.radio import LISTEN, OFF, TX, FrameHandler, Radio
from simulator.kernel.clock import Timer
from simulator.kernel.message import BROADCAST, Message
from simulator.world import World


class Aloha(FrameHandler):
    def __init__(self, world: World, radio: Radio, demodulators: Demodulators) -> None:
        self._radio = radio
        self._channel = world.channel
        self._phy = world.config.phy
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

    def switch_off(self) -> None:
        if self._radio.state == TX:
            self._channel.end(self._radio, False)
        self._channel.deafen(self._radio, OFF)
        self._radio.protocol = None
        self._airtime.cancel()

    def on_frame(self, sender: Radio) -> None:
        radio, to = self._radio, sender.destination
        if radio.protocol is not None and (to == BROADCAST or to == radio.index):
            radio.protocol.on_message(sender.index, sender.message)

    def _transmit(self, message: Message) -> None:
        radio, channel = self._radio, self._channel
        channel.deafen(radio, TX)
        radio.message_bytes = message.size_bytes()
        radio.sequence = radio.frames_sent
        channel.note_sent(radio, message)
        channel.begin(radio)
        duration_ns = airtime_ns(self._phy.spreading_factor, message)
        self.free_at_ns = radio.clock.now_ns + duration_ns + self._phy.silence_ns(duration_ns)
        self._airtime.arm(duration_ns)

    def _sent(self) -> None:
        radio = self._radio
        radio.enter(LISTEN)
        self._channel.end(radio, True)
        if radio.protocol is not None:
            radio.protocol.on_sent(radio.message, True)
