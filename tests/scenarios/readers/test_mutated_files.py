"""Whatever is done to a valid file, the outcome is a network or a clear error."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.errors import InputError
from scenarios.layouts import link_sensors
from tests.scenarios.making import build, image_sent, save
from tests.scenarios.samples import INTEL_HEX, LAYOUT_FILES, S_RECORD

pytestmark = pytest.mark.filterwarnings("error", "ignore::scenarios.errors.InputWarning")

TROUBLE = [
    *(b"", b"\n", b" ", b"\t", b"\0", b"\xff", b"\xef\xbb\xbf", "²".encode(), "٣".encode()),
    *b""", ; " ' . - # [ ] { } < > / & : 0 1 -1 90 1e5 1e999 1e-320""".split(),
    *b"nan null true [] {} x id".split(),
]
EDITS = st.lists(
    st.tuples(
        st.sampled_from(["replace", "replace", "insert", "repeat", "drop", "cut"]),
        st.integers(0, 10**6),
        st.sampled_from(TROUBLE),
    ),
    min_size=1,
    max_size=3,
)


def mutated(text, edits):
    tokens = re.findall(rb"[\w.]+|.", text.encode(), re.DOTALL)
    for action, place, trouble in edits:
        at = place * 7919 % (len(tokens) + 1)
        stop = {"replace": at + 1, "drop": at + 8, "cut": len(tokens)}.get(action, at)
        tokens[at:stop] = {"repeat": tokens[at : at + 8], "drop": [], "cut": []}.get(
            action, [trouble]
        )
    return b"".join(tokens)


@pytest.mark.parametrize("name", LAYOUT_FILES)
def test_the_files_are_valid_before_mutation(tmp_path, name):
    assert build(save(tmp_path, name, LAYOUT_FILES[name])).node_count >= 3


@pytest.mark.parametrize("name", LAYOUT_FILES)
@settings(max_examples=35)
@given(edits=EDITS)
def test_a_mutated_layout_is_a_network_or_a_clear_error(tmp_path, name, edits):
    try:
        network = link_sensors(build(save(tmp_path, name, mutated(LAYOUT_FILES[name], edits))))
    except InputError as error:
        assert str(error).startswith(name)
        return
    layout = network.layout
    assert len(set(layout.ids)) == layout.node_count > network.link_ends.max(initial=0)
    assert (network.link_ends[:, 0] < network.link_ends[:, 1]).all()
    assert not (network.link_length_m < 0).any()
    assert np.isfinite(network.send_radius_m).all()
    assert np.isfinite(layout.map_positions()).all()


@pytest.mark.parametrize(("name", "text"), [("a.hex", INTEL_HEX), ("a.srec", S_RECORD)])
@settings(max_examples=35)
@given(edits=EDITS)
def test_mutated_firmware_never_gives_a_byte_that_was_not_there(tmp_path, name, text, edits):
    try:
        assert set(image_sent(save(tmp_path, name, mutated(text, edits)))) <= set(range(1, 7))
    except InputError as error:
        assert str(error).startswith(name)
