"""The layouts and station counts on which placements are judged."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from beltsim.paper_claims.experiments import BUNDLED, MINE, Experiments, Shape, Siting

STATIONS = (3, 5, 10, 20)
TUNNEL_DEGREE = 2.05  # a few loops, as in a mine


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


def instances_on(
    experiments: Experiments, shapes: Iterable[Shape], counts: Iterable[int] = STATIONS
) -> list[Instance]:
    """Less those with a station for every second node, which leave little to choose."""
    return [
        Instance(experiments, shape, count)
        for shape in shapes
        for count in counts
        if 2 * count < (shape.nodes or experiments.graph(shape).node_count)
    ]


def belts(experiments: Experiments, nodes: int, mean_degree: float) -> list[Shape]:
    return [Shape("belt", nodes, mean_degree, draw) for draw in range(experiments.sizes.layouts)]


def sites(experiments: Experiments) -> dict[str, list[Shape]]:
    """The families that are not drawn at random."""
    bundled = [Shape(BUNDLED, source=name) for name in experiments.sizes.sites]
    both = {"bundled sites": bundled, "your layouts": experiments.given}
    return {name: shapes for name, shapes in both.items() if shapes}


def name_of(site: Shape) -> str:
    return Path(site.source).name


def families(experiments: Experiments) -> dict[str, list[Shape]]:
    """For the lemmas. On larger belts, the longest path would take too long to find."""
    sizes = experiments.sizes.accuracy_nodes[:3]
    return {
        "lines": [Shape("line", nodes) for nodes in sizes],
        "trees": [shape for nodes in sizes for shape in belts(experiments, nodes, 1)],
        "rings": [Shape("ring", nodes) for nodes in sizes],
        "belts with loops": [
            shape for nodes in sizes for shape in belts(experiments, nodes, TUNNEL_DEGREE)
        ],
        "the mine": [MINE],
    }
