"""The MACs by name. A new one is a module and a line here."""

from simulator.mac.base import Mac
from simulator.mac.csma import Csma
from simulator.mac.joining import JoiningTsch
from simulator.mac.lpl import Lpl
from simulator.mac.tsch import Tsch

MACS: dict[str, type[Mac]] = {"csma": Csma, "lpl": Lpl, "tsch": Tsch}
# What takes the place of a MAC in a formed network, if its nodes must join.
JOINING: dict[type[Mac], type[Mac]] = {Tsch: JoiningTsch}
