import re
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beltsim
from beltsim import InputError, InputWarning
from scenarios.overrides import parse_assignments

CLEAN = """\
# Schacht Süd
seed = 3

[layout]
generator = "line"
nodes = 12

[radio]
profile = "cc2420"
radius = "150.5 m"
loss = 0.1

[battery]
capacity = "2500 mAh"

[placement]
at = ["0", "7"]

[protocol]
name = "deluge"
pipelining = false
tau_low = "1 s"

[[faults]]
kind = "crash"
nodes = ["5"]
at = "30 s"
"""


@pytest.fixture
def load_text(tmp_path):
    def load(text, encoding="utf-8"):
        path = tmp_path / "mine.toml"
        path.write_bytes(text.encode(encoding))
        return beltsim.load(path)

    return load


def meaning(scenario):
    table = scenario.to_dict()
    return table | {"protocol": scenario.chosen_protocol()}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_any_encoding_reads_alike(load_text, encoding):
    assert meaning(load_text(CLEAN.replace("\n", "\r\n"), encoding)) == meaning(load_text(CLEAN))


@pytest.mark.parametrize(
    "typed",
    [
        CLEAN.upper(),
        CLEAN.title(),
        CLEAN.replace("0.1", "0,1").replace("150.5", "150,5"),
        re.sub(r'"(.*?)"', r"“\1”", CLEAN),
        CLEAN.replace('"', ""),
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.replace('= "', '=  " ').replace("\n", "  \n\n"),
        CLEAN.replace("[[faults]]", "[faults]"),
    ],
)
def test_typing_habits_read_alike(load_text, typed):
    assert meaning(load_text(typed)) == meaning(load_text(CLEAN))


def test_paths_start_at_the_file_and_may_use_backslashes(tmp_path, load_text):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "tunnels.csv").write_text("from,to\na,b\n")
    scenario = load_text('[layout]\nlinks = "data\\tunnels.csv"')
    assert scenario.layout.links == tmp_path / "data" / "tunnels.csv"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("radius =", "raduis =", '[radio] raduis: unknown key. Did you mean "radius"?'),
        ("[battery]", "[batery]", 'batery: unknown key. Did you mean "battery"?'),
        ("tau_low", "tau_lo", '[protocol] tau_lo: unknown key. Did you mean "tau_low"?'),
        ('"deluge"', '"delug"', 'not a known protocol. Did you mean "deluge"?'),
        ('"150.5 m"', "150", '[radio] radius: 150 has no unit. Write it like "150 m".'),
        ("0.1", "10", "[radio] loss: must be at most 1, or 100 %"),
        ("0.1", "nan", "[radio] loss:"),
        ('"1 s"', '"2 h"', "[protocol]: tau_high is shorter than tau_low."),
        ('"30 s"', '"-3 s"', "[[faults]] no. 1 at: must be at least 0 s"),
        ('at = "30 s"', 'rate = "1 /h"', '[[faults]] no. 1 rate: does nothing in a "crash" fault'),
        ("seed = 3", "format = 2", "format: this beltsim reads formats up to 1"),
        (
            "seed = 3",
            "image.size = '65 MiB'",
            "[image] size: must be from 1 B to the limit of 64 MiB",
        ),
        ("loss = 0.1", "loss = 0.1\nloss = 0.2", "line 12: Cannot overwrite a value"),
        ("[placement]", "[placement", "line 16:"),
        ("seed = 3", "seed = " + "[" * 101 + "]" * 101, "limit of 100 levels"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_place(load_text, old, new, message):
    with pytest.raises(InputError, match=f"^mine.toml: .*{re.escape(message)}"):
        load_text(CLEAN.replace(old, new))


@settings(max_examples=300)
@given(
    st.integers(0, len(CLEAN)), st.integers(0, 12), st.text('"[]{}=.,#\n 019-aeH\\é', max_size=4)
)
def test_a_mutated_file_is_a_scenario_or_a_clear_error(load_text, start, length, text):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        try:
            scenario = load_text(CLEAN[:start] + text + CLEAN[start + length :])
        except InputError as error:
            assert "mine.toml: " in str(error)
        else:
            assert meaning(beltsim.load(scenario.to_dict())) == meaning(scenario)


def changed(source, *assignments):
    return beltsim.load(source, parse_assignments(assignments))


def test_set_keeps_ids_as_they_were_typed():
    for written in ("007,1.10", "[007, 1.10]", '["007", "1.10"]'):
        assert changed("mine", f"placement.at={written}").placement.at == ("007", "1.10")


def test_set_reaches_into_faults(load_text):
    faults = changed(load_text(CLEAN), "faults.0.at=1 min", "faults.1.nodes=3").faults
    assert [(each.at_ns, each.nodes) for each in faults] == [(60e9, ("5",)), (0, ("3",))]


def test_set_displaces_the_keys_that_it_rivals(load_text):
    assert changed("mine", "layout.generator=ring").layout.file is None
    assert changed(load_text(CLEAN), "placement.stations=3").placement.at is None
    assert changed(load_text(CLEAN), "protocol.name=mnp").protocol.parameters == {
        "pipelining": False
    }


@pytest.mark.parametrize(
    "assignments",
    [
        ["radio.profile=cc2420", "radio.eps_amp=1 pJ/bit/m^2"],
        ["radio.profile=paper", "radio.e_elec=1 nJ/bit"],
        ["protocol.name=ideal", "radio.loss=0.1"],
        ["radio.capture=6 dB"],
        ["image.page=512 B"],
        ["layout.generator=ring", "radio.usable_loss=0.5"],
        ["radio.propagation.exponent=3"],
    ],
)
def test_a_setting_that_does_nothing_is_warned_of(assignments):
    with pytest.warns(InputWarning, match="has no effect"):
        changed("mine", *assignments)


@pytest.mark.filterwarnings("error")
def test_what_we_ship_loads_without_a_warning(tmp_path):
    for source in (*beltsim.catalogue()["scenarios"], beltsim.init(tmp_path)):
        assert beltsim.run(source, {"image.size": 1}).status == "complete"


def test_candidates_choose_a_method_that_can_keep_to_them():
    line = {"layout": {"generator": "line", "nodes": 9}, "protocol": {"name": "ideal"}}
    assert beltsim.run(line | {"placement": {"candidates": ["0", "3"]}}).stations == ["3"]
