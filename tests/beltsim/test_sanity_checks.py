"""What is doubtful about a layout is said once by every command, and kept in its report."""

import json
import warnings

import pytest

import beltsim
from scenarios.loading import bundled_scenarios
from tests.beltsim.small_studies import line
from tests.scenarios.making import save

QUICK = {"protocol.name": "ideal", "image.size": "100 B"}
SPACED = {"layout.spacing": "100 m"}
MISTYPED = "from,to,length\nadit,shaft,300\nshaft,stope,500\nstpoe,sump,100\n"
ONLY_LOOKING = {"layout", "coverage"}
COMMANDS = {
    "layout": beltsim.layout,
    "coverage": beltsim.coverage,
    "place": lambda path, keys, **more: beltsim.place(path, overrides=keys, **more),
    "run": beltsim.run,
    "compare": lambda *source: beltsim.compare(*source, placement="omss,random", jobs=1),
    "sweep": lambda *source: beltsim.sweep(*source, vary={"seed": [1, 2]}, jobs=1),
    "plan": lambda *source: beltsim.plan(*source, deadline="1 h", jobs=1),
}


def said_by(command, source, keys=None, **more):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = COMMANDS[command](source, QUICK | (keys or {}), **more)
    assert result.warnings == [str(each.message) for each in caught]
    return result, "\n".join(result.warnings)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_says_each_doubt_once(tmp_path, command):
    path = save(tmp_path, "mine.csv", MISTYPED)
    result, said = said_by(command, path, SPACED)
    assert said.count('"stpoe" is like "stope"') == said.count("is in 2 pieces") == 1
    assert 'an island of 2 nodes, with "stpoe", "sump"' in said
    assert ("only because it is cut off" in said) == (command not in ONLY_LOOKING)
    assert result.to_dict()["warnings"] == result.warnings
    assert said_by(command, path)[1].count("up to 500 m long") == 1
    mended = save(tmp_path, "mended.csv", MISTYPED.replace("stpoe", "stope"))
    assert said_by(command, mended, SPACED)[1] == ""


@pytest.mark.parametrize("command", ["place", "run", "sweep", "plan"])
def test_the_report_shows_the_doubts_as_text(tmp_path, command, monkeypatch):
    monkeypatch.setattr("beltsim.output.html.blocks.picture_of", lambda *_: "")
    path, out = save(tmp_path, "mine.csv", MISTYPED.replace("sump", "<b>")), tmp_path / "out"
    result, _ = said_by(command, path, SPACED, **({"out": out} if command == "place" else {}))
    beltsim.report(out) if command == "place" else result.save(out)
    shown = (out / "report.html").read_text(encoding="utf-8").split("<aside")[1].split("</aside")[0]
    assert "is in 2 pieces" in shown
    assert "&lt;b&gt;" in shown


@pytest.mark.parametrize(
    ("first", "second", "are_alike"),
    [
        ("north", "north.", True),
        ("Face 1", "face1", True),
        ("7", "007", True),
        ("north", "noth", True),
        ("Pump station", "Pump staiton", True),
        ("north", "south", False),
        ("1.12", "11.2", False),
        ("-1", "1", False),
        ("sump", "pump", False),
        ("ShaftA", "ShaftB", False),
        ("Face 101", "Face 102", False),
    ],
)
def test_names_that_are_nearly_the_same_are_doubted(tmp_path, first, second, are_alike):
    path = save(tmp_path, "a.csv", f"from,to\nhub,{first}\nhub,{second}\n")
    assert (" is like " in said_by("layout", path)[1]) == are_alike


def test_no_bundled_scenario_is_doubtful():
    for name in bundled_scenarios():
        assert beltsim.layout(name).warnings == []


def test_measured_or_short_links_are_not_taken_for_roadways(tmp_path):
    for table in ("from,to,length,loss\na,b,600,0.1\n", "from,to,length\na,b,40\n"):
        assert said_by("layout", save(tmp_path, "a.csv", table))[1] == ""


def test_a_mean_degree_in_the_hundreds_is_doubted():
    assert "hears 119 others" in said_by("place", line(120), {"radio.radius": "20 km"})[1]


def test_splays_are_named_with_a_cure_that_works(tmp_path):
    def shot(end, splay):
        geometry = {"type": "LineString", "coordinates": [[0, 0], end]}
        return {"type": "Feature", "properties": {"_SPLAY": splay}, "geometry": geometry}

    shots = [shot([300, 0], 0), shot([1, 2], 1), shot([1, -2], 1)]
    path = save(tmp_path, "a.geojson", json.dumps({"type": "FeatureCollection", "features": shots}))
    assert "holds splays" in (said := said_by("run", path, {"layout.units": "m"})[1])
    assert "where = { _SPLAY = 0 }" in said
    cured, said = said_by("layout", path, {"layout.units": "m", "layout.where": {"_SPLAY": 0}})
    assert (cured.tunnel_length_m, said) == (300, "")


@pytest.mark.parametrize("keys", [{}, {"placement.stations": 5}, {"placement.at": ["0"]}])
@pytest.mark.parametrize("command", sorted(COMMANDS.keys() - ONLY_LOOKING))
def test_a_network_with_no_link_is_an_error(command, keys):
    with pytest.raises(beltsim.InputError, match="no node hears another at a radius of 50 m"):
        said_by(command, line(), {"radio.radius": "50 m"} | keys)


def test_keeping_the_largest_piece_does_not_hide_that_there_is_no_link(tmp_path):
    path = save(tmp_path, "a.csv", "x,y\n0,0\n300,0\n")
    with pytest.raises(beltsim.InputError, match="no node hears another"):
        beltsim.run(path, {"radio.radius": "50 m", "layout.keep": "largest"})
    assert "no node hears another" in said_by("layout", path, {"radio.radius": "50 m"})[1]


@pytest.mark.filterwarnings("ignore::beltsim.InputWarning")
def test_no_link_never_wins_a_sweep_and_the_table_counts_the_stations(tmp_path):
    path = save(tmp_path, "a.csv", "x,y\n0,0\n100,0\n300,0\n")
    vary = {"radio.radius": "50m,100m,200m"}
    study = beltsim.sweep(path, QUICK, vary=vary, replications=1, jobs=1)
    assert [row["station_count_mean"] for row in study.summary] == [None, 2, 1]
    header, *rows = (row.split() for row in repr(study).splitlines()[:4])
    assert [header[1], *(row[1] for row in rows)] == ["Stations", "–", "2", "1"]
    assert "= 50m" not in repr(study)
    assert "Stations" not in repr(beltsim.sweep(path, QUICK, vary={"seed": [1, 2]}, jobs=1))


def test_a_fault_that_never_struck_is_remarked_on():
    faults = [
        {"nodes": ["0"], "at": "0 s", "duration": "1 ms"},
        {"nodes": ["0"], "at": "1 h"},
        {"kind": "random", "rate": "0.0001 /h"},
    ]
    result, said = said_by("run", line(faults=faults))
    assert [each[:29] for each in result.warnings] == [
        f"[[faults]] no. {number} never struck" for number in (2, 3)
    ]
    assert "due at 1 h" in said
    assert "In 10 runs a fault never struck" in repr(said_by("sweep", line(faults=faults))[0])


@pytest.mark.parametrize("command", ["layout", "run"])
def test_a_mule_excuses_only_the_pieces_that_it_visits(tmp_path, command):
    path = save(tmp_path, "mine.csv", MISTYPED + "drift,face,200\n")
    keys = SPACED | {"mules": [{"route": ["stpoe", "sump"]}]}
    said = said_by(command, path, keys)[1]
    assert "each that no mule visits needs its own station" in said
    assert 'an island of 3 nodes, with "drift", "face"' in said
    keys["mules"].append({"route": ["drift", "face"]})
    assert "pieces" not in said_by(command, path, keys)[1]
