"""The layouts and station counts on which placements are judged."""

from dataclasses import dataclass

from beltsim.theory.lab import MINE, Lab, Shape, Siting

STATIONS = (3, 5, 10, 20)
TUNNEL_DEGREE = 2.05  # a few loops, as in a mine
FIGURE_10_STATIONS = 10


@dataclass(frozen=True)
class Instance:
    lab: Lab
    shape: Shape
    count: int

    def by(self, method: str) -> Siting:
        return self.lab.site(self.shape, method, self.count)

    def ratio(self, method: str) -> float:
        """μ, of Eq. 27."""
        return self.by(method).radius / self.by("optimal").radius

    def limited(self, *methods: str) -> bool:
        return any(self.by(method).limited for method in ("optimal", *methods))


def belts(lab: Lab, nodes: int, mean_degree: float) -> list[Shape]:
    return [Shape("belt", nodes, mean_degree, draw) for draw in range(lab.effort.layouts)]


def by_size(lab: Lab) -> list[Instance]:
    """Figure 9's."""
    return [
        Instance(lab, shape, count)
        for nodes in lab.effort.accuracy_nodes
        for shape in belts(lab, nodes, TUNNEL_DEGREE)
        for count in STATIONS
    ]


def by_degree(lab: Lab) -> list[Instance]:
    """Figure 10's."""
    return [
        Instance(lab, shape, FIGURE_10_STATIONS)
        for mean_degree in lab.effort.mean_degrees
        for shape in belts(lab, lab.effort.accuracy_nodes[-1], mean_degree)
    ]


def families(lab: Lab) -> dict[str, list[Shape]]:
    sizes = lab.effort.accuracy_nodes
    return {
        "lines": [Shape("line", nodes) for nodes in sizes],
        "trees": [shape for nodes in sizes for shape in belts(lab, nodes, 1)],
        "rings": [Shape("ring", nodes) for nodes in sizes],
        "belts with loops": [
            shape for nodes in sizes for shape in belts(lab, nodes, TUNNEL_DEGREE)
        ],
        "the mine": [MINE],
    }
