"""What the simulator refuses."""


class ProtocolError(RuntimeError):
    """A protocol did what no real node can do."""
