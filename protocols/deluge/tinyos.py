"""Deluge as TinyOS 2 runs it: one request for each advert, and a hold between pages."""

from collections.abc import Callable
from typing import ClassVar, Final

from mypy_extensions import mypyc_attr

from protocols.deluge.messages import Advertisement, Data, Request, TinyOsData, TinyOsRequest
from protocols.deluge.settings import TINYOS, DelugeSettings, PaperSettings
from protocols.deluge.transfer import PageTransfer, State
from protocols.timing import TICK_NS
from simulator.kernel.errors import ProtocolError
from simulator.kernel.message import Message
from simulator.node import Node
from simulator.settings import Settings

HOLD_ROUNDS: Final = 2
_LEAST_REQUEST_WAIT_NS: Final = 16 * TICK_NS
_DATA_GAP_TICKS: Final = 2


class Rounds:
    """The advert timer: Trickle without the rest of the round, and with a hold.

    Each round ends at a random instant in the second half of the period, and the next begins.
    While `hold` is above 0 the node accepts no offer, and the period does not double.
    """

    def __init__(self, node: Node, settings: PaperSettings, on_end: Callable[[], None]) -> None:
        self._node = node
        self._shortest_ns = settings.tau_low_ns
        self._longest_ns = settings.tau_high_ns
        self._redundancy = settings.redundancy
        self._timer = node.timer(on_end)
        self._period_ns = 0
        self._equals = 0
        self._silenced = False
        self.hold = 0

    @property
    def suppressed(self) -> bool:
        return self._silenced or 0 < self._redundancy <= self._equals

    def heard_equal(self) -> None:
        self._equals += 1

    def silence(self) -> None:
        self._silenced = True

    def lift_suppression(self) -> None:
        self._equals = 0
        self._silenced = False

    def reset(self) -> None:
        """Go back to the shortest period. A round of that length runs on."""
        if self._period_ns != self._shortest_ns:
            self.restart()

    def restart(self) -> None:
        self._begin(self._shortest_ns)

    def go_on(self, transferring: bool) -> None:
        self.hold = HOLD_ROUNDS if transferring else max(0, self.hold - 1)
        self._begin(self._period_ns if self.hold else min(2 * self._period_ns, self._longest_ns))

    def _begin(self, period_ns: int) -> None:
        self._period_ns = period_ns
        self.lift_suppression()
        self._timer.start(self._node.uniform_ns(period_ns // 2, period_ns))


@mypyc_attr(allow_interpreted_subclasses=True)
class Deluge(PageTransfer):
    settings_type: ClassVar[type[Settings]] = DelugeSettings

    def __init__(self, node: Node, settings: DelugeSettings) -> None:
        super().__init__(node, settings)
        if settings.rules != TINYOS:
            raise ProtocolError(f"has the TinyOS rules, not those of rules = {settings.rules!r}")
        self.rounds = Rounds(node, settings, self.end_round)
        self.timer = node.timer(self.on_timer)  # for the request, or for the gap after data
        self.tick_phase_ns = node.uniform_ns(0, TICK_NS)
        self.has_asked = False
        self.heard_transfer = False  # of the page that it wants or an earlier one, in this wait
        self.data_queued = False

    def start(self) -> None:
        self.rounds.hold = 0 if self.pages.whole else HOLD_ROUNDS
        self.rounds.restart()

    def on_sent(self, message: Message, aired: bool) -> None:
        if isinstance(message, Data):
            self.data_queued = False
            if self.state is State.TX:
                self.leave_gap()
        elif isinstance(message, Request) and self.state is State.RX:
            self.wait_again()

    def on_timer(self) -> None:
        if self.state is State.TX:
            self.send_data()
        elif self.state is State.RX:
            self.request()

    # Maintain

    def end_round(self) -> None:
        if not self.rounds.suppressed:
            self.node.send(Advertisement(self.pages.servable))
        self.rounds.go_on(transferring=self.state is not State.MAINTAIN)

    def on_advertisement(self, sender: int, advertisement: Advertisement) -> None:
        if advertisement.pages == self.pages.servable:
            self.rounds.heard_equal()
            return
        if advertisement.pages < self.pages.servable:
            self.rounds.hold = HOLD_ROUNDS  # serve the node behind before fetching more
        elif advertisement.pages > self.pages.complete and not self.rounds.hold:
            self.accept_offer(sender)
        self.rounds.reset()

    def on_servable(self) -> None:
        self.rounds.lift_suppression()
        if self.pages.servable == self.pages.total:
            self.rounds.restart()
        else:
            self.rounds.reset()

    def give_way_to(self, page: int) -> None:
        """Earlier pages go first: a sender gives up, and a receiver waits once more."""
        if self.state is State.RX:
            self.heard_transfer = self.heard_transfer or page <= self.pages.complete
        elif self.state is State.TX and page < self.send_page:
            self.go_idle()

    def go_idle(self) -> None:
        self.state = State.MAINTAIN
        self.send_set = 0
        self.timer.cancel()

    # Receive

    def accept_offer(self, source: int) -> None:
        if self.state is State.MAINTAIN:
            self.state, self.source = State.RX, source
            self.has_asked = self.heard_transfer = False
            self.timer.start(_LEAST_REQUEST_WAIT_NS + self.node.uniform_ns(0, self.tau_request_ns))

    def request(self) -> None:
        """After its one request, a node needs a new advert to ask for the rest."""
        if self.heard_transfer:
            self.heard_transfer = False
            self.wait_again()
        elif self.has_asked:
            self.go_idle()
        else:
            self.has_asked = True
            pages, size = self.pages, self.settings.packets_per_page
            self.node.send(TinyOsRequest(self.source, pages.complete, pages.missing, size))

    def wait_again(self) -> None:
        self.timer.start(self.node.uniform_ns(self.tau_request_ns // 2, self.tau_request_ns))

    def on_data(self, data: Data) -> None:
        self.give_way_to(data.page)
        if self.pages.store(data.page, data.packet, data.data):
            self.go_idle()
            if not self.pages.whole:
                self.rounds.hold = HOLD_ROUNDS
                self.rounds.reset()

    # Transmit

    def on_request(self, request: Request) -> None:
        if request.source != self.node.address:
            return  # the radio's address filter hides it
        self.give_way_to(request.page)
        if request.page >= self.pages.servable:
            return
        if self.state is State.MAINTAIN:
            self.begin_sending(request)
            self.send_data()
        elif self.state is State.TX and request.page == self.send_page:
            self.take_on(request)

    def send_data(self) -> None:
        self.rounds.silence()
        if not self.send_set:
            self.go_idle()
        elif not self.data_queued:
            self.data_queued = True
            page, packet = self.send_page, self.next_packet()
            self.node.send(TinyOsData(page, packet, self.pages.read(page, packet)))

    def leave_gap(self) -> None:
        """A timer runs out on a tick, so the first of its ticks is only partly waited for."""
        into_tick_ns = (self.node.now_ns + self.tick_phase_ns) % TICK_NS
        self.timer.start(_DATA_GAP_TICKS * TICK_NS - into_tick_ns)
