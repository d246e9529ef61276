"""The traits of `zigbee` and `thread`."""

from collections.abc import Iterator

from protocols.ota.settings import OtaSettings, ThreadSettings
from protocols.stack import Deployment, Stack
from simulator.kernel.clock import SECOND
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

    def rejoin_ns(self, down_ns: int) -> int:
        """A route discovery; after three missed link statuses, the next one must come first."""
        return (10 if down_ns <= 45 * SECOND else 15 + 10) * SECOND

    def notes(self, deployment: Deployment) -> Iterator[str]:
        settings = self.settings
        if not settings.block_delay_ns and settings.pace_ns <= type(settings).pace_ns:
            yield (
                "This is a best case. Users report updates that take 1.7 to 11 times as long, "
                "since their devices or servers are slow. Time one node, and enter the extra time "
                "for each block as protocol.block_delay."
            )
        yield from super().notes(deployment)


class ThreadStack(OtaStack):
    settings_type = ThreadSettings
    default_margin_db = 25.0  # 20 for the cheapest link, and twice a tunnel's shadowing

    def rejoin_ns(self, down_ns: int) -> int:
        """One link request. Once its id is freed it must attach, and become a router anew."""
        return (5 if down_ns <= 90 * SECOND else 120) * SECOND
