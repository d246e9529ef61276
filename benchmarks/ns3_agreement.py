"""Our delivery ratio beside ns-3's: `python -m benchmarks.ns3_agreement`."""

from beltsim.output.tables import aligned
from benchmarks.broadcast.on_beltsim import on_beltsim
from benchmarks.broadcast.on_ns3 import on_ns3
from benchmarks.broadcast.workload import Workload

FRAMES_FROM_EACH_NODE = 2000


def main() -> None:
    rows = [("Powers", "Frames/s", "ns-3", "Ours, sinr", "Points apart (at most 3)")]
    for path_loss in (False, True):
        for rate in (5, 20, 100):
            workload = Workload(25, FRAMES_FROM_EACH_NODE / rate, rate, path_loss)
            theirs, ours = on_ns3(workload).delivery, on_beltsim(workload, "sinr").delivery
            figures = (f"{theirs:.3f}", f"{ours:.3f}", f"{100 * (ours - theirs):+.1f}")
            rows.append(("path loss" if path_loss else "equal", str(rate), *figures))
    print(aligned(rows))


if __name__ == "__main__":
    main()
