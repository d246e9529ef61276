"""What a plan tells someone who has to act on it."""

import re

import pytest
from pytest import approx

import beltsim
from beltsim.plans.page import plan_page
from tests.beltsim.small_studies import line

ROADWAYS = """Roadway,From,To,Length (m),Mains
Adit,Entrance,Store,200,yes
Haulage,Store,Crusher,400,
Drive,Crusher,<b>Fan</b>,200,yes
"""
ONE_SECOND_A_HOP = {"protocol.name": "ideal", "radio.hop_delay": "1 s"}


def words_of(plan):
    return re.sub(r"<[^>]*>", "", plan_page(plan).html())


def ring(nodes, **options):
    layout = {"layout": {"generator": "ring", "nodes": nodes}}
    return beltsim.plan(layout, ONE_SECOND_A_HOP, jobs=1, **options)


@pytest.fixture
def site(tmp_path):
    (tmp_path / "roadways.csv").write_text(ROADWAYS)
    file = str(tmp_path / "roadways.csv")
    return {"layout": {"file": file, "spacing": "100 m", "sensors_at_places": True}}


@pytest.mark.filterwarnings("ignore:battery.service_current")
def test_the_answer_names_places_and_prices_the_worst_battery(site, tmp_path):
    battery = {"battery.capacity": "10 J", "battery.service_current": "1 uA"}
    keys = ONE_SECOND_A_HOP | battery
    plan = beltsim.plan(site, keys, deadline="2 s", candidates="Mains", jobs=1, out=tmp_path / "o")
    assert plan.to_dict()["max_stations"] == 4
    assert "Install 2 base stations, at Store and Crusher." in repr(plan)
    worst, run = plan.worst_battery, beltsim.run(plan.scenario).worst_node
    assert (worst["id"], worst["energy_j"]) == (run.id, run.energy_j)
    assert worst["battery_share"] == approx(run.energy_j / 10)
    assert worst["service_days"] == approx(run.energy_j / (3e-6 * 86_400))
    assert [loss["cut_off"] for loss in plan.station_losses] == [2, 2]
    assert beltsim.read(tmp_path / "o").to_dict() == plan.to_dict()
    page = (tmp_path / "o" / "report.html").read_text(encoding="utf-8")
    assert "Not checked against hardware" in page
    assert "The station at Store fails" in page


def test_a_station_that_exists_is_kept_and_one_between_sensors_is_located(site):
    keys = {"placement.existing": ["Entrance"], "placement.anywhere": True}
    plan = beltsim.plan(site, ONE_SECOND_A_HOP | keys, deadline="3 s", jobs=1)
    assert re.search(r"Install 1 more base station, at (Haulage|Drive), \d+ m from", repr(plan))


def test_a_ring_outlives_either_station_and_takes_the_time_of_the_way_round():
    """Of 14 nodes, two opposite stations serve all in 3 hops. The dead one's neighbour is at 6."""
    plan = ring(14, deadline="3 s")
    assert [
        (loss["cut_off"], loss["max_hops"], loss["completion_time_s"], loss["met"])
        for loss in plan.station_losses
    ] == [(0, 6, 6, False)] * 2
    words = words_of(plan)
    assert "The update takes at least 7 s." in words  # with one station
    assert "The others updated every node in 6 s." in words


def test_a_quick_plan_simulates_no_loss():
    losses = ring(14, deadline="3 s", quick=True).station_losses
    assert [(loss["max_hops"], loss["status"]) for loss in losses] == [(6, None)] * 2


def test_a_lost_gateway_cuts_off_those_that_hear_no_other():
    scenario = line(9, "lorawan", radio={"profile": "sx1262"})
    plan = beltsim.plan(scenario, deadline="2 h", quick=True, jobs=1)
    assert [loss["cut_off"] for loss in plan.station_losses] == [2, 2, 2]


@pytest.mark.parametrize("protocol", ["zigbee", "thread"])
def test_routes_mend_round_a_lost_station(protocol):
    scenario = line(protocol=protocol, image=50) | {"layout": {"generator": "ring", "nodes": 4}}
    keys = {"placement.existing": ["0", "2"]}
    plan = beltsim.plan(scenario, keys, deadline="1 h", confidence=0.5, jobs=1)
    assert "Install no base station" in repr(plan)
    assert [(loss["missed"], loss["met"]) for loss in plan.station_losses] == [(0, True)] * 2


def test_lorawan_says_why_the_candidates_are_too_few(site):
    with pytest.raises(beltsim.InputError, match=r"does not relay.*Allow more candidates"):
        beltsim.plan(site, deadline="2 h", protocol="lorawan", candidates="Mains", jobs=1)


def test_one_station_fewer_and_the_best_so_far_are_told_by_their_places(site, capsys):
    plan = beltsim.plan(site, ONE_SECOND_A_HOP, deadline="2 s", jobs=1, progress=True)
    assert "One station fewer (Haulage, 200 m from " in words_of(plan)
    assert re.search(r"2 stations with ideal: \w+(, \d+ m from \w+)?; ", capsys.readouterr().err)
