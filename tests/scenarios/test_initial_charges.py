"""`battery.initial`, from each of its sources."""

import json

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import beltsim
from beltsim import InputError, InputWarning
from scenarios.campaign import build_campaign
from scenarios.readers.charges import read_charges
from simulator.kernel.streams import Streams
from tests.campaigns import scenario

FULL_J = 2500 * 3.6 * 3
KEYS = {"placement.at": ["0"], "protocol.name": "ideal", "image.size": "1 KiB"}


def start_j(given_scenario):
    """Of the nodes but the first, which is the station."""
    config = build_campaign(given_scenario).world_config(Streams(1))
    return (config.capacity_j * config.charge_shares)[1:].tolist()


def from_text(folder, text, **keys):
    (folder / "charges.csv").write_text(text, encoding="utf-8")
    return start_j(scenario(nodes=3, battery__initial=str(folder / "charges.csv"), **keys))


@pytest.mark.parametrize(
    "text",
    [
        "id,charge\n1,50 %\n2,500 mAh\n",
        "id,charge\n0,\n1,0.5\n2,0.2\n",
        "Batteries, May\n\nSensor;Where;Battery (%);Voltage\n1;Adit;50,0;3,1\n2;Sump;20,0;2,9\n",
        "node\tremaining_mAh\n2\t500\n1\t1250\n",
        'ID,Charge [kJ]\n"01",13.5\n"02",5.4\n',
        "Id,Charge (m Ah)\n1,1250\n2,500\n",
        "id,charge\uff08mAh\uff09\n1,1250\n2,500\n",
        "id,level\n1,1.25 Ah\n2,1.5 Wh\n",
    ],
)
def test_a_table_reads_the_same_however_it_is_written(tmp_path, text):
    assert from_text(tmp_path, text) == approx([0.5 * FULL_J, 0.2 * FULL_J])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("id,charge\n1,50\n", r"line 2, charge: 50 has no unit. .*charge \(%\)"),
        ("id,battery (V)\n1,0.9\n", "a voltage does not say"),
        ("id,charge\n1,5 %\n1,6 %\n", 'line 3, charge: "1" is listed twice'),
        ("id,charge\n1,-5 J\n", "must not be negative"),
        ("id,charge\n1,120 %\n", "not a share"),
        ("id,charge\n1,full\n", "not a usable number"),
        ('id,charge (mAh)\n1,"1,250"\n', "could be 1250 or 1.250. Write it without"),
        ("id,charge\n1,3 Ah\n", 'of "1", 3.0 Ah, is more than a full battery'),
        ("id,charge,battery\n1,5 %,6 %\n", "could each be the charge"),
        ("id,charge\nx,5 %\n", "has no node x"),
        ("1,0.5\n2,0.2\n", 'headed "id"'),
        ("", "charges.csv"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(tmp_path, text, complaint):
    with pytest.raises(InputError, match=complaint):
        from_text(tmp_path, text)


@given(st.text('id,charge;\n"12.5%mAh -', max_size=40))
def test_any_text_is_read_or_refused(tmp_path, text):
    (tmp_path / "any.csv").write_text("id,charge\n" + text)
    try:
        assert read_charges(tmp_path / "any.csv")
    except InputError as error:
        assert "layout." not in str(error)


def test_nodes_that_are_left_out_or_unknown_are_named(tmp_path):
    with pytest.warns(InputWarning) as warned:
        assert from_text(tmp_path, "id,charge\n1,5 J\n9,5 J\n") == approx([5, FULL_J])
    assert ["unknown node: 9" in str(each.message) for each in warned] == [True, False]
    assert "no charge for 2" in str(warned[1].message)


def test_a_graphs_attribute_is_used_if_named_and_mentioned_if_not():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {1: 50, 2: 20}, "battery")
    with pytest.warns(InputWarning, match='set battery.initial = "battery"'):
        build_campaign(beltsim.load(graph, KEYS))
    with pytest.raises(InputError, match='initial: node "1", battery: 50 has no unit'):
        start_j(beltsim.load(graph, KEYS | {"battery.initial": "battery"}))
    assert start_j(beltsim.load(graph, KEYS | {"battery.initial": "battery (J)"})) == approx(
        [50, 20]
    )
    with pytest.raises(InputError, match='Did you mean "battery"'):
        start_j(beltsim.load(graph, KEYS | {"battery.initial": "batery"}))


def test_a_column_of_a_table_or_of_points(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,x,y,Left (%)\n0,0,0,\n1,90,0,50\n2,180,0,20\n")
    points = [
        {
            "type": "Feature",
            "properties": {"id": node, "left": share},
            "geometry": {"type": "Point", "coordinates": [10 + node / 1000, 50]},
        }
        for node, share in enumerate([None, 0.5, 0.2])
    ]
    collection = {"type": "FeatureCollection", "features": points}
    (tmp_path / "nodes.geojson").write_text(json.dumps(collection))
    for name in ("nodes.csv", "nodes.geojson"):
        loaded = beltsim.load(tmp_path / name, KEYS | {"battery.initial": "left"})
        assert start_j(loaded) == approx([0.5 * FULL_J, 0.2 * FULL_J])


def test_mah_pass_through_the_converter_and_joules_are_at_the_chip():
    keys = {"battery__converter": "80 %", "battery__initial": {1: "1250 mAh", 2: "100 J"}}
    assert start_j(scenario(nodes=3, **keys)) == approx([0.8 * 0.5 * FULL_J, 100])
    assert start_j(scenario(nodes=3, battery__initial="10 %")) == approx([0.1 * FULL_J] * 2)


def test_a_campaign_goes_on_from_the_last_ones_batteries(tmp_path, monkeypatch):
    monkeypatch.setattr("beltsim.campaigns.folder._write_pictures", lambda *_: None)
    monkeypatch.chdir(tmp_path)
    line = scenario(nodes=3, protocol="ideal", battery__capacity="1 J")
    first = beltsim.run(line, out="last")
    spent_j = first.details.total_energy_j[1:]
    assert spent_j[0] > 0.01
    for source in (first, "last", "last/result.json", tmp_path / "last" / "nodes.csv"):
        assert start_j(beltsim.load(line, {"battery.initial": source})) == approx(1 - spent_j)
    second = beltsim.run(line, {"battery.initial": "last"}, out="last")
    assert second.details.battery_left_j[1:] == approx(1 - 2 * spent_j)
    again = beltsim.run("last/result.json")
    assert again.details.battery_left_j[1:] == approx(1 - 2 * spent_j)


def test_a_battery_that_starts_empty_relays_nothing():
    charges = {"1": "0 J", "2": "1 J"}
    result = beltsim.run(scenario(nodes=3, image="100 B", battery__initial=charges))
    assert result.missed == {"battery_empty": ["1"], "unreachable": ["2"]}
