"""`coverage`: the spacing, the weak links and the relays, against closed forms and brute force."""

import csv
import itertools
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import beltsim
from beltsim.cli import main
from beltsim.link_budget.relays import Course, WorstLoss, relays_along
from scenarios.radio.path_loss import LogDistance
from tests.scenarios.making import geojson, save

# 40 dB + 20 log10(d). With 0 dBm sent and -95 dBm heard, a margin of 15 dB is kept up to 100 m.
SQUARE_LAW = {"exponent": 2, "loss_at_1m": 40, "attenuation": 0, "corner_loss": 20}
RADIO = {"profile": "cc2420", "margin": 15, "propagation": SQUARE_LAW}


def line(spacing_m, **radio):
    layout = {"generator": "line", "nodes": 4, "spacing": f"{spacing_m} m"}
    return {"layout": layout, "radio": RADIO | radio}


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(["coverage", *map(str, arguments)])
    return ended.value.code, *capsys.readouterr()


def test_the_budget_of_a_square_law_is_its_closed_form():
    result = beltsim.coverage(line(90), distances=[10, "1 km"])
    assert result.path_loss_db == approx([60, 100])
    assert result.max_spacing_m == approx(100, abs=0.011)
    assert result.range_m == approx(10 ** (55 / 20))
    assert (result.weak_links, result.relays) == ([], 0)
    assert beltsim.coverage(line(90), tx_power="20 dBm").max_spacing_m == approx(1000, abs=0.011)


def test_the_spacing_stops_at_the_first_fade_though_the_signal_returns():
    radio = {"margin": 20, "propagation": {"model": "waveguide", "wall_distance": "0.5 m"}}
    lengths_m = np.arange(1, 1500, 0.1)
    result = beltsim.coverage(line(5, **radio), distances=lengths_m)
    fails = np.array(result.path_loss_db) > 75
    assert result.max_spacing_m == approx(lengths_m[fails.argmax()], abs=0.11)
    assert lengths_m[~fails].max() > 5 * result.max_spacing_m


def test_relays_divide_a_straight_link_evenly_and_longer_links_need_none():
    result = beltsim.coverage(line(250, radius="500 m"))
    by_length = {(link["length_m"], link["relays"]) for link in result.weak_links}
    assert by_length == {(250, 2), (500, 0)}
    assert result.weak_links[-1]["relays_at_m"] == approx([83.33, 166.67])
    assert result.relays == result.relays_to_connect == 6


def test_one_relay_on_the_corner_mends_a_link_round_it(tmp_path):
    path = save(tmp_path, "bend.geojson", geojson([[0, 0], [70, 0], [70, 90]]))
    layout = {"file": path, "units": "m", "spacing": "200 m"}
    (link,) = beltsim.coverage({"layout": layout, "radio": RADIO}).weak_links
    assert link["loss_db"] == approx(40 + 20 * np.log10(160) + 20)
    assert link["relays_at_m"] == [70]


@given(
    st.lists(st.tuples(st.integers(1, 60), st.sampled_from([10, 45, 90])), min_size=2, max_size=6)
)
def test_no_fewer_relays_would_do(legs):
    model = LogDistance(20, 0, 0, 2, 0, 40)
    lengths, angles = np.array(legs).T
    headings = np.radians(np.cumsum(angles))
    steps = lengths[:, None] * np.column_stack([np.cos(headings), np.sin(headings), 0 * headings])
    course = Course.through(np.vstack([np.zeros(3), np.cumsum(steps, axis=0)]), lengths.sum())
    corners_m, turns = np.cumsum(lengths)[:-1], angles[1:] / 90

    def loss_db(start_m, stop_m):
        between = (corners_m > start_m + 1e-6) & (corners_m < stop_m[:, None] - 1e-6)
        return model.loss_db(stop_m - start_m, between @ turns)

    stops_m = relays_along(course, WorstLoss(model, 400, None), 72, 20, 0)
    for start_m, stop_m in itertools.pairwise([0, *stops_m, course.length_m]):
        assert loss_db(start_m, np.array([stop_m])) <= 72.001
    sites_m = np.arange(0, course.length_m + 0.1, 0.5)
    hops = np.where(sites_m, np.inf, 0)
    for k, start_m in enumerate(sites_m):
        reached = (sites_m > start_m) & (loss_db(start_m, sites_m) <= 72)
        hops[reached] = np.minimum(hops[reached], hops[k] + 1)
    assert len(stops_m) <= max(hops[-1] - 1, 1)


def test_a_measured_link_is_judged_by_its_rssi_and_a_loop_needs_no_relay_to_connect(tmp_path):
    path = save(tmp_path, "links.csv", "from,to,length,rssi\na,b,50,-70\nb,c,50,\na,c,50,-90\n")
    result = beltsim.coverage({"layout": {"file": path}, "radio": RADIO})
    (link,) = result.weak_links
    assert (link["from"], link["to"], link["margin_db"], link["measured"]) == ("a", "c", 5, True)
    assert (result.relays, result.relays_to_connect) == (1, 0)


def test_a_link_that_no_relay_can_mend_says_so():
    result = beltsim.coverage(line(50, margin=60))
    assert result.max_spacing_m == 0
    assert [link["relays"] for link in result.weak_links] == [None] * 3
    assert "none would mend 3 links" in repr(result)


def test_the_command_gives_json_without_warning_of_idle_keys(capsys):
    model = "radio.propagation.model=waveguide"
    code, out, err = command(capsys, "tunnel", "--set", model, "--distances", "50m,1 km", "--json")
    assert (code, err) == (0, "")
    assert json.loads(out)["distances_m"] == [50, 1000]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--distances", "50"], "--distances: 50 has no unit"),
        (["--distances", "-5m"], "more than 0 m"),
        (["--distances", ","], "give from 1"),
        (["--tx-power", "1 W"], "--tx-power"),
        (["--survey", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_options_are_refused_by_name(capsys, arguments, words):
    code, _, err = command(capsys, *arguments)
    assert code == 2 and words in err


@pytest.mark.filterwarnings("ignore:.*taken as one radio link")
def test_the_folder_reads_back_reports_and_holds_a_scenario_that_runs(tmp_path):
    layout = save(tmp_path, "links.csv", "from,to,length\n=a,<q>,900\n<q>,c,40\n")
    rows = "".join(f"{d},{-45 - 15 * np.log10(d):.4f}\n" for d in (2, 5, 10, 20, 50, 100, 200))
    survey, out = save(tmp_path, "walk.csv", "distance,rssi\n" + rows), tmp_path / "out"
    result = beltsim.coverage(layout, {"image.size": "100 B"}, survey=survey, out=out)
    assert beltsim.read(out).to_dict() == result.to_dict()
    page = (out / "report.html").read_text()
    assert "<q>" not in page and "&lt;q&gt;" in page
    assert beltsim.report(out).read_text() == page
    with (out / "relays.csv").open() as file:
        assert list(csv.reader(file))[1:] == [["'=a", "<q>", "450.0"]]
    assert beltsim.load(out / "fitted.toml").radio.propagation.exponent == approx(1.5, abs=1e-3)
    assert not beltsim.run(out / "fitted.toml").missed
    with pytest.raises(beltsim.InputError, match=r"would replace the input fitted\.toml"):
        beltsim.coverage(out / "fitted.toml", survey=survey, out=out)
    (out / "coverage.npz").write_bytes(b"cut")
    with pytest.raises(beltsim.InputError, match="damaged"):
        beltsim.read(out)


def test_links_that_cannot_be_judged_are_not_called_sound(tmp_path):
    with pytest.warns(beltsim.InputWarning, match="2 links went unjudged"):
        result = beltsim.coverage(
            {"layout": {"file": save(tmp_path, "l.csv", "from,to\na,b\nb,c")}}
        )
    assert "no link could be judged" in repr(result) and "none needed" not in repr(result)


def test_the_map_counts_the_weak_links_that_it_leaves_out():
    legend = beltsim.coverage(line(60, radius="120 m")).plot_weak_links().legends[0]
    assert [each.get_text() for each in legend.texts] == ["Not drawn: 2 with sensors along the way"]


def test_a_survey_may_name_a_sensor_by_where_it_stands(tmp_path):
    roads = save(tmp_path, "roads.csv", "roadway,from,to,length\nDrift,Gate,Store,400\n")
    rows = ['Gate,"Drift, 100 m from Gate",-80', 'Store,"Drift, 200 m from Gate",-86.02']
    log = save(tmp_path, "log.csv", "\n".join(["from,to,rssi", *rows, "Gate,Store,-92.04"]))
    source = {"layout": {"file": roads, "spacing": "100 m"}, "radio": RADIO}
    assert beltsim.coverage(source, survey=log).fit.exponent == approx(2, abs=0.001)
