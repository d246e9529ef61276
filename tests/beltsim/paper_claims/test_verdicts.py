"""A verdict follows from the numbers: other numbers give another."""

import math
from dataclasses import replace
from functools import cache

import pytest

from beltsim.paper_claims.claim import Evidence, Measurement, Relation, Rule
from beltsim.paper_claims.claims import CLAIMS
from beltsim.paper_claims.experiments import Experiments
from tests.beltsim.paper_claims.worlds import SMALL, World, finding

diameter = cache(Experiments(1, SMALL).diameter)


@pytest.mark.parametrize(
    ("relation", "agreeing", "disagreeing"),
    [
        (Relation.EQUAL, [90, 100, 110], [89, 111]),
        (Relation.AT_MOST, [0, 110], [111]),
        (Relation.AT_LEAST, [90, 1000], [89]),
    ],
)
def test_a_rule_agrees_up_to_its_tolerance(relation, agreeing, disagreeing):
    rule = Rule(relation, 0.1)
    assert [each for each in agreeing + disagreeing if rule.agrees(100, each)] == agreeing


@pytest.mark.parametrize("claim", CLAIMS.values(), ids=CLAIMS)
def test_every_claim_can_get_each_verdict(claim):
    right = Measurement("right", 10, 10)
    wrong = Measurement("wrong", 10, 5 if claim.rule.relation is Relation.AT_LEAST else 20)
    found = [claim.judge(Evidence(each)) for each in ([right], [right, wrong], [wrong, wrong])]
    assert [each.verdict for each in found] == ["holds", "holds with conditions", "fails"]
    assert [each.measured for each in found] == [10, wrong.measured, wrong.measured]


def radius_m(trial):
    return trial.radius_m or trial.shape.spacing_m


def hops(trial):
    return trial.shape.nodes - 1


def eq_2(times):
    return World(energy_j=lambda trial: times * 4 * 8000 * 1e-10 * radius_m(trial) ** 2)


def eq_5_sending(times):
    return World(energy_j=lambda trial: times * 4 * 8000 * 101 * 1e-10 * radius_m(trial) * 50)


def best_radius(best_m):
    return World(energy_j=lambda trial: 1 + abs(radius_m(trial) - best_m))


def radii(law):
    return World(radius=lambda shape, method, count: law(diameter(shape), count))


def omss_radius(radius):
    return World(radius=lambda shape, method, count: radius if "omss" in method else 1000)


def omss_time(law):
    return World(cpu_s=lambda shape, method, count: law(shape, count) if "omss" in method else 1)


def time_by_radius(law):
    by_method = {
        "optimal": 10,
        "omss": 11,
        "omss, every start": 11,
        "even": 20,
        "gonzalez": 21,
        "random": 40,
    }
    return World(
        radius=lambda shape, method, count: by_method[method] * 20 // count,
        time_s=lambda trial: law(trial.stations[0]),
    )


def one_station(law):
    return World(time_s=lambda trial: 1 if trial.shape.nodes == 2 else law(diameter(trial.shape)))


TRUE_AND_FALSE_WORLDS = {
    "eq2-one-send": (eq_2(1), eq_2(2)),
    "eq5-doubled": (eq_5_sending(2), eq_5_sending(1)),
    "eq6-least-radius": (World(energy_j=radius_m), World(energy_j=lambda t: 1 / radius_m(t))),
    "eq6-electronics": (best_radius(22), best_radius(40)),
    "eq6-listening": (
        World(energy_j=radius_m, time_s=radius_m),
        World(energy_j=radius_m, time_s=lambda trial: 1 / radius_m(trial)),
    ),
    "waveguide-least-radius": (
        World(energy_j=lambda trial: radius_m(trial) ** 2),
        World(energy_j=lambda trial: 1e99 if radius_m(trial) == 10 else 1),
    ),
    "eq7-hop-time": (World(time_s=hops), World(time_s=lambda trial: 30 + hops(trial))),
    "eq7-pipelined": (
        World(time_s=lambda trial: hops(trial) + trial.image_bytes / 1000),
        World(time_s=lambda trial: hops(trial) * trial.image_bytes),
    ),
    "eq10-hop-radius": (time_by_radius(float), time_by_radius(lambda radius: 1 / radius)),
    "lemma3-lower-bound": (radii(lambda longest, k: longest), radii(lambda longest, k: 0)),
    "algorithm1-bound-reached": (
        radii(lambda longest, k: 0),
        radii(lambda longest, k: 9 * longest),
    ),
    "eq27-near-optimum": (omss_radius(1050), omss_radius(1200)),
    "fig9-beats-baselines": (omss_radius(1000), omss_radius(1001)),
    "fig8-time-grows": (
        omss_time(lambda shape, k: shape.mean_degree * k),
        omss_time(lambda shape, k: 1 / shape.mean_degree / k),
    ),
    "fig8-beats-slow-methods": (omss_time(lambda *_: 0.4), omss_time(lambda *_: 3)),
    "table1-time-and-nodes": (
        omss_time(lambda shape, k: shape.nodes**0.5),
        omss_time(lambda shape, k: shape.nodes**2),
    ),
    "table2-beats-exact": (omss_time(lambda *_: 0.4), omss_time(lambda *_: 3)),
    "fig11-large-layouts": (omss_time(lambda *_: 0.4), omss_time(lambda *_: 3)),
    "mine-more-stations": (time_by_radius(float), time_by_radius(lambda radius: 100 + radius)),
    "fig13-placing-time": (omss_time(lambda shape, k: 3 + k), omss_time(lambda shape, k: 1)),
}


@pytest.mark.parametrize("claim_id", TRUE_AND_FALSE_WORLDS)
def test_a_claim_holds_in_a_world_where_it_is_true_and_fails_where_it_is_false(claim_id):
    verdicts = [finding(claim_id, world).verdict for world in TRUE_AND_FALSE_WORLDS[claim_id]]
    assert verdicts == ["holds", "fails"]


def test_lemma_5_depends_on_how_near_omss_comes():
    def world(omss_times):
        def radius(shape, method, count):
            return diameter(shape) * (omss_times if "omss" in method else 1)

        return World(radius=radius)

    verdicts = [finding("lemma5-approximation", world(times)).verdict for times in (1, 2)]
    assert verdicts == ["holds", "holds with conditions"]


def test_lemma_1_by_the_diameter_holds_where_it_is_true_and_fails_where_it_is_false():
    worlds = one_station(lambda longest: math.ceil(longest / 2)), one_station(float)
    found = [finding("lemma1-one-station", each).readings["L the diameter"] for each in worlds]
    assert [each.verdict for each in found] == ["holds", "fails"]


def test_tables_1_and_2_have_the_papers_figures_beside_ours():
    world = World(cpu_s=lambda *_: 0.25)
    world.sizes = replace(SMALL, table_2_nodes=(8000,), table_2_stations=(20,))
    first, second = (
        finding(each, world) for each in ("table1-time-and-nodes", "table2-beats-exact")
    )
    assert first.tables[0].rows[0][:5] == ["3", "10", "2", "3.21 (2.05)", "250 (250)"]
    assert len(first.tables[0].rows) == 63
    row = second.exhibits[0].rows[0]
    assert (row["method"], row["mean_s"], row["paper_mean_s"]) == ("omss", 0.25, 83.49)
    assert second.tables[0].rows[0][5] == "0.25 (1231.56)"


def test_a_limit_that_struck_the_optimum_marks_the_claims_that_lean_on_it():
    world = World(limited=["optimal"])
    assert finding("eq27-near-optimum", world).limited
    assert not finding("eq27-near-optimum", World()).limited
