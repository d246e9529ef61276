"""The world that a campaign runs in: clock, radios, channel, MAC, batteries, flash and faults.

Protocols see it only through `Node`.
"""

from simulator.builds import search_path

__path__ = search_path(__name__)
