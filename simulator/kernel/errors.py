"""What the simulator refuses."""


class ProtocolError(RuntimeError):
    """A protocol did what no real node can do."""


class TimeStandsStill(ProtocolError):
    """Its argument is the address of the node whose timer is to blame."""


class ProcessesSpin(RuntimeError):
    """SimPy's events come so fast that the campaign would never end."""
