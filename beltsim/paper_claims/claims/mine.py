"""The mine of Section V. The paper's drawing is not available, so ours is a stand-in."""

import numpy as np

from beltsim.output.quantities import duration
from beltsim.paper_claims.claim import Claim, Evidence, Measurement, Relation, Rule
from beltsim.paper_claims.claims.energy import PROTOCOLS
from beltsim.paper_claims.experiments import MINE, SPACING_M, Experiments, Siting, Trial
from beltsim.paper_claims.readings import STARTS
from beltsim.paper_claims.record import Curve, Listing, Plot
from beltsim.paper_claims.sizes import ONE_PAGE_BYTES
from scenarios.units import SIZE


def stand_in(experiments: Experiments) -> Evidence:
    network = experiments.network(MINE)
    width_m, length_m = sorted(np.ptp(network.layout.map_positions(), axis=0))
    return Evidence(
        [
            Measurement("sensors", 225, network.node_count, "nodes"),
            Measurement("width", 3000, width_m, "m"),
            Measurement("length", 5000, length_m, "m"),
            Measurement("mean spacing", SPACING_M, network.link_length_m.mean(), "m"),
        ]
    )


def more_stations(experiments: Experiments) -> Evidence:
    sizes, cases, plots, rows = experiments.sizes, [], [], []
    counts: list[float] = list(sizes.mine_stations)

    def times_s(protocol: str, size: int, sitings: list[Siting]) -> list[float]:
        runs = sizes.ranked_replications
        trials = (Trial(MINE, protocol, size, each.stations, replications=runs) for each in sitings)
        return [experiments.cost(trial).time_s for trial in trials]

    for reading, method in STARTS.items():
        sitings = [experiments.site(MINE, method, count) for count in sizes.mine_stations]
        promised = [sitings[0].radius / siting.radius for siting in sitings]
        curves, columns = [Curve("Eq. 7", counts, promised, "theory")], []
        for protocol in PROTOCOLS:
            for size in (sizes.mine_image_bytes, ONE_PAGE_BYTES):
                few_s, many_s = times_s(protocol, size, [sitings[0], sitings[-1]])
                name = f"{protocol}, {SIZE.format(size)}, {counts[-1]} stations against {counts[0]}"
                cases.append(Measurement(name, promised[-1], few_s / many_s, reading=reading))
            found_s = times_s(protocol, sizes.mine_image_bytes, sitings)
            curves.append(Curve(protocol, counts, [found_s[0] / each for each in found_s]))
            columns.append(map(duration, found_s))
        radii = (str(siting.radius) for siting in sitings)
        rows += [[reading, *row] for row in zip(map(str, counts), radii, *columns, strict=True)]
        title = f"What stations buy in the mine, with {reading}"
        plots.append(Plot(title, "Stations", "Speed-up over one station", curves))
    title = f"Times for {SIZE.format(sizes.mine_image_bytes)}"
    return Evidence(
        cases, plots, [Listing(title, ["OMSS", "Stations", "Radius", *PROTOCOLS], rows)]
    )


CLAIMS = (
    Claim(
        "mine-stand-in",
        "Section V",
        "Our mine is like the paper's: 225 nodes, 100 m apart, in 3 km × 5 km.",
        "The paper's drawing is not available. This checks that our stand-in has its figures.",
        Rule(Relation.EQUAL, 0.05),
        stand_in,
        ours=True,
    ),
    Claim(
        "mine-more-stations",
        "Eq. 7 and 10",
        "More stations speed the mine's campaign up by as much as they shrink its radius.",
        "The speed-up from one station to many, placed by OMSS on our stand-in for the mine. "
        "The smaller image is a single page, which cannot be pipelined.",
        Rule(Relation.AT_LEAST, 0.1),
        more_stations,
    ),
)
