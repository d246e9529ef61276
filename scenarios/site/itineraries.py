"""Where each mule goes, and which sensors hear it on the way."""

from dataclasses import dataclass, replace

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts import Layout
from scenarios.layouts.drawing import Track
from scenarios.layouts.graphs import Floats, Indices
from scenarios.layouts.shapes import Shapes
from scenarios.layouts.ways import way_through
from scenarios.radio.links import Coverage
from scenarios.radio.reachability import Reachability, by_path_loss, within_radius
from scenarios.scenario import Scenario
from scenarios.settings.mules import MuleSettings
from simulator.kernel.clock import SECOND


@dataclass(frozen=True, eq=False)
class Itinerary:
    """One round. The rows of `reachability` are measured along the route, and not along a span."""

    name: str
    settings: MuleSettings
    sensors: Layout
    steps: Indices  # as `way_through` gives them
    reachability: Reachability
    node: int = -1  # the mule's own, once it is hired

    @property
    def length_m(self) -> float:
        return float(self.sensors.span_length_m[self.steps >> 1].sum())

    @property
    def round_ns(self) -> int:
        return max(1, round(SECOND * self.length_m / self.settings.speed_m_per_s))

    @property
    def first_node(self) -> int:
        return int(self.sensors.span_ends.flat[self.steps[0]])

    @property
    def turns_back(self) -> bool:
        return bool(self.first_node != self.sensors.span_ends.flat[self.steps[-1] ^ 1])

    @property
    def visited(self) -> Indices:
        """The sensors to which it has a usable link at some time."""
        return np.unique(self.reachability.node[self.reachability.usable])

    def track(self, map_positions: Floats) -> Track:
        shapes = Shapes.of(map_positions, self.sensors.span_ends, self.sensors.bends)
        marks, length_m = shapes.marks(), self.sensors.span_length_m[self.steps >> 1]
        corners, along_m = [], []
        for step, before_m, step_m in zip(
            self.steps, length_m.cumsum() - length_m, length_m, strict=True
        ):
            own = np.arange(*np.searchsorted(shapes.span, [step >> 1, (step >> 1) + 1]))
            share = 2 * (marks[own] - (step >> 1))
            corners.append(own[::-1] if step & 1 else own)
            along_m.append(before_m + step_m * (1 - share[::-1] if step & 1 else share))
        shares, first = np.unique(np.concatenate(along_m) / self.length_m, return_index=True)
        places = shapes.points[np.concatenate(corners)[first]]
        times_s = self.settings.start_ns / SECOND, self.round_ns / SECOND
        rounds = self.settings.rounds, self.turns_back
        return Track(self.node, *times_s, *rounds, shares.tolist(), places.tolist())


def plan_itineraries(scenario: Scenario, coverage: Coverage) -> tuple[Itinerary, ...]:
    itineraries: list[Itinerary] = []
    for number, settings in enumerate(scenario.mules, start=1):
        name = settings.name or f"mule {number}"
        try:
            if name in coverage.network.layout.ids or any(
                name == each.name for each in itineraries
            ):
                raise InputError(f'a node or another mule is called "{name}". Rename the mule.')
            itineraries.append(_itinerary(name, settings, coverage, scenario))
        except InputError as error:
            raise InputError(f"{scenario.source}: [[mules]] no. {number}: {error}") from None
    return tuple(itineraries)


def _itinerary(
    name: str, settings: MuleSettings, coverage: Coverage, scenario: Scenario
) -> Itinerary:
    layout = coverage.network.layout
    if layout.kind != "tunnels":
        raise InputError(
            f"a mule follows tunnels, and {layout.source} has none. List the roadways as links, "
            "and set layout.spacing to read them as tunnels."
        )
    steps = way_through(layout, [layout.index_of(each) for each in settings.route])
    length_m = layout.span_length_m[steps >> 1]
    if not length_m.sum():
        raise InputError("its route has no length. Name nodes that stand apart.")
    spans = np.unique(steps >> 1)
    if scenario.radio.uses_power:
        heard = by_path_loss(coverage, spans, scenario.radio)
    else:
        heard = within_radius(coverage.network, spans)
    row, turn = heard.rows_of(steps >> 1)
    stretches_m = np.column_stack([heard.from_m[row], heard.until_m[row]])
    backwards = steps[turn, None] & 1 == 1
    stretches_m = np.where(backwards, length_m[turn, None] - stretches_m[:, ::-1], stretches_m)
    from_m, until_m = stretches_m.T + (length_m.cumsum() - length_m)[turn]
    rows = {key: None if column is None else column[row] for key, column in vars(heard).items()}
    reachability = replace(heard, **rows | {"from_m": from_m, "until_m": until_m})  # type: ignore[arg-type]
    return Itinerary(name, settings, layout, steps, reachability)
