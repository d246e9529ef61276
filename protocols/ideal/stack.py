"""The traits of `ideal`."""

from protocols.ideal.waves import Ideal
from protocols.stack import Stack
from simulator.world import StackRunner, World


class IdealStack(Stack):
    sends_frames = False
    uses_mac = False

    def build(self, world: World, updating: bool = True) -> StackRunner:
        return Ideal(world) if updating else StackRunner(world)
