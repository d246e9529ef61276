"""A station offers the image to its nodes, nearest first, and serves `at_once` at a time."""

from __future__ import annotations

from collections import deque

from protocols.ota.endpoint import Endpoint
from protocols.ota.messages import Block, End, Offer, Request
from protocols.ota.settings import OtaSettings
from simulator.network.packets import Packet
from simulator.network.tree import NOBODY
from simulator.node import Node


class Server(Endpoint):
    def __init__(self, node: Node, settings: OtaSettings) -> None:
        super().__init__(node, settings)
        self.waiting: deque[int] = deque()
        self.updated: set[int] = set()
        self.sessions: dict[int, Session] = {}
        self.spare: list[Session] = []

    def start(self) -> None:
        self.network.on_members_changed = self.follow_routes
        self.follow_routes()

    def follow_routes(self) -> None:
        """Its nodes are those whose routes lead to it. Any that waited keep their place."""
        members = self.network.clients()
        ours = set(members)
        for client in [each for each in self.sessions if each not in ours]:
            self.close(client)
        self.waiting = deque([each for each in self.waiting if each in ours])
        known = {*self.updated, *self.sessions, *self.waiting}
        self.waiting.extend([each for each in members if each not in known])
        self.serve_next()

    def on_packet(self, packet: Packet) -> None:
        client = packet.origin
        if isinstance(packet, Request):
            self.confirm(client)
            session = self.sessions.get(client)
            if session is not None:
                session.on_request(packet.offset)
        elif isinstance(packet, End):
            self.send(End(), client)
            self.updated.add(client)
            if client in self.sessions:
                self.close(client)
                self.serve_next()

    def serve_next(self) -> None:
        while self.waiting and len(self.sessions) < self.settings.at_once:
            client = self.waiting.popleft()
            if client not in self.updated:
                session = self.sessions[client] = self.spare.pop() if self.spare else Session(self)
                session.open(client)

    def put_off(self, client: int) -> None:
        self.close(client)
        self.waiting.append(client)
        self.serve_next()

    def close(self, client: int) -> None:
        session = self.sessions.pop(client)
        session.pacing.cancel()
        session.silence.cancel()
        self.spare.append(session)


class Session:
    def __init__(self, server: Server) -> None:
        self.server = server
        self.node = server.node
        self.pace_ns = server.settings.pace_ns
        self.pacing = server.node.timer(self.send_block)
        self.silence = server.node.timer(self.on_silence)
        self.client = NOBODY
        self.offers_left = 0
        self.give_up_ns = 0
        self.offset = 0
        self.next_block_ns = 0

    def open(self, client: int) -> None:
        server = self.server
        self.client = client
        self.offers_left = server.settings.attempts
        self.give_up_ns = max(server.settings.give_up_ns, 3 * server.patience_ns(client))
        self.give_up_ns += server.settings.block_delay_ns
        self.next_block_ns = 0
        self.offer()

    def offer(self) -> None:
        server = self.server
        self.offers_left -= 1
        server.send(Offer(), self.client)
        asleep_ns = server.settings.poll_ns if server.network.route(self.client).ends_at_leaf else 0
        self.silence.start(server.patience_ns(self.client) + asleep_ns)

    def on_request(self, offset: int) -> None:
        self.offers_left = 0
        self.offset = offset
        self.silence.start(self.give_up_ns)
        early_ns = self.next_block_ns - self.node.now_ns
        if early_ns > 0:
            self.pacing.start(early_ns)
        else:
            self.send_block()

    def send_block(self) -> None:
        self.pacing.cancel()
        self.next_block_ns = self.node.now_ns + self.pace_ns
        data = self.node.flash.read(self.offset, self.server.block_bytes)
        self.server.send(Block(self.offset, data), self.client)

    def on_silence(self) -> None:
        if self.offers_left:
            self.offer()
        else:
            self.server.put_off(self.client)
