"""Eq. 7, and whether the hop radius is the right thing to minimise."""

import math
from itertools import combinations, product
from statistics import fmean

import numpy as np

from beltsim.output.quantities import duration
from beltsim.paper_claims.claim import Claim, Evidence, Measurement, Relation, Rule
from beltsim.paper_claims.claims.energy import PROTOCOLS
from beltsim.paper_claims.experiments import Cost, Experiments, Shape, Trial
from beltsim.paper_claims.record import Curve, Listing, Plot
from beltsim.paper_claims.sizes import KIB, ONE_PAGE_BYTES
from protocols.deluge.settings import TINYOS_PAGE
from protocols.mnp.settings import MnpSettings
from scenarios.units import SIZE

_HOPS = (1, 2, 4, 8, 16)
_IMAGE_BYTES = 16 * KIB
_PAGE_BYTES = {
    "deluge": math.prod(TINYOS_PAGE.values()),
    "mnp": MnpSettings.payload_bytes * MnpSettings.packets_per_segment,
}
_FITTED = tuple(product((4, 8, 12), (2, 4, 6)))  # hops and pages
_HELD_OUT = (18, 9)
_RANKED_STATIONS = 3
_RANKED_IMAGE_BYTES = 6 * KIB
_WIDE_GAP = 1.25


def _line(experiments: Experiments, protocol: str, hops: int, image_bytes: int) -> Cost:
    is_short = hops == 1 or image_bytes == ONE_PAGE_BYTES  # and so cheap, and ruled by chance
    count = experiments.sizes.replications * (10 if is_short else 1)
    return experiments.cost(
        Trial(Shape("line", hops + 1), protocol, image_bytes, replications=count)
    )


def hop_time(experiments: Experiments) -> Evidence:
    cases, curves = [], [Curve("Eq. 7", list(_HOPS), list(_HOPS), "theory")]
    for protocol in (*PROTOCOLS, "moap"):
        for size in (_IMAGE_BYTES, ONE_PAGE_BYTES):
            alone, whole = (_line(experiments, protocol, hops, size) for hops in (1, _HOPS[-1]))
            hop_s = {
                "Δt a lone hop": alone.time_s,
                "Δt the first hop": whole.first_hop_s,
                "Δt the airtime": whole.airtime_s,
            }
            name = f"{protocol}, {SIZE.format(size)}, {_HOPS[-1]} hops"
            cases += [
                Measurement(name, _HOPS[-1] * each_s, whole.time_s, "s", reading=reading)
                for reading, each_s in hop_s.items()
            ]
        times_s = [_line(experiments, protocol, hops, _IMAGE_BYTES).time_s for hops in _HOPS]
        curves.append(Curve(protocol, list(_HOPS), [each / times_s[0] for each in times_s]))
    return Evidence(cases, [Plot("Time against hops", "Hops", "Time ÷ that of a lone hop", curves)])


def pipeline_time(experiments: Experiments) -> Evidence:
    cases, rows = [], []
    for protocol, page_bytes in _PAGE_BYTES.items():
        *times_s, held_out_s = (
            _line(experiments, protocol, hops, pages * page_bytes).time_s
            for hops, pages in (*_FITTED, _HELD_OUT)
        )
        fit_s = np.linalg.lstsq([(*point, 1) for point in _FITTED], times_s)[0]
        name = f"{protocol}, {_HELD_OUT[0]} hops, {_HELD_OUT[1]} pages"
        cases.append(Measurement(name, float(fit_s @ (*_HELD_OUT, 1)), held_out_s, "s"))
        rows.append([protocol, f"{page_bytes:,} B", *(f"{each:.2f} s" for each in fit_s)])
    table = Listing("The fitted terms", ["Protocol", "Page", "a", "b", "c"], rows)
    return Evidence(cases, tables=[table])


def hop_radius(experiments: Experiments) -> Evidence:
    sizes = experiments.sizes
    belt = Shape("belt", sizes.ranked_nodes, 2.05)
    methods = ["optimal", "omss", "even", "gonzalez"]
    methods += ["random"] * (sizes.ranked_placements - len(methods))
    sitings = [
        experiments.site(belt, method, _RANKED_STATIONS, draw=draw)
        for draw, method in enumerate(methods)
    ]
    radii: list[float] = [siting.radius for siting in sitings]
    cases, curves, columns = [], [], []
    for protocol in PROTOCOLS:
        count = sizes.ranked_replications
        trials = (
            Trial(belt, protocol, _RANKED_IMAGE_BYTES, each.stations, replications=count)
            for each in sitings
        )
        times_s = [experiments.cost(trial).time_s for trial in trials]
        cases += _ranked_rightly(protocol, radii, times_s)
        curves.append(Curve(protocol, radii, [each / times_s[0] for each in times_s], "points"))
        columns.append(map(duration, times_s))
    plot = Plot("Time against radius", "Radius (hops)", "Time ÷ the optimal placement's", curves)
    rows = [list(row) for row in zip(methods, map(str, radii), *columns, strict=True)]
    return Evidence(cases, [plot], [Listing("Times", ["Method", "Radius", *PROTOCOLS], rows)])


def _ranked_rightly(protocol: str, radii: list[float], times_s: list[float]) -> list[Measurement]:
    """Of the pairs of placements with different radii, the share whose smaller is the faster."""
    outcomes: dict[str, list[bool]] = {"a quarter or more": [], "under a quarter": []}
    for (near, near_s), (far, far_s) in combinations(sorted(zip(radii, times_s, strict=True)), 2):
        if near < far:
            gap = "a quarter or more" if far >= _WIDE_GAP * near else "under a quarter"
            outcomes[gap].append(near_s < far_s)
    return [
        Measurement(
            f"{protocol}, radii {gap} apart ({len(right)} pairs)", 100, 100 * fmean(right), "%"
        )
        for gap, right in outcomes.items()
        if right
    ]


CLAIMS = (
    Claim(
        "eq7-hop-time",
        "Eq. 7",
        "A campaign takes the time of one hop, times the hops to the farthest node.",
        "A campaign takes hops × Δt. "
        "On a line, with an image of many pages and with one of a single page. The paper does not "
        "say what Δt includes. It is read as the protocol's time between two lone nodes, as the "
        "time of the first hop in the campaign itself, and as the image's airtime. A run "
        "shows the last two.",
        Rule(Relation.EQUAL, 0.1),
        hop_time,
        also=("fig3",),
    ),
    Claim(
        "eq7-pipelined",
        "In place of Eq. 7",
        "With pipelined pages, each hop and each page adds a fixed time to a campaign.",
        "With pipelined pages, a campaign takes a · hops + b · pages + c. "
        "The terms are fitted on lines of 4 to 12 hops with 2 to 6 pages, and then predict a "
        "larger campaign that the fit did not see.",
        Rule(Relation.EQUAL, 0.2),
        pipeline_time,
        ours=True,
    ),
    Claim(
        "eq10-hop-radius",
        "Eq. 8–10",
        "The placement with the smaller hop radius gives the shorter campaign.",
        f"Good and random placements of {_RANKED_STATIONS} stations on one belt, with a 6 KiB "
        "image: the share of pairs in which the smaller radius has the shorter median time.",
        Rule(Relation.AT_LEAST, 0.1),
        hop_radius,
        also=("eq8", "eq9"),
    ),
)
