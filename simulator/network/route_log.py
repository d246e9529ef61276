"""Which nodes have no route to a station, and since when. Each kind of network keeps one."""

from collections.abc import Callable, Sequence

from simulator.hardware.device import Device


class RouteLog:
    """A network says `lose` and `gain` as it learns of them. Saying either twice does no harm."""

    def __init__(self, devices: Sequence[Device]) -> None:
        self._devices = devices
        self._since_ns: dict[int, int] = {}
        self.on_change: Callable[[], None] = lambda: None  # perhaps only of a parent

    def lose(self, node: int, at_ns: int) -> None:
        self._since_ns.setdefault(node, at_ns)
        self.on_change()

    def gain(self, node: int) -> None:
        self._since_ns.pop(node, None)
        self.on_change()

    def without_route(self) -> dict[int, int]:
        """The sensors that are up, but whose readings have no way out, each with its time."""
        return {
            node: since_ns
            for node, since_ns in sorted(self._since_ns.items())
            if self._devices[node].up and not self._devices[node].is_source
        }
