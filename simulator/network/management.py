"""What a roll-out needs of a network: to bar the image from it, and to talk to each node."""

from collections.abc import Callable, Sequence

from simulator.hardware.device import Device
from simulator.kernel.clock import SECOND
from simulator.mac.base import Mac
from simulator.network.mesh import Mesh
from simulator.network.packets import STATION, Notice, Status
from simulator.phy.framing import Phy

_LEAST_WAIT_NS = 2 * SECOND
_FRAMES_A_HOP = 4  # there and back, and as many again for retries


class Management:
    """The roll-out sets the three callbacks. This one has no routes, and carries no notice."""

    def __init__(self, devices: Sequence[Device], drain_ns: int) -> None:
        self.devices = devices
        self.drain_ns = drain_ns  # from barring the image until its last frame has gone out
        self.on_status: Callable[[int, Status], None] = lambda node, status: None
        self.on_notice: Callable[[int, Notice], None] = lambda node, notice: None
        self.on_routes_changed: Callable[[], None] = lambda: None

    def allow_transfers(self, allowed: bool) -> None:
        raise NotImplementedError

    def serve_only(self, is_client: Callable[[int], bool]) -> None:
        """Where each node gets a copy of its own. A broadcast reaches whom it reaches."""

    def notice_clients(self) -> None:
        """The answers of `is_client` have changed."""

    def connected(self) -> list[bool]:
        """Of each node: whether a reading of its could reach a station now."""
        return [device.up for device in self.devices]

    def rejoin(self, node: int, delay_ns: int) -> int:
        """The node boots. Returns how long it is kept from its route for that, if at all."""
        return 0

    def hops(self, node: int) -> int:
        return 1

    def send_up(self, node: int, status: Status) -> None:
        raise NotImplementedError

    def send_down(self, node: int, notice: Notice) -> None:
        raise NotImplementedError

    def expect_reply(self, node: int, expected: bool) -> None:
        """A sleepy leaf polls faster while it does."""

    def report_wait_ns(self, node: int) -> int:
        """For the answer to its status."""
        raise NotImplementedError

    def command_wait_ns(self, nodes: Sequence[int]) -> int:
        """For all of them to answer a command."""
        raise NotImplementedError


class MeshManagement(Management):
    """Notices are packets, which take the routes of the readings."""

    def __init__(
        self,
        devices: Sequence[Device],
        phy: Phy,
        macs: Sequence[Mac],
        mesh: Mesh | None,
        run_protocols: Callable[[bool], None],
    ) -> None:
        self._frame_ns = phy.frame_period_ns(phy.max_message_bytes)
        super().__init__(devices, max(SECOND, 2 * self._frame_ns))
        self._macs = macs
        self._mesh = mesh
        self._run_protocols = run_protocols
        self._layers = () if mesh is None else mesh.layers
        self._roots = [each.radio.index for each in devices if each.is_root and mesh is not None]
        self._poll_ns = 0 if mesh is None else mesh.routing.profile.poll_ns
        for layer in self._layers:
            layer.on_notice = self._arrive
        if mesh is not None:
            mesh.log.on_change = self._tell_of_routes

    def allow_transfers(self, allowed: bool) -> None:
        for mac in self._macs:
            mac.barring = not allowed
        self._run_protocols(allowed)

    def serve_only(self, is_client: Callable[[int], bool]) -> None:
        for root in self._roots:
            self._layers[root].is_client = is_client

    def notice_clients(self) -> None:
        for root in self._roots:
            if (tell := self._layers[root].on_members_changed) is not None:
                tell()

    def connected(self) -> list[bool]:
        return super().connected() if self._mesh is None else self._mesh.connected()

    def rejoin(self, node: int, delay_ns: int) -> int:
        return 0 if self._mesh is None else self._mesh.rejoin(node, delay_ns)

    def hops(self, node: int) -> int:
        return self._layers[self._roots[0]].route(node).hops

    def send_up(self, node: int, status: Status) -> None:
        self._layers[node].send(status, STATION, status.header_bytes)

    def send_down(self, node: int, notice: Notice) -> None:
        if self._mesh is not None and (root := self._mesh.station_of(node)) is not None:
            self._layers[root].send(notice, node, notice.header_bytes)

    def expect_reply(self, node: int, expected: bool) -> None:
        self._layers[node].expect_reply(expected)

    def report_wait_ns(self, node: int) -> int:
        return max(_LEAST_WAIT_NS, _FRAMES_A_HOP * self.hops(node) * self._frame_ns)

    def command_wait_ns(self, nodes: Sequence[int]) -> int:
        routes = [self._layers[self._roots[0]].route(node) for node in nodes]
        frames = _FRAMES_A_HOP * (max(route.hops for route in routes) + 3 * len(nodes))
        asleep_ns = self._poll_ns if any(route.ends_at_leaf for route in routes) else 0
        return max(_LEAST_WAIT_NS, frames * self._frame_ns) + asleep_ns

    def _arrive(self, notice: Notice) -> None:
        if isinstance(notice, Status):
            self.on_status(notice.origin, notice)
        else:
            self.on_notice(notice.destination, notice)

    def _tell_of_routes(self) -> None:
        self.on_routes_changed()
