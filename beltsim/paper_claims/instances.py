"""The layouts and station counts on which placements are judged."""

from dataclasses import dataclass

from beltsim.paper_claims.experiments import MINE, Experiments, Shape, Siting

STATIONS = (3, 5, 10, 20)
TUNNEL_DEGREE = 2.05  # a few loops, as in a mine
FIGURE_10_STATIONS = 10


@dataclass(frozen=True)
class Instance:
    experiments: Experiments
    shape: Shape
    count: int

    def by(self, method: str) -> Siting:
        return self.experiments.site(self.shape, method, self.count)

    def ratio(self, method: str) -> float:
        """μ, of Eq. 27."""
        return self.by(method).radius / self.by("optimal").radius

    def limited(self, *methods: str) -> bool:
        return any(self.by(method).limited for method in ("optimal", *methods))


def belts(experiments: Experiments, nodes: int, mean_degree: float) -> list[Shape]:
    return [Shape("belt", nodes, mean_degree, draw) for draw in range(experiments.sizes.layouts)]


def by_size(experiments: Experiments) -> list[Instance]:
    """Figure 9's."""
    return [
        Instance(experiments, shape, count)
        for nodes in experiments.sizes.accuracy_nodes
        for shape in belts(experiments, nodes, TUNNEL_DEGREE)
        for count in STATIONS
    ]


def by_degree(experiments: Experiments) -> list[Instance]:
    """Figure 10's."""
    return [
        Instance(experiments, shape, FIGURE_10_STATIONS)
        for mean_degree in experiments.sizes.mean_degrees
        for shape in belts(experiments, experiments.sizes.accuracy_nodes[-1], mean_degree)
    ]


def families(experiments: Experiments) -> dict[str, list[Shape]]:
    sizes = experiments.sizes.accuracy_nodes
    return {
        "lines": [Shape("line", nodes) for nodes in sizes],
        "trees": [shape for nodes in sizes for shape in belts(experiments, nodes, 1)],
        "rings": [Shape("ring", nodes) for nodes in sizes],
        "belts with loops": [
            shape for nodes in sizes for shape in belts(experiments, nodes, TUNNEL_DEGREE)
        ],
        "the mine": [MINE],
    }
