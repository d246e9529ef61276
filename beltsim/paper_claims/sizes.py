"""How large the experiments are, by default and in full."""

from dataclasses import dataclass

KIB = 1024
ONE_PAGE_BYTES = 512  # of Deluge and of MNP


@dataclass(frozen=True)
class Sizes:
    replications: int  # of a frame-level campaign on a line
    line_image_bytes: int  # in the radius experiments
    ranked_nodes: int  # the belt on which placements are ranked
    ranked_placements: int
    ranked_replications: int
    mine_image_bytes: int
    mine_stations: tuple[int, ...]
    layouts: int  # drawn for each kind of belt on which the lemmas are tested
    accuracy_layouts: int  # drawn for each θ and N of Figures 9 and 10
    accuracy_nodes: tuple[int, ...]  # Figure 9; Figure 10 takes the last
    sites: tuple[str, ...]  # the bundled scenarios on which OMSS is judged
    mean_degrees: tuple[float, ...]  # Figures 8 and 10
    looks: tuple[int, ...]  # a timed case stops at the first of these counts of turns that decides
    table_2_nodes: tuple[int, ...]
    table_2_looped_nodes: tuple[int, ...]  # with many loops, where each run takes longer
    table_2_stations: tuple[int, ...]
    figure_11_nodes: tuple[int, ...]
    figure_12_nodes: tuple[int, ...]
    race_limit_s: float  # for each run of Table 2 and Figures 11 and 12


QUICK = Sizes(
    replications=2,
    line_image_bytes=2 * KIB,
    ranked_nodes=60,
    ranked_placements=8,
    ranked_replications=3,
    mine_image_bytes=4 * KIB,
    mine_stations=(1, 3, 8, 20),
    layouts=2,
    accuracy_layouts=10,
    accuracy_nodes=(100, 250),
    sites=("mine", "metro", "tunnel"),
    mean_degrees=(2.0, 2.25, 2.5, 2.75, 3.0),
    looks=(4, 8, 16),
    table_2_nodes=(500, 2000, 8000),
    table_2_looped_nodes=(500, 2000),
    table_2_stations=(5, 20),
    figure_11_nodes=(2000, 6000),
    figure_12_nodes=(10_000, 20_000),
    race_limit_s=1,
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
    accuracy_layouts=10,
    accuracy_nodes=(100, 200, 300, 400, 500),
    sites=("mine", "metro", "tunnel"),
    mean_degrees=(2.0, 2.25, 2.5, 2.75, 3.0),
    looks=(10, 20, 40),
    table_2_nodes=(500, 700, 1000, 2000, 5000, 8000),
    table_2_looped_nodes=(500, 2000, 8000),
    table_2_stations=(5, 10, 20),
    figure_11_nodes=(2000, 4000, 6000),
    figure_12_nodes=(10_000, 30_000, 100_000),
    race_limit_s=4,
)

# The share of a quick validation's time that its longer claims take, in per cent, for the estimate
# of the time left. Each of the others takes about 1 %.
EFFORT = {
    "eq5-total-energy": 2,
    "eq6-electronics": 2,
    "eq10-hop-radius": 4,
    "eq27-near-optimum": 8,
    "fig9-beats-baselines": 14,
    "fig8-time-grows": 3,
    "table1-time-and-nodes": 9,
    "fig13-placing-time": 5,
    "table2-beats-exact": 24,
    "fig11-large-layouts": 17,
    "mine-more-stations": 7,
}
