"""Acknowledged hops beside ns-3 and Digi's radios: `python -m benchmarks.acknowledged`."""

from pathlib import Path

from beltsim.output.tables import aligned
from benchmarks.ns3 import run_driver
from benchmarks.unicast.on_beltsim import block_period_ms, contention

DRIVER = Path(__file__).with_name("unicast") / "ns3_driver.cc"
BLOCKS = 500
FRAMES_OFFERED = 8000

# From the user guides of the XBee ZigBee and DigiMesh 2.4 modules: kbit/s by hops.
DIGI = {
    "Zigbee": {1: 35, 4: 10},
    "Zigbee, encrypted": {1: 19, 4: 5},
    "DigiMesh": {1: 27.0, 3: 10.9, 6: 5.78},
    "DigiMesh, encrypted": {1: 20.5, 3: 9.81, 6: 4.70},
}
DIGI_PAYLOAD_BYTES = 84  # the Zigbee guide's example
BLOCK_BYTES = 65  # the most that one of our frames holds. It is as long as one of theirs


def blocks_beside_ns3() -> str:
    rows = [("Hops", "ns-3, ms a block", "Ours", "Apart (at most 5 %)")]
    for hops in range(1, 7):
        (theirs,) = run_driver(DRIVER, nodes=hops + 1, blocks=BLOCKS)
        ours = block_period_ms(hops, BLOCKS)
        rows.append((str(hops), f"{theirs:.2f}", f"{ours:.2f}", f"{ours / theirs - 1:+.1%}"))
    return aligned(rows)


def contention_beside_ns3() -> str:
    rows = [("Senders", "Frames/s", "Arrived: ns-3", "Ours", "Acknowledged: ns-3", "Ours")]
    for star, nodes, rates in ((True, 11, (10, 20, 40)), (False, 11, (20, 40, 60))):
        for rate in rates:
            seconds = FRAMES_OFFERED / rate / (nodes - 1)
            theirs = run_driver(DRIVER, nodes=nodes, rate=rate, seconds=seconds, star=int(star))
            ours = contention(nodes, rate, seconds, star)
            shares = (f"{each:.3f}" for pair in zip(theirs, ours, strict=True) for each in pair)
            rows.append(("to one node" if star else "along a line", str(rate), *shares))
    return aligned(rows)


def hops_beside_digi() -> str:
    """A packet and its end-to-end acknowledgement are played by a block and its request."""

    def kbit_per_s(hops: int, delay_ms: float) -> float:
        mac = {"processing_delay": f"{delay_ms:.3f} ms"}
        return 8 * DIGI_PAYLOAD_BYTES / block_period_ms(hops, 100, BLOCK_BYTES, mac=mac)

    rows = [("Stack", "Fitted delay, ms", "Hops", "Measured, kbit/s", "Ours", "Apart (25 %)")]
    for stack, measured in DIGI.items():
        delay_ms = 2.0
        for _ in range(3):  # two frames pay it, so half the gap closes it
            delay_ms += 4 * DIGI_PAYLOAD_BYTES * (1 / measured[1] - 1 / kbit_per_s(1, delay_ms))
        for hops, theirs in measured.items():
            ours = kbit_per_s(hops, delay_ms)
            figures = (f"{theirs:g}", f"{ours:.2f}", f"{ours / theirs - 1:+.0%}")
            rows.append((stack, f"{delay_ms:.1f}", str(hops), *figures))
    return aligned(rows)


if __name__ == "__main__":
    for table in (blocks_beside_ns3, contention_beside_ns3, hops_beside_digi):
        print(table(), end="\n\n", flush=True)
