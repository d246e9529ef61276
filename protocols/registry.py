"""The built-in protocols by name. A new one is a module and a line here."""

from dataclasses import dataclass
from importlib import import_module

from simulator.protocol import Protocol

IDEAL = "ideal"
IDEAL_SUMMARY = "The paper's model: the whole image moves one hop per Δt, without loss"


@dataclass(frozen=True)
class Entry:
    path: str  # module:Class
    summary: str

    def load(self) -> type[Protocol]:
        module, name = self.path.split(":")
        protocol: type[Protocol] = getattr(import_module(module), name)
        return protocol


FRAME_LEVEL = {
    "deluge": Entry("protocols.deluge:Deluge", "Trickle adverts, requests and pipelined pages"),
    "mnp": Entry("protocols.mnp:Mnp", "The most requested sender wins, and the others sleep"),
}
