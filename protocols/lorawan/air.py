"""Who hears a LoRaWAN frame: uplinks reach gateways alone, and downlinks reach nodes alone."""

from typing import Final

from simulator.hardware.radio import Link, Radio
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
            if devices[link.receiver.index].is_station != device.is_station
        )


class Demodulators:
    """A gateway receives on all channels at once. To the air, each is a radio of its own."""

    def __init__(self, world: World, channels: int) -> None:
        self._tuned: dict[Link, list[Link]] = {}
        self.of_gateway = {
            station: [Radio(station, world.clock) for _ in range(channels)]
            for station in world.config.stations
        }

    def links(self, sender: Radio) -> tuple[Link, ...]:
        """The sender's links, each ending at its gateway's demodulator for its channel."""
        links = []
        for link in sender.links:
            if link not in self._tuned:
                demodulators = self.of_gateway[link.receiver.index]
                self._tuned[link] = [_redirected(link, each) for each in demodulators]
            tuned = self._tuned[link][sender.channel_number - 1]
            tuned.receiver.jam_loss = link.receiver.jam_loss
            tuned.receiver.jam_mw = link.receiver.jam_mw
            links.append(tuned)
        return tuple(links)


def _redirected(link: Link, receiver: Radio) -> Link:
    copy = Link(link.sender, receiver, link.loss)
    copy.audible, copy.power_mw = link.audible, link.power_mw
    copy.hazard_per_ns = link.hazard_per_ns
    return copy
