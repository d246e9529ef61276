"""The mine of Figure 13. The paper's drawing is not available, so ours is a stand-in."""

from statistics import correlation

import numpy as np

from beltsim.output.quantities import duration
from beltsim.paper_claims.claim import Claim, Evidence, Reading, Relation, Rule
from beltsim.paper_claims.claims.energy import PROTOCOLS
from beltsim.paper_claims.experiments import MINE, SPACING_M, Experiments, Trial
from beltsim.paper_claims.record import Curve, Listing, Plot
from scenarios.units import SIZE

_TIMED_STATIONS = range(2, 21, 2)


def stand_in(experiments: Experiments) -> Evidence:
    network = experiments.network(MINE)
    width_m, length_m = sorted(np.ptp(network.layout.map_positions(), axis=0))
    return Evidence(
        [
            Reading("sensors", 225, network.node_count, "nodes"),
            Reading("width", 3000, width_m, "m"),
            Reading("length", 5000, length_m, "m"),
            Reading("mean spacing", SPACING_M, network.link_length_m.mean(), "m"),
        ]
    )


def more_stations(experiments: Experiments) -> Evidence:
    counts: list[float] = list(experiments.sizes.mine_stations)
    size = experiments.sizes.mine_image_bytes
    sitings = [experiments.site(MINE, "omss", count) for count in experiments.sizes.mine_stations]
    promised = [sitings[0].radius / siting.radius for siting in sitings]
    readings, curves, columns = [], [Curve("Eq. 7", counts, promised, "theory")], []
    for protocol in PROTOCOLS:
        runs = experiments.sizes.ranked_replications
        trials = (Trial(MINE, protocol, size, each.stations, replications=runs) for each in sitings)
        times_s = [experiments.cost(trial).time_s for trial in trials]
        gains = [times_s[0] / each for each in times_s]
        name = f"{protocol}, {SIZE.format(size)}, {counts[-1]} stations against {counts[0]}"
        readings.append(Reading(name, promised[-1], gains[-1]))
        curves.append(Curve(protocol, counts, gains))
        columns.append(map(duration, times_s))
    radii = (str(siting.radius) for siting in sitings)
    rows = [list(row) for row in zip(map(str, counts), radii, *columns, strict=True)]
    return Evidence(
        readings,
        [Plot("What stations buy in the mine", "Stations", "Speed-up over one station", curves)],
        [Listing("Times", ["Stations", "Radius", *PROTOCOLS], rows)],
    )


def placing_time(experiments: Experiments) -> Evidence:
    counts: list[float] = list(_TIMED_STATIONS)
    repeats = range(experiments.sizes.timed_layouts)
    times_ms = [
        1000 * min(experiments.site(MINE, "omss", count, draw=repeat).cpu_s for repeat in repeats)
        for count in _TIMED_STATIONS
    ]
    linearity = correlation(counts, times_ms) if len(set(times_ms)) > 1 else 0
    curves = [Curve("omss", counts, times_ms)]
    return Evidence(
        [Reading("correlation over K = 2 to 20", 1, linearity, "")],
        [Plot("OMSS in the mine (Figure 13)", "Stations", "CPU time (ms)", curves)],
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
        "The speed-up from one station to many, placed by OMSS on our stand-in for the mine.",
        Rule(Relation.AT_LEAST, 0.1),
        more_stations,
    ),
    Claim(
        "fig13-placing-time",
        "Figure 13",
        "In the mine, OMSS's running time grows linearly with the number of stations.",
        "The correlation of K with the least CPU time of several runs, on our stand-in.",
        Rule(Relation.AT_LEAST, 0.1),
        placing_time,
        timed=True,
    ),
)
