"""The traits of `zigbee` and `thread`."""

from protocols.ota.settings import OtaSettings
from protocols.stack import Stack
from simulator.network.settings import NetworkProfile


class OtaStack(Stack):
    settings: OtaSettings
    settings_type = OtaSettings
    routed = True
    allows_mules = False

    @property
    def hop_limit(self) -> int:
        return self.settings.max_hops

    @property
    def network_profile(self) -> NetworkProfile:
        return self.settings.network_profile()
