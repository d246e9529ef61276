"""The workload on wsnsimpy's layered node, whose MAC is a simpler CSMA."""

import time
from collections.abc import Iterator

from wsnsimpy import wsnsimpy

from benchmarks.broadcast.workload import PAYLOAD_BYTES, SPACING_M, Measurement, Workload

# Its MAC and network layers add 16 bytes where 802.15.4 adds 17.
_APPLICATION_BITS = 8 * (PAYLOAD_BYTES + 1)


def on_wsnsimpy(workload: Workload) -> Measurement:
    class Chatter(wsnsimpy.LayeredNode):
        tx_range = 1.5 * SPACING_M

        def run(self) -> Iterator[object]:
            while True:
                yield self.timeout(self.sim.random.expovariate(workload.rate))
                self.send(wsnsimpy.BROADCAST_ADDR, nbits=_APPLICATION_BITS)

    simulator = wsnsimpy.Simulator(until=workload.seconds, timescale=0, seed=workload.seed)
    for node in range(workload.nodes):
        simulator.add_node(Chatter, (node * SPACING_M, 0))
    started_s = time.process_time()
    simulator.run()
    cpu_s = time.process_time() - started_s
    counts = [node.phy.stat for node in simulator.nodes]
    return Measurement(
        sent=sum(each.total_tx for each in counts),
        due=sum(each.total_tx * workload.neighbours_of(node) for node, each in enumerate(counts)),
        received=sum(each.total_rx for each in counts),
        cpu_s=cpu_s,
    )
