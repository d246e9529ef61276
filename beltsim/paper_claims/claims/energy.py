"""The radius theory, Eq. 1 to 6."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from beltsim.output.quantities import joules
from beltsim.paper_claims.claim import Claim, Evidence, Measurement, Relation, Rule
from beltsim.paper_claims.experiments import MINE, SPACING_M, Cost, Experiments, Shape, Trial
from beltsim.paper_claims.record import Curve, Listing, Plot
from scenarios.settings.radio import CUSTOM, FIRST_ORDER, PAPER, PROFILES, RadioSettings

PROTOCOLS = ("ideal", "deluge", "mnp")
_PROFILES = tuple(profile for profile in PROFILES if profile != CUSTOM)
_EPS_AMP, _E_ELEC = RadioSettings().eps_amp, RadioSettings().e_elec
_IMAGE_BYTES = 1000
_SHORT_SPACING_M = 20.0  # every chip reaches six times as far
_MULTIPLES = (1, 2, 3, 4, 6)  # each divides the line's hops
_LINE_NODES = 25


def send_j(image_bytes: int, radius_m: float) -> float:
    """Eq. 2."""
    return 8 * image_bytes * _EPS_AMP * radius_m**2


def covered(radius_m: float, spacing_m: float) -> int:
    """Eq. 4."""
    return 2 * math.floor(radius_m / spacing_m)


def total_j(image_bytes: int, nodes: int, radius_m: float, spacing_m: float) -> float:
    """Eq. 5, with Eq. 3's α."""
    return nodes * send_j(image_bytes, radius_m) / covered(radius_m, spacing_m)


@dataclass(frozen=True)
class _Sweep:
    """One line's campaign at each radius."""

    profile: str
    protocol: str
    spacing_m: float
    costs: list[Cost]

    @property
    def name(self) -> str:
        return f"{self.profile}, {self.protocol}, {self.spacing_m:g} m apart"

    @property
    def least_j(self) -> float:
        return min(cost.total_j for cost in self.costs)


def _sweeps(experiments: Experiments) -> Iterator[_Sweep]:
    size, count = experiments.sizes.line_image_bytes, experiments.sizes.replications
    radios = [(PAPER, SPACING_M), (FIRST_ORDER, SPACING_M)]
    radios += [(profile, _SHORT_SPACING_M) for profile in _PROFILES if profile != PAPER]
    for profile, spacing_m in radios:
        line = Shape("line", _LINE_NODES, spacing_m=spacing_m)
        for protocol in PROTOCOLS:
            trials = (
                Trial(line, protocol, size, (0,), profile, times * spacing_m, count)
                for times in _MULTIPLES
            )
            yield _Sweep(
                profile, protocol, spacing_m, [experiments.cost(trial) for trial in trials]
            )


def one_send(experiments: Experiments) -> Evidence:
    cases = []
    for profile in _PROFILES:
        for radius_m in (SPACING_M, _SHORT_SPACING_M):
            pair = Shape("line", 2, spacing_m=radius_m)
            spent_j = experiments.cost(Trial(pair, "ideal", _IMAGE_BYTES, profile=profile)).tx_j
            name = f"{profile}, {radius_m:g} m"
            cases.append(Measurement(name, send_j(_IMAGE_BYTES, radius_m), spent_j, "J"))
    return Evidence(cases)


def nodes_covered(experiments: Experiments) -> Evidence:
    cases = []
    for shape in (Shape("line", 225), Shape("ring", 225), MINE):
        for radius_m in (100, 250, 500):
            network = experiments.network(shape, radius_m)
            mean = 2 * len(network.link_ends) / network.node_count
            name = f"{shape.source or shape.kind}, {radius_m} m"
            cases.append(Measurement(name, covered(radius_m, SPACING_M), mean, "nodes"))
    return Evidence(cases)


def _ideal_line(experiments: Experiments, factor: int) -> list[Measurement]:
    line = Shape("line", 101)
    return [
        Measurement(
            f"paper, ideal, 101 nodes, radius {radius_m} m",
            factor * total_j(_IMAGE_BYTES, line.nodes, radius_m, SPACING_M),
            experiments.cost(Trial(line, "ideal", _IMAGE_BYTES, radius_m=radius_m)).tx_j,
            "J",
        )
        for radius_m in (100, 200, 400)
    ]


def whole_network(experiments: Experiments) -> Evidence:
    cases, size = _ideal_line(experiments, 1), experiments.sizes.line_image_bytes
    for shape, count in product((Shape("line", 101), MINE), (1, 20)):
        stations = experiments.site(shape, "optimal", count).stations
        nodes = experiments.network(shape).node_count
        spent_j = experiments.cost(Trial(shape, "ideal", _IMAGE_BYTES, stations)).tx_j
        name = f"paper, ideal, {shape.source or shape.kind}, the best sites for K = {count}"
        cases.append(
            Measurement(name, total_j(_IMAGE_BYTES, nodes, SPACING_M, SPACING_M), spent_j, "J")
        )
    for sweep in _sweeps(experiments):
        predicted_j = total_j(size, _LINE_NODES, sweep.spacing_m, sweep.spacing_m)
        cases.append(Measurement(sweep.name, predicted_j, sweep.costs[0].total_j, "J"))
    return Evidence(cases)


def whole_network_doubled(experiments: Experiments) -> Evidence:
    return Evidence(_ideal_line(experiments, 2))


def least_radius(experiments: Experiments) -> Evidence:
    sweeps = list(_sweeps(experiments))
    cases = [Measurement(each.name, 1, each.costs[0].total_j / each.least_j) for each in sweeps]
    table = Listing(
        "Energy of the whole campaign, by the radius in spacings",
        ["Profile, protocol, spacing", *(f"{times} ×" for times in _MULTIPLES)],
        [[each.name, *(joules(cost.total_j) for cost in each.costs)] for each in sweeps],
    )
    return Evidence(cases, [_energy_plot(sweeps, each) for each in PROTOCOLS], [table])


def _energy_plot(sweeps: list[_Sweep], protocol: str) -> Plot:
    curves = [
        Curve(
            f"{sweep.profile}, {sweep.spacing_m:g} m apart",
            list(_MULTIPLES),
            [cost.total_j / sweep.costs[0].total_j for cost in sweep.costs],
        )
        for sweep in sweeps
        if sweep.protocol == protocol
    ]
    title = f"Energy against radius, with {protocol}"
    return Plot(title, "Radius (spacings)", "Energy ÷ that at 1 spacing", curves, "y")


def electronics_radius(experiments: Experiments) -> Evidence:
    line = Shape("line", 601, spacing_m=1.0)
    radii_m: list[float] = list(range(4, 61, 2))
    costs = [
        experiments.cost(Trial(line, "ideal", _IMAGE_BYTES, profile=FIRST_ORDER, radius_m=radius_m))
        for radius_m in radii_m
    ]
    spent_mj = [1000 * (cost.tx_j + cost.rx_j) for cost in costs]
    best_m = radii_m[spent_mj.index(min(spent_mj))]
    predicted_m = math.sqrt(_E_ELEC / _EPS_AMP)
    curves = [
        Curve("Measured", radii_m, spent_mj),
        Curve("√(E_elec / ε_amp)", [predicted_m] * 2, [min(spent_mj), max(spent_mj)], "theory"),
    ]
    return Evidence(
        [Measurement("first-order, ideal, 1 m apart", predicted_m, best_m, "m")],
        [Plot("Energy without listening", "Radius (m)", "Sending and receiving (mJ)", curves)],
    )


def fastest_radius(experiments: Experiments) -> Evidence:
    cases = []
    for sweep in _sweeps(experiments):
        if all(cost.tx_j < cost.total_j / 2 for cost in sweep.costs):
            fastest = min(sweep.costs, key=lambda cost: cost.time_s)
            cases.append(Measurement(sweep.name, 1, fastest.total_j / sweep.least_j))
    return Evidence(cases)


_SWEEP = f"a line of {_LINE_NODES} nodes, at radii of 1 to {_MULTIPLES[-1]} spacings"

CLAIMS = (
    Claim(
        "eq2-one-send",
        "Eq. 1–2",
        "The energy of a send is in proportion to its bits and the square of its distance.",
        "Sending b bits over a distance d costs b · ε_amp · d². "
        f"The sender's energy for {8 * _IMAGE_BYTES} bits, under each profile.",
        Rule(Relation.EQUAL, 0.1),
        one_send,
        also=("eq1",),
    ),
    Claim(
        "eq4-nodes-covered",
        "Eq. 3–4",
        "A send reaches two nodes for each whole spacing in its radius.",
        "A send of radius d reaches 2 · ⌊d / spacing⌋ nodes. "
        "The mean number of neighbours, with nodes 100 m apart.",
        Rule(Relation.EQUAL, 0.1),
        nodes_covered,
        also=("eq3", "fig2"),
    ),
    Claim(
        "eq5-total-energy",
        "Eq. 5",
        "A campaign costs one send for each group of nodes that a send reaches.",
        "A campaign costs bits × N × α. "
        f"All the energy spent from a station at a line's end: {8 * _IMAGE_BYTES} bits over 101 "
        f"nodes, and each profile and protocol over {_LINE_NODES} nodes at the least radius. Also "
        "from the best sites for 1 and 20 stations, on that line and in the mine.",
        Rule(Relation.EQUAL, 0.1),
        whole_network,
    ),
    Claim(
        "eq5-doubled",
        "In place of Eq. 5",
        "In the paper's model a line costs twice Eq. 5, since half the nodes that a send reaches "
        "already have the image.",
        "As for Eq. 5.",
        Rule(Relation.EQUAL, 0.1),
        whole_network_doubled,
        ours=True,
    ),
    Claim(
        "eq6-least-radius",
        "Eq. 6",
        "The least radius costs the least energy.",
        f"The energy at the least radius over the least at any, on {_SWEEP}.",
        Rule(Relation.AT_MOST, 0.05),
        least_radius,
    ),
    Claim(
        "eq6-electronics",
        "In place of Eq. 6",
        "Without listening, the best radius is where amplifier and electronics cost the same.",
        "With electronics but no listening, the best radius is √(E_elec / ε_amp). "
        "The radius of least sending and receiving energy on a line of 601 nodes, in 2 m steps.",
        Rule(Relation.EQUAL, 0.1),
        electronics_radius,
        ours=True,
    ),
    Claim(
        "eq6-listening",
        "In place of Eq. 6",
        "Where sending takes under half of the energy, the fastest radius costs the least.",
        f"The energy at the fastest radius over the least at any, on {_SWEEP}.",
        Rule(Relation.AT_MOST, 0.05),
        fastest_radius,
        ours=True,
    ),
)
