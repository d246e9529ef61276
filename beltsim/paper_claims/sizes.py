"""How large the experiments are, by default and in full."""

from dataclasses import dataclass

KIB = 1024


@dataclass(frozen=True)
class Sizes:
    replications: int  # of a frame-level campaign on a line
    line_image_bytes: int  # in the radius experiments
    ranked_nodes: int  # the belt on which placements are ranked
    ranked_placements: int
    ranked_replications: int
    mine_image_bytes: int
    mine_stations: tuple[int, ...]
    layouts: int  # drawn for each point of Figures 9 and 10
    accuracy_nodes: tuple[int, ...]  # Figure 9; Figure 10 takes the last
    mean_degrees: tuple[float, ...]  # Figures 8 and 10
    timed_layouts: int  # drawn for each cell of Table 1
    table_2_nodes: tuple[int, ...]
    table_2_stations: tuple[int, ...]
    table_2_layouts: int
    table_2_limit_s: float
    scale_nodes: tuple[int, ...]  # Figures 11 and 12
    scale_limit_s: float


QUICK = Sizes(
    replications=2,
    line_image_bytes=2 * KIB,
    ranked_nodes=60,
    ranked_placements=8,
    ranked_replications=3,
    mine_image_bytes=4 * KIB,
    mine_stations=(1, 3, 8, 20),
    layouts=2,
    accuracy_nodes=(100, 250),
    mean_degrees=(2.0, 2.5, 3.0),
    timed_layouts=3,
    table_2_nodes=(500, 2000, 8000),
    table_2_stations=(5, 20),
    table_2_layouts=1,
    table_2_limit_s=2,
    scale_nodes=(2000, 6000),
    scale_limit_s=2,
)

FULL = Sizes(
    replications=5,
    line_image_bytes=4 * KIB,
    ranked_nodes=100,
    ranked_placements=12,
    ranked_replications=5,
    mine_image_bytes=24 * KIB,
    mine_stations=(1, 2, 3, 5, 10, 20),
    layouts=5,
    accuracy_nodes=(100, 200, 300, 400, 500),
    mean_degrees=(2.0, 2.25, 2.5, 2.75, 3.0),
    timed_layouts=10,
    table_2_nodes=(500, 700, 1000, 2000, 5000, 8000),
    table_2_stations=(5, 10, 20),
    table_2_layouts=2,
    table_2_limit_s=5,
    scale_nodes=(2000, 4000, 6000, 10_000, 30_000, 100_000),
    scale_limit_s=15,
)

# The share of a quick validation's time that its longer claims take, in per cent, for the estimate
# of the time left. Each of the others takes about 1 %.
EFFORT = {
    "eq5-total-energy": 3,
    "eq6-electronics": 7,
    "eq10-hop-radius": 7,
    "lemma3-lower-bound": 4,
    "fig9-beats-baselines": 19,
    "table1-time-and-nodes": 5,
    "table2-beats-exact": 30,
    "fig11-large-layouts": 9,
    "mine-more-stations": 3,
}
