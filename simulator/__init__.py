"""The world that a campaign runs in: clock, radios, channel, MAC, batteries, flash and faults.

Protocols see it only through `Node`. All tuning for speed stays in this package.
"""
