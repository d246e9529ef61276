"""Watching a campaign's frames."""

from collections import namedtuple

from simulator.kernel.trace import Observer
from tests.campaigns import outcome

Frame = namedtuple("Frame", "time_ns node message")


class Log(Observer):
    def __init__(self):
        self.frames = []
        self.arrivals = []

    def sent(self, now_ns, node, message):
        self.frames.append(Frame(now_ns, node, message))

    def received(self, now_ns, node, sender, message):
        self.arrivals.append(Frame(now_ns, node, message))

    def of(self, kind, node=None):
        return [
            frame
            for frame in self.frames
            if frame.message.kind == kind and node in (None, frame.node)
        ]


def watch(*arguments, **keys):
    log = Log()
    return outcome(*arguments, observer=log, **keys), log
