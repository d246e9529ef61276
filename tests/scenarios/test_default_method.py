"""The placement method where none is named is the same, however a constraint is given."""

import pytest

import beltsim

LINE = {"layout": {"generator": "line", "nodes": 21}, "protocol": {"name": "ideal"}}
NEEDS = [
    ("metric", "length", "optimal"),
    ("metric", "etx", "optimal"),
    ("metric", "hops", "omss"),
    ("candidates", ["3"], "optimal"),
    ("existing", ["3"], "optimal"),
    ("radius", 4, "optimal"),
    ("redundancy", 2, "optimal"),
    ("anywhere", True, "optimal"),
    ("hop_limit", 4, "balanced"),
]


@pytest.mark.parametrize(("key", "value", "method"), NEEDS)
def test_a_key_a_keyword_and_an_override_choose_alike(key, value, method):
    change, resolved = {f"placement.{key}": value}, beltsim.load(LINE)
    assert beltsim.place(LINE | {"placement": {key: value}}).method == method
    for source in (LINE, resolved, resolved.to_dict()):
        assert beltsim.place(source, **{key: value}).method == method
        assert beltsim.load(source, change).placement.method == method


def test_a_saved_default_gives_way_to_the_next():
    saved = beltsim.load(LINE, {"placement.metric": "length"}).to_dict()
    assert beltsim.load(saved, {"placement.hop_limit": 4}).placement.method == "balanced"


def test_a_named_method_stays():
    named = LINE | {"placement": {"method": "optimal", "metric": "length"}}
    assert beltsim.load(named, {"placement.metric": "hops"}).placement.method == "optimal"
    for asked in ({"method": "omss"}, {"overrides": {"placement.method": "omss"}}):
        with pytest.raises(beltsim.InputError, match='"omss" cannot work with metric'):
            beltsim.place(LINE, metric="length", **asked)


def test_fixed_stations_are_measured_in_any_metric_and_have_a_curve():
    placed = beltsim.place(LINE | {"placement": {"at": ["0"]}}, metric="length", curve=2)
    assert placed.stations == ["0"]
    assert placed.curve[0].radius == placed.radius / 2
