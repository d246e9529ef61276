"""Belt: pages follow each other down a tunnel, three hops apart.

A node passes a page on before it fetches the next, and keeps still while its child does the same.
"""

from typing import ClassVar, Final

from mypy_extensions import mypyc_attr

from protocols.belt.calls import Calls
from protocols.belt.children import Child, Children
from protocols.belt.messages import Call, Claim, Data, Poll, Request
from protocols.belt.parent import NOBODY, Parent, Rival
from protocols.belt.settings import BeltSettings
from protocols.belt.turns import Times, Turns
from protocols.pages import Pages, highest_first
from simulator.kernel.message import Message
from simulator.node import Node
from simulator.protocol import Protocol
from simulator.settings import Settings

_HERALDED_PAGES: Final = 2  # a node without children calls after each of its first pages
_MOST_REQUEST_DOUBLINGS: Final = 6
_SHORT_BURST_FRAMES: Final = 8  # not worth interrupting
_SECOND_CHANCE: Final = 0.1  # that a frame from a dropped parent makes it the parent again


@mypyc_attr(allow_interpreted_subclasses=True)
class Belt(Protocol):
    settings_type: ClassVar[type[Settings]] = BeltSettings
    settings: BeltSettings

    def __init__(self, node: Node, settings: BeltSettings) -> None:
        super().__init__(node, settings)
        self.times = Times(settings, node)
        self.pages = Pages(node, settings.payload_bytes, settings.page_packets, self.on_servable)
        self.turns = Turns(node, settings, self.times, self.take_turn)
        self.calls = Calls(node, settings, self.times.call_ns)
        self.children = Children(settings.children)
        self.parent = Parent(NOBODY, 0, 0)
        self.rival = Rival()
        self.dropped_parent = NOBODY
        self.children_may_nap = True
        self.claim_after_ns = 0
        self.burst_page = 0
        self.burst: list[int] = []  # the packets still to send
        self.gap = node.timer(self.go_on)  # in a burst, for other traffic

    def start(self) -> None:
        """Call once, as the update may have gone by. A node that knows of none then naps."""
        if not self.node.flash.held_bytes:
            self.calls.relax()
            self.turns.busy_ns -= self.times.linger_ns
        self.calls.wanted = True
        self.turns.pause(0, self.times.beat_ns)

    def on_message(self, sender: int, message: Message) -> None:
        if isinstance(message, Data):
            self.on_data(sender, message)
        elif isinstance(message, Call):
            self.on_call(sender, message)
        elif isinstance(message, Request):
            self.on_request(sender, message)
        elif isinstance(message, Poll):
            self.on_poll(sender, message)
        elif isinstance(message, Claim):
            self.give_way(sender, message.frames)

    def on_sent(self, message: Message, aired: bool) -> None:
        """Go on with a burst, or leave time for the reply."""
        times, beat_ns = self.times, self.times.beat_ns
        if isinstance(message, Data):
            if times.gap_ns and self.burst and not len(self.burst) % self.settings.run_packets:
                self.gap.start(times.gap_ns)
            else:
                self.go_on()
        elif isinstance(message, Call):
            self.turns.pause(beat_ns // 2, 3 * beat_ns // 2)
        elif isinstance(message, Poll):
            self.turns.pause(message.beats * beat_ns - beat_ns // 2, beat_ns // 2)
        elif isinstance(message, Request) and not message.packets:
            self.turns.pause(3 * beat_ns, beat_ns)  # the parent may have siblings to repair
        else:
            doublings = min(self.parent.poor_requests + 1, _MOST_REQUEST_DOUBLINGS)
            self.turns.pause(times.guard_ns, 2 * times.packet_ns << doublings)

    def take_turn(self) -> None:
        """Pass on before fetching, so that the pages ahead clear the way."""
        if self.gap.running:
            return
        if self.calls.wanted:
            self.calls.begin()
        if self.calls.under_way:
            self.node.send(Call(self.pages.servable))
        elif hindmost := self.children.hindmost(self.pages.servable):
            self.serve(hindmost)
        elif self.parent.pages > self.pages.complete:
            self.fetch()
        else:
            self.rest()

    # Serving

    def serve(self, hindmost: list[Child]) -> None:
        self.turns.rouse()
        child = self.children.next_to_poll(hindmost)
        if child is None:
            self.burst_page = hindmost[0].page
            self.burst = highest_first(self.children.take_requests(hindmost))
            self.send_data()
        elif child.misses < self.settings.polls:
            self.node.send(Poll(child.address, child.page, self.times.poll_beats(child.misses)))
            child.misses += 1
        else:
            self.children.drop(child.address)
            self.children_may_nap = True
            self.calls.hasten()
            self.take_turn()

    def go_on(self) -> None:
        if self.burst:
            self.send_data()
        else:
            self.turns.rouse()
            self.turns.pause(3 * self.times.beat_ns // 2)

    def send_data(self) -> None:
        packet = self.burst.pop()
        data = self.pages.read(self.burst_page, packet)
        message = Data(self.burst_page, packet, len(self.burst), data)
        if self.burst and self.times.keeps_awake:
            self.node.send_in_burst(message)
        else:
            self.node.send(message)

    def on_request(self, sender: int, request: Request) -> None:
        if request.parent != self.node.address:
            self.overhear_request(sender, request)
            return
        packets = 0 if self.burst else request.packets  # the burst may yet bring them
        self.children.enrol(sender, request.page, packets)
        self.turns.release(sender)
        self.turns.rouse()
        if self.calls.under_way:
            return
        if request.packets or self.children.hindmost(request.page):
            self.turns.pause(0)
        else:
            self.turns.pause(2 * self.times.guard_ns)  # the children's turn to pass it on

    # Fetching

    def on_poll(self, sender: int, poll: Poll) -> None:
        self.notice(sender, poll.page + 1)
        self.turns.release(sender)
        if poll.child != self.node.address:
            self.overhear_poll(sender, poll)
            return
        if sender != self.parent.address and self.parent.pages <= self.pages.complete <= poll.page:
            self.adopt(sender, poll.page + 1)
        if sender == self.parent.address:
            self.parent.knows_child = True
        self.turns.rouse()
        self.answer(poll.page)

    def answer(self, page: int) -> None:
        """Confirm the page, or ask for the rest of it. A node that is not free stays silent."""
        if self.node.sending:
            return
        if page < self.pages.complete:
            self.request(0)
        elif not (
            self.turns.held
            or self.calls.wanted
            or self.calls.under_way
            or self.children.hindmost(self.pages.servable)
        ):
            self.request(self.pages.missing)

    def fetch(self) -> None:
        """Ask without a poll. A parent that seems not to hear is dropped."""
        if self.parent.poor_requests < self.settings.requests:
            self.request(self.pages.missing)
            return
        self.dropped_parent = self.parent.address
        self.parent = Parent(NOBODY, 0, 0)
        self.calls.hasten()
        self.calls.wanted = True
        self.take_turn()

    def request(self, packets: int) -> None:
        parent = self.parent
        parent.expects_answer = True
        if packets:
            parent.judge(packets.bit_count())
            parent.burst_ends_ns = self.node.now_ns + packets.bit_count() * self.times.packet_ns
        self.node.send(self.make_request(packets))

    def make_request(self, packets: int) -> Request:
        per_page = self.settings.page_packets
        return Request(self.parent.address, self.pages.complete, packets, per_page)

    def on_data(self, sender: int, data: Data) -> None:
        """The last frame of a burst stands for a poll of the child that spoke last."""
        self.notice(sender, data.page + 1)
        wanted = data.page == self.pages.complete
        if wanted:
            self.keep(sender, data)
        if sender == self.parent.address:
            if data.left:
                self.introduce(data)
            elif self.parent.expects_answer:
                self.answer(data.page)
        if not wanted:
            self.overhear_data(sender, data)

    def introduce(self, data: Data) -> None:
        """A busy parent is deaf or asleep for most of the time, but listens between its frames."""
        parent, now_ns = self.parent, self.node.now_ns
        if (parent.knows_child and data.page <= self.pages.complete) or self.node.sending:
            return
        if data.left > _SHORT_BURST_FRAMES and now_ns >= parent.introduce_after_ns:
            parent.introduce_after_ns = now_ns + data.left * self.times.packet_ns
            self.node.send(self.make_request(0))

    def keep(self, sender: int, data: Data) -> None:
        """Take a packet from anyone. Whoever brings most of a page becomes the parent."""
        if sender == self.parent.address:
            self.parent.burst_ends_ns = self.node.now_ns + data.left * self.times.packet_ns
        elif (
            self.pages.lacks(data.packet)
            and 2 * self.rival.count(sender, data.page) > self.settings.page_packets
        ):
            self.adopt(sender, data.page + 1)
        if self.pages.store(data.page, data.packet, data.data):
            self.parent.delivered()
        self.turns.pause(self.times.burst_ns(data.left), 4 * self.times.beat_ns)

    # Choosing a parent

    def notice(self, sender: int, pages: int) -> None:
        """A frame has shown that `sender` holds at least these pages."""
        self.children.overhear(sender, pages)
        if sender == self.parent.address:
            self.parent.heard(pages, self.node.now_ns)
        if pages <= self.pages.complete:
            return
        self.turns.rouse()
        if sender != self.parent.address and self.would_switch_to(sender):
            self.adopt(sender, pages)
            if not self.pages.servable:
                self.calls.cancel()
            self.turns.pause(0, 4 * self.times.beat_ns)

    def would_switch_to(self, sender: int) -> bool:
        if sender == self.dropped_parent and self.node.random.random() > _SECOND_CHANCE:
            return False
        return self.parent.disappoints(self.pages.complete, self.node.now_ns, self.times.page_ns)

    def adopt(self, sender: int, pages: int) -> None:
        self.parent = Parent(sender, pages, self.node.now_ns)
        self.children.drop(sender)

    # Keeping out of the way

    def overhear_poll(self, sender: int, poll: Poll) -> None:
        """Earlier pages go first, so no ring of nodes can all wait for each other."""
        wait_ns = poll.beats * self.times.beat_ns + self.times.guard_ns
        if sender == self.parent.address:
            self.parent.expects_answer = False
        if poll.page < self.pages.complete:
            self.turns.hold(sender, wait_ns)
        elif sender == self.parent.address:
            self.turns.pause(wait_ns, 2 * self.times.beat_ns)

    def overhear_request(self, sender: int, request: Request) -> None:
        self.children.drop(sender)
        self.notice(sender, request.page)
        if not request.packets:
            return
        if request.parent == self.parent.address and request.page == self.pages.complete:
            self.parent.expects_answer = False
            self.turns.pause(self.times.guard_ns, 4 * self.times.beat_ns)
            return
        frames = request.packets.bit_count()
        self.give_way(sender, frames)
        if sender == self.parent.address or request.page != self.pages.complete:
            self.turns.doze(frames)

    def give_way(self, sender: int, frames: int) -> None:
        """A neighbour is receiving, perhaps from a node that cannot be heard here."""
        self.burst.clear()
        self.turns.hold(sender, self.times.burst_ns(frames))

    def overhear_data(self, sender: int, data: Data) -> None:
        if self.node.sending or self.turns.napping:
            return
        if sender != self.parent.address and self.node.now_ns < self.parent.burst_ends_ns:
            self.object_to(data)
            return
        if not self.pages.whole:
            self.turns.rouse()
        self.turns.hold(sender, self.times.burst_ns(data.left))
        self.turns.doze(data.left)

    def object_to(self, data: Data) -> None:
        """Its sender has missed this node's request."""
        now_ns, packet_ns = self.node.now_ns, self.times.packet_ns
        frames = (self.parent.burst_ends_ns - now_ns) // packet_ns
        if min(frames, data.left) > _SHORT_BURST_FRAMES and now_ns >= self.claim_after_ns:
            self.claim_after_ns = now_ns + _SHORT_BURST_FRAMES * packet_ns
            self.node.send(Claim(frames))

    # Sleeping and waking

    def rest(self) -> None:
        now_ns = self.node.now_ns
        linger_ns = 2 * self.times.call_ns if self.pages.whole else self.times.linger_ns
        if now_ns < self.turns.busy_ns + linger_ns:
            self.turns.idle(self.turns.busy_ns + linger_ns)
        elif now_ns < self.calls.due_ns:
            self.children_may_nap = True
            self.turns.nap(self.calls.due_ns)
        else:
            self.calls.wanted = True
            self.take_turn()

    def on_servable(self) -> None:
        """Wake the nodes ahead, unless they are known to be awake."""
        if self.pages.whole and self.pages.total > _HERALDED_PAGES:
            self.calls.relax()
        else:
            self.calls.hasten()
        if self.children_may_nap or (not self.children and self.pages.servable <= _HERALDED_PAGES):
            self.calls.wanted = True
        self.children_may_nap = False
        self.turns.rouse()

    def on_call(self, sender: int, call: Call) -> None:
        self.notice(sender, call.pages)
        beat_ns = self.times.beat_ns
        if call.pages == self.pages.servable:
            self.calls.heard_equal(sender)
        if self.calls.under_way:
            self.turns.pause(beat_ns // 2, 3 * beat_ns)  # callers share the air
            return
        if call.pages < self.pages.servable:
            self.offer_help(sender, call.pages)
        if 0 < call.pages <= self.pages.complete and not self.calls.wanted:
            self.turns.hold(sender, self.times.guard_ns)

    def offer_help(self, sender: int, pages: int) -> None:
        """Poll a caller that is behind. If it has a parent, its answer will say so."""
        if sender not in self.children and (self.pages.whole or not self.children):
            self.children.enrol(sender, pages, 0)
            self.turns.rouse()
            self.turns.pause(self.times.beat_ns, 8 * self.times.beat_ns)
