import itertools
import json
import math
import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beltsim
from beltsim.execution.runs import Run
from beltsim.plans.candidates import least_node_energy_j, least_time_ns
from beltsim.plans.goal import Goal
from beltsim.plans.search import first_true
from beltsim.studies.simulation import simulate_run
from scenarios.campaign import build_campaign
from tests.beltsim.small_studies import command, line, table, untimed
from tests.campaigns import ON_ANY_MAC

HIT, MISS = Run(0, "complete", 1.0, 1.0, 1.0), Run(0, "incomplete")


def ideal_line(nodes, **sections):
    return line(nodes, "ideal", **{"radio": {"hop_delay": "1 s"}, **sections})


@settings(max_examples=20)
@given(nodes=st.integers(2, 90), hops=st.integers(1, 12), reach=st.integers(1, 3))
def test_ideal_on_a_line_needs_the_stations_of_the_closed_form(nodes, hops, reach):
    """A station serves itself and hops × reach nodes on either side."""
    plan = beltsim.plan(ideal_line(nodes), deadline=f"{hops} s", radius=f"{reach}00 m", jobs=1)
    assert plan.feasible
    assert len(plan.stations) == math.ceil(nodes / (2 * hops * reach + 1))
    assert all(row["completion_time_s"] <= hops for row in plan.rows)  # the rest was ruled out


def test_a_cap_on_energy_forbids_the_radius_that_needs_fewer_stations():
    """A relay spends 1,600 bits × 100 pJ × d² on sending: 1.6 mJ at 100 m, and 6.4 mJ at 200 m."""
    scenario = ideal_line(41, radio={"hop_delay": "1 s", "profile": "paper"})
    options = {"deadline": "5 s", "radius": "100 m,200 m", "max_stations": 6, "jobs": 1}
    free = beltsim.plan(scenario, **options)
    capped = beltsim.plan(scenario, max_node_energy="2 mJ", **options)
    assert (len(free.stations), free.radius_m) == (2, 200)
    assert (len(capped.stations), capped.radius_m) == (4, 100)


def test_equal_numbers_of_stations_are_settled_by_energy():
    """Where only sending costs, energy grows with the radius."""
    scenario = ideal_line(21, radio={"profile": "paper"})
    plan = beltsim.plan(scenario, deadline="1 h", radius=["300 m", "100 m"], jobs=1)
    assert (len(plan.stations), plan.radius_m) == (1, 100)


def test_candidates_and_existing_stations_give_the_fewest_of_brute_force():
    sites = [3, 8, 12, 17, 21, 26]
    scenario = ideal_line(30, placement={"existing": ["0"]})
    plan = beltsim.plan(scenario, deadline="5 s", candidates=map(str, sites), jobs=1)
    fewest = next(
        count
        for count in range(len(sites) + 1)
        for chosen in itertools.combinations(sites, count)
        if all(min(abs(node - site) for site in (0, *chosen)) <= 5 for node in range(30))
    )
    assert len(plan.stations) == 1 + fewest
    assert {"0"} <= set(plan.stations) <= {"0", *map(str, sites)}


def test_a_radius_that_cannot_work_is_passed_over_with_a_warning():
    with pytest.warns(beltsim.InputWarning, match="passing over 10 m"):
        plan = beltsim.plan(ideal_line(9), deadline="4 s", radius="10 m,100 m", jobs=1)
    assert (plan.stations, plan.radius_m) == (["4"], 100)


def test_when_nothing_is_feasible_the_nearest_is_named_and_saved(tmp_path, capsys, no_pictures):
    status, out, _ = command(
        capsys, "plan", "--deadline", "1 ms", "--max-stations", 3, "--set", "protocol.name=ideal",
        "--set", "layout.generator=line", "--set", "layout.nodes=21", "--json", "--out", tmp_path,
    )  # fmt: skip
    printed = json.loads(out)
    assert (status, printed["feasible"], printed["stations"]) == (3, False, ["3", "10", "17"])
    assert [row["status"] for row in table(tmp_path / "runs.csv")] == ["complete"]
    assert "The nearest is 3 stations" in (tmp_path / "plan.toml").read_text()


def test_a_deluge_plan_holds_on_other_seeds_and_runs_from_any_folder(tmp_path, monkeypatch):
    (tmp_path / "site").mkdir()
    monkeypatch.chdir(tmp_path / "site")
    links = "".join(f"n{node},n{node + 1}\n" for node in range(13))
    (tmp_path / "site" / "links.csv").write_text("from,to\n" + links)
    scenario = {"layout": {"file": "links.csv"}, "image": {"size": 200}, "radio": {"loss": 0.1}}
    plan = beltsim.plan(scenario, deadline="6 s", jobs=2, out="out")
    assert plan.feasible and len(plan.stations) > 1
    assert untimed(plan.rows) == untimed(beltsim.plan(scenario, deadline="6 s", jobs=1).rows)

    seeds = {phase: set() for phase in ("search", "confirmation")}
    for row in plan.rows:
        seeds[row["phase"]].add(row["replication"])
    assert len(seeds["confirmation"]) >= 39
    assert not seeds["search"] & seeds["confirmation"]

    monkeypatch.chdir(tmp_path)
    fresh = beltsim.compare("site/out/plan.toml", replications=100, seed=777, jobs=1)
    assert sum(row["completion_time_s"] <= 6 for row in fresh.rows) >= 90
    row = next(row for row in plan.rows if row["variant"] == plan.to_dict()["variant"])
    again = beltsim.run("site/out/plan.toml", replication=row["replication"])
    assert (again.stations, again.completion_time_s) == (plan.stations, row["completion_time_s"])

    page = (tmp_path / "site/out/report.html").read_bytes()
    assert beltsim.report("site/out").read_bytes() == page


def test_a_plan_on_a_random_belt_keeps_its_layout_under_another_seed():
    scenario = {"layout": {"generator": "belt", "nodes": 60}, "protocol": {"name": "ideal"}}
    plan = beltsim.plan(scenario, deadline="4 s", seed=5, jobs=1)
    times_s = {beltsim.run(plan.scenario, seed=seed).completion_time_s for seed in (5, 6, 7)}
    assert times_s == {plan.confirmation["completion_time_s_mean"]}


def test_a_candidate_that_only_got_lucky_in_the_search_is_not_the_plan(monkeypatch):
    def lucky(campaign, replication):
        run = simulate_run(campaign, replication)
        fails = replication > 1000 and run.station_count < 3
        return Run(replication, "incomplete") if fails else run

    monkeypatch.setattr("beltsim.studies.simulation.simulate_run", lucky)
    plan = beltsim.plan(line(9, image=20), deadline="1 h", jobs=1)
    verdicts = [row["verdict"] for row in plan.summary]
    assert verdicts[:3] == ["not confirmed", "not confirmed", "confirmed"]
    assert plan.confirmation["runs"] == math.ceil(math.log(8 / 0.05) / math.log(0.99 / 0.9))


def chance_of_confirming(goal, chance, attempt):
    """Exactly, over every sequence with at most one miss. Two misses must end the test."""

    def runs_needed(misses):
        counter = itertools.count()
        runs = (MISS if number in misses else HIT for number in counter)
        return next(counter) if goal.is_confirmed(runs, attempt) else None

    clean = runs_needed(())
    assert runs_needed((0, clean - 1)) is None
    flawed = Counter(runs_needed((place,)) for place in range(clean))
    return chance**clean + sum(
        n * (1 - chance) * chance ** (runs - 1) for runs, n in flawed.items()
    )


@pytest.mark.parametrize("confidence", [0.5, 0.8, 0.9, 0.95])
def test_all_confirmations_together_pass_a_borderline_plan_at_most_5_times_in_100(confidence):
    goal = Goal(2.0, None, confidence)
    assert 0.02 < sum(chance_of_confirming(goal, confidence, n) for n in range(1, 10)) <= 0.05
    assert chance_of_confirming(goal, 1 - (1 - confidence) / 10, 1) > 0.85


@given(st.integers(1, 50), st.integers(0, 300), st.integers(0, 400))
def test_the_search_finds_the_threshold_in_few_steps(least, most, threshold):
    asked = []
    found = first_true(least, most, lambda count: asked.append(count) or count >= threshold)
    assert found == next((n for n in range(least, most + 1) if n >= threshold), None)
    assert len(asked) == len(set(asked)) <= 18


@pytest.mark.filterwarnings("ignore::beltsim.InputWarning")
@pytest.mark.parametrize("protocol", ["ideal", *ON_ANY_MAC])
def test_no_run_beats_the_bounds_that_prune(protocol):
    chance = random.Random(protocol)
    for profile, channel in itertools.product(("first-order", "cc2420"), ("disk", "sinr")):
        radio = {
            "profile": profile,
            "channel": channel,
            "hop_delay": chance.choice(["1 us", "2 s"]),
        }
        scenario = line(chance.choice([2, 5]), protocol, chance.choice([1, 90]), radio=radio)
        campaign = build_campaign(beltsim.load(scenario))
        run = simulate_run(campaign, 0)
        assert run.status != "failed"
        if run.status == "complete":
            assert 0 < least_time_ns(campaign) / 1e9 <= run.completion_time_s
            assert 0 < least_node_energy_j(campaign) <= run.worst_node_energy_j


@pytest.mark.parametrize(
    ("scenario", "feasible"),
    [
        (line(1), True),
        (line(radio={"loss": 1}, stall_limit="1 s"), False),
        (line(faults=[{"kind": "crash", "nodes": ["0", "1", "2", "3"]}]), True),
        (line(faults=[{"kind": "crash", "nodes": ["0", "1", "2", "3"], "duration": "1 h"}]), False),
    ],
)
def test_a_plan_with_nothing_to_draw_still_draws(scenario, feasible):
    plan = beltsim.plan(scenario, deadline="1 min", confidence=0.5, jobs=1)
    assert plan.feasible == feasible
    assert ("The nearest is" in repr(plan)) != feasible
    assert plan.plot().axes[0].get_xlabel() == "Stations"
