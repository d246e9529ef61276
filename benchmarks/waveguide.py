"""What the waveguide model adds to preparing a campaign: `python -m benchmarks.waveguide [NODES]`.

Preparing is all that comes before the first frame is simulated: the layout, the links, the
stations and each node's power level. Times are the least CPU time of several rounds.
"""

import sys
import time

import beltsim
from beltsim.output.quantities import figure
from beltsim.output.tables import aligned
from scenarios.campaign import build_campaign
from simulator.streams import Streams

NODES = 10_000
NODES_PER_STATION = 500
ROUNDS = 3
CENTRED = {"model": "waveguide", "width": "4 m", "height": "3 m"}
BY_THE_WALL = CENTRED | {"antenna_height": "1.5 m", "wall_distance": "0.5 m"}
CASES = [
    (generator, channel, profile, name, waveguide)
    for generator in ("belt", "line")
    for channel, profile in (("disk", "cc2420"), ("sinr", "cc2420"), ("sinr", "cc1000"))
    for name, waveguide in (("centred", CENTRED), ("by the wall", BY_THE_WALL))
]


def prepare(nodes: int, generator: str, radio: dict[str, object]) -> tuple[float, int]:
    """CPU seconds, and the links that the channel carries."""
    scenario = beltsim.load(
        {
            "layout": {"generator": generator, "nodes": nodes},
            "radio": radio,
            "placement": {"stations": max(1, nodes // NODES_PER_STATION)},
        }
    )
    times_s = []
    for _ in range(ROUNDS):
        started_s = time.process_time()
        blueprint = build_campaign(scenario).blueprint(Streams(1))
        times_s.append(time.process_time() - started_s)
    return min(times_s), len(blueprint.links.loss)


def main() -> None:
    nodes = int(sys.argv[1]) if sys.argv[1:] else NODES
    rows = [("Layout", "Radio", "Antennas", "Log-distance (s)", "Waveguide (s)", "Ratio", "Links")]
    for generator, channel, profile, name, waveguide in CASES:
        radio: dict[str, object] = {"channel": channel, "profile": profile}
        plain_s, plain_links = prepare(nodes, generator, radio)
        guided_s, links = prepare(nodes, generator, radio | {"propagation": waveguide})
        figures = map(figure, (plain_s, guided_s, guided_s / plain_s))
        rows.append(
            (generator, f"{profile}, {channel}", name, *figures, f"{links / plain_links:.1f} ×")
        )
    print(aligned(rows))


if __name__ == "__main__":
    main()
