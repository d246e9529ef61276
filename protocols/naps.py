"""A duty cycle: the radio sleeps, listens briefly, and sleeps again."""

from simulator.node import Node


class Naps:
    def __init__(self, node: Node, nap_ns: int, listen_ns: int) -> None:
        self._node = node
        self._nap_ns = nap_ns
        self._listen_ns = listen_ns + node.phy.wake_ns
        self._asleep = False
        self._woke_ns = 0
        self._timer = node.timer(self._turn)

    def start(self, phase_ns: int = 0) -> None:
        """Begin with a nap, of which `phase_ns` has already gone by."""
        self._asleep = True
        self._node.sleep()
        self._timer.start(self._nap_ns - phase_ns)

    def stop(self) -> None:
        """Leave the radio on."""
        self._timer.cancel()
        self._node.wake()

    @property
    def listening_left_ns(self) -> int:
        """Of the present spell between two naps; 0 if the node is not in one."""
        if self._asleep or not self._timer.running:
            return 0
        return max(0, self._woke_ns + self._listen_ns - self._node.now_ns)

    def _turn(self) -> None:
        if self._asleep:
            self._asleep = False
            self._woke_ns = self._node.now_ns
            self._node.wake()
            self._timer.start(self._listen_ns)
        else:
            self.start()
