"""The radius theory in a tunnel that guides the waves. The loss here is a model's, not measured."""

import math
from dataclasses import dataclass

import numpy as np

from beltsim.paper_claims.claim import Claim, Evidence, Measurement, Relation, Rule
from beltsim.paper_claims.claims.energy import send_j
from beltsim.paper_claims.experiments import Experiments, Shape, Trial
from beltsim.paper_claims.record import Curve, Listing, Plot
from scenarios.radio.propagation import propagation_for
from scenarios.radio.waveguide import Waveguide
from scenarios.settings.propagation import WAVEGUIDE, PropagationSettings

_LINE = Shape("line", 121, spacing_m=10.0)
_RADII_M = [_LINE.spacing_m * times for times in (1, 2, 3, 4, 6, 8, 12, 20, 30, 40, 60, 120)]
_IMAGE_BYTES = 100
_DOUBLED_M = (25.0, 100.0, 200.0)
_LONGER = 8  # times the least radius
_NEARLY_FREE = 1.1  # times the energy at the least radius
_MOST_SHOWN = 30.0  # times the energy at the least radius


@dataclass(frozen=True)
class _Tunnel:
    name: str
    guide: Waveguide

    @classmethod
    def of(cls, name: str, frequency_mhz: int, **section: str) -> "_Tunnel":
        settings = PropagationSettings.model_validate({"model": WAVEGUIDE, **section})
        guide = propagation_for(settings, 1e6 * frequency_mhz)
        assert isinstance(guide, Waveguide)
        return cls(f"{name}, {frequency_mhz:,} MHz", guide)

    def power(self, radius_m: float) -> float:
        """What a sender needs, as a multiple of what the receiver must get."""
        return float(10 ** (self.guide.mean_loss_db(np.array(radius_m)) / 10))


def _tunnels() -> list[_Tunnel]:
    sections = {
        "4 × 3 m": {"width": "4 m", "height": "3 m"},
        "1.8 × 2.4 m": {"width": "1.8 m", "height": "2.4 m"},
        "1 m pipe": {"diameter": "1 m"},
    }
    return [_Tunnel.of(name, mhz, **keys) for name, keys in sections.items() for mhz in (2440, 868)]


def _energies(experiments: Experiments, tunnel: _Tunnel) -> list[float]:
    """At each radius, over that at the least: the simulated sends, at the power that each needs."""
    spent = []
    for radius_m in _RADII_M:
        cost = experiments.cost(Trial(_LINE, "ideal", _IMAGE_BYTES, radius_m=radius_m))
        spent.append(cost.tx_j / send_j(_IMAGE_BYTES, radius_m) * tunnel.power(radius_m))
    return [each / spent[0] for each in spent]


def square_law(_: Experiments) -> Evidence:
    cases = [
        Measurement(
            f"{tunnel.name}, {radius_m:g} to {2 * radius_m:g} m",
            10 * math.log10(4),
            10 * math.log10(tunnel.power(2 * radius_m) / tunnel.power(radius_m)),
            "dB",
        )
        for tunnel in _tunnels()
        for radius_m in _DOUBLED_M
    ]
    return Evidence(cases)


def least_radius(experiments: Experiments) -> Evidence:
    cases, curves, rows = [], [], []
    for tunnel in _tunnels():
        energies = _energies(experiments, tunnel)
        cases.append(Measurement(tunnel.name, 1, 1 / min(energies)))
        shown = [each for each in zip(_RADII_M, energies, strict=True) if each[1] <= _MOST_SHOWN]
        curves.append(Curve(tunnel.name, [x for x, _ in shown], [y for _, y in shown]))
        free_m = max(radius_m for radius_m, each in shown if each <= _NEARLY_FREE)
        rows.append([tunnel.name, f"{free_m:,.0f} m"])
    paper = [radius_m for radius_m in _RADII_M if radius_m <= _MOST_SHOWN * _RADII_M[0]]
    curves.append(Curve("The d² law", paper, [each / paper[0] for each in paper], "theory"))
    title = "The amplifier's energy in a waveguide"
    return Evidence(
        cases,
        [Plot(title, "Radius (m)", "Energy ÷ that at 10 m", curves, "xy")],
        [Listing("The longest radius that costs at most a tenth more", ["Tunnel", "Radius"], rows)],
    )


def radius_cost(experiments: Experiments) -> Evidence:
    longer = _RADII_M.index(_LONGER * _RADII_M[0])
    return Evidence(
        [
            Measurement(each.name, _LONGER, _energies(experiments, each)[longer])
            for each in _tunnels()
        ]
    )


_TUNNELS = "the waveguide model's mean loss in three concrete sections, at two frequencies"
_SWEEP = (
    f"The ideal protocol's sends along {_LINE.nodes} nodes {_LINE.spacing_m:g} m apart, at radii "
    f"of up to {_RADII_M[-1]:,.0f} m, are each charged the power that overcomes {_TUNNELS}."
)

CLAIMS = (
    Claim(
        "waveguide-square-law",
        "Eq. 2, in a tunnel",
        "Twice the distance needs four times the power, which is 6 dB more.",
        f"The rise in {_TUNNELS}. No underground measurement has checked that model.",
        Rule(Relation.EQUAL, 0.1),
        square_law,
        ours=True,
    ),
    Claim(
        "waveguide-least-radius",
        "Eq. 6, in a tunnel",
        "The least radius costs the amplifier the least energy.",
        f"The energy at the least radius over the least at any. {_SWEEP}",
        Rule(Relation.AT_MOST, 0.05),
        least_radius,
        ours=True,
    ),
    Claim(
        "waveguide-radius-cost",
        "Eq. 5–6, in a tunnel",
        "The amplifier's energy rises in proportion to the radius.",
        f"The energy at {_LONGER} times the least radius, over that at the least. {_SWEEP}",
        Rule(Relation.EQUAL, 0.1),
        radius_cost,
        ours=True,
    ),
)
