"""Which replications share their stations."""

import pytest

import beltsim
from placement import METHODS
from scenarios.site.cache import SiteCache

RING = {"layout": {"generator": "ring", "nodes": 61}, "placement": {"stations": 2}}


@pytest.mark.parametrize("method", ["random", "gonzalez", "hochbaum-shmoys", "saa", "cds", "cdsh"])
def test_a_method_that_draws_does_so_in_each_replication(method):
    scenario, sites = beltsim.load(RING, {"placement.method": method}), SiteCache()
    drawn = [sites.site(scenario, replication).placement.stations for replication in range(6)]
    assert len(set(drawn)) > 1
    assert [str(node) for node in drawn[0]] == beltsim.place(scenario).stations
    assert SiteCache().site(scenario, 4).placement.stations == drawn[4]


@pytest.mark.parametrize("method", [name for name, each in METHODS.items() if not each.draws])
def test_any_other_places_once(method):
    scenario, sites = beltsim.load(RING, {"placement.method": method}), SiteCache()
    assert sites.site(scenario, 3) is sites.site(scenario, 0)
