"""Experiments for tests: small real ones, and made-up worlds in which a claim is true or false."""

from dataclasses import replace

from beltsim.paper_claims.claims import CLAIMS
from beltsim.paper_claims.experiments import Cost, Experiments, Shape, Siting
from beltsim.paper_claims.sizes import QUICK

SMALL = replace(
    QUICK,
    replications=1,
    line_image_bytes=200,
    ranked_nodes=20,
    ranked_placements=5,
    ranked_replications=1,
    mine_image_bytes=100,
    mine_stations=(1, 20),
    layouts=1,
    accuracy_nodes=(60,),
    mean_degrees=(2.0, 3.0),
    accuracy_layouts=2,
    sites=(),
    looks=(3,),
    table_2_nodes=(100,),
    table_2_looped_nodes=(100,),
    table_2_stations=(2,),
    figure_11_nodes=(100,),
    figure_12_nodes=(200,),
)

_LAYOUTS = Experiments(1, SMALL)  # built once for all the worlds


def finding(claim_id, experiments):
    claim = CLAIMS[claim_id]
    return claim.judge(claim.examine(experiments))


class World(Experiments):
    """Real layouts, but campaigns and placements that obey the laws given here."""

    def __init__(self, time_s=None, energy_j=None, radius=None, cpu_s=None, limited=()):
        super().__init__(1, SMALL)
        self._time_s = time_s or (lambda trial: 1.0)
        self._energy_j = energy_j or (lambda trial: 1.0)
        self._radius = radius or (lambda shape, method, count: 10)
        self._cpu_s = cpu_s or (lambda shape, method, count: 1.0)
        self._limited = limited

    def graph(self, shape):
        return _LAYOUTS.graph(shape)

    def cost(self, trial):
        energy_j = self._energy_j(trial)
        hop_s = self._time_s(replace(trial, shape=Shape("line", 2)))
        return Cost(self._time_s(trial), energy_j / 4, 0.0, energy_j, hop_s, hop_s)

    def site(self, shape, method, count, limit_s=0, draw=0):
        """Its one station's number is the radius, so that a campaign's law can depend on that."""
        radius = self._radius(shape, method, count)
        return Siting((radius,), radius, self._cpu_s(shape, method, count), method in self._limited)
