"""From tunnels to sensors (`Layout`), and from sensors to radio links (`Network`)."""

from scenarios.layouts.layout import Layout
from scenarios.layouts.network import Network, link_sensors
from scenarios.layouts.reach import Pairs

__all__ = ["Layout", "Network", "Pairs", "link_sensors"]
