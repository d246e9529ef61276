"""The channel models by name. A new one is a module and a line here."""

from simulator.phy.channel import ChannelModel, DiskChannel
from simulator.phy.sinr import SinrChannel

CHANNELS: dict[str, type[ChannelModel]] = {"disk": DiskChannel, "sinr": SinrChannel}
