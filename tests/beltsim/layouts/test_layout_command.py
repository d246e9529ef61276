import json

import numpy as np
import pytest
from pytest import approx

import beltsim
from beltsim.cli import main
from beltsim.output.tables import write_columns
from tests.scenarios import samples
from tests.scenarios.making import geojson, save


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["layout", *map(str, arguments)])
    return stop.value.code or 0, *capsys.readouterr()


def test_json_holds_the_counts_and_the_length(capsys):
    status, out, _ = command(capsys, "--json")
    shown = json.loads(out)
    assert (status, shown["nodes"], shown["links"], shown["pieces"]) == (0, 225, 229, 1)
    assert shown["tunnel_length_m"] == approx(22_900)


def test_the_table_names_the_gap_and_the_units(tmp_path, capsys):
    path = save(tmp_path, "a.geojson", geojson([[0, 0], [400, 0]], [[150, 4.2], [150, 90]]))
    _, out, err = command(capsys, path)
    assert 'the nearest gap is 4.2 m (layout.snap = "5 m" closes it)' in out
    assert "metres, assumed" in out
    assert "layout.units" in err


def test_bad_input_exits_with_2_and_writes_nothing(tmp_path, capsys):
    path = save(tmp_path, "a.csv", "from,to,length\na,b,-1")
    status, out, err = command(capsys, path, "--out", tmp_path / "out")
    assert (status, out, (tmp_path / "out").exists()) == (2, "", False)
    assert err.startswith("a.csv: line 2, length")


@pytest.mark.parametrize(
    ("name", "text", "overrides"),
    [
        ("a.geojson", samples.GEOJSON, {"radio.radius": "250 m"}),
        ("a.inp", samples.EPANET, {}),
        ("a.k7", samples.K7, {}),
        ("a.csv", samples.NODES, {"radio.radius": "1 m"}),
        ("a.csv", 'from,to\n=1+1,$\\x$\n=1+1,"a, b"\n007,7.5\n-3,@x', {}),
    ],
    ids=["degrees", "feet", "losses", "no links", "odd ids"],
)
def test_written_tables_read_back_to_the_same_network(tmp_path, name, text, overrides):
    out = tmp_path / "out"
    first = beltsim.layout(save(tmp_path, name, text), overrides, out=out)
    again = beltsim.layout(out / "nodes.csv", {"layout.links": str(out / "links.csv")})
    for table in ("node_table", "link_table"):
        read, written = (getattr(each, table)() | {"where": None} for each in (again, first))
        np.testing.assert_equal(read, written)
    assert "\n=" not in (out / "nodes.csv").read_text()
    assert (out / "layout.png").read_bytes().startswith(b"\x89PNG")


def test_an_input_is_never_overwritten(tmp_path):
    path = save(tmp_path, "nodes.csv", samples.NODES)
    with pytest.raises(beltsim.InputError, match="would replace the input"):
        beltsim.layout(path, out=tmp_path)
    assert [each.read_text() for each in tmp_path.iterdir()] == [samples.NODES]


def test_a_campaigns_node_table_reads_back_in_metres(tmp_path):
    model = save(tmp_path, "feet.inp", samples.EPANET)
    result = beltsim.run(model, {"protocol.name": "ideal"})
    write_columns(tmp_path / "nodes.csv", result.node_table())
    assert beltsim.layout(tmp_path / "nodes.csv").node_table()["x_m"].max() == approx(1300 * 0.3048)


def test_a_campaigns_results_are_written_for_a_gis(tmp_path):
    overrides = {"protocol.name": "ideal", "placement.at": ["0"]}
    beltsim.run(save(tmp_path, "a.geojson", samples.GEOJSON), overrides, out=tmp_path / "out")
    station = json.loads((tmp_path / "out" / "nodes.geojson").read_text())["features"][0]
    assert station["geometry"]["coordinates"] == approx([13.4, 52.5])
    assert (station["properties"]["is_station"], station["properties"]["hops"]) == (True, 0)
