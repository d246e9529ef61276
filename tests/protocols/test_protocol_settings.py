import re

import pytest

import beltsim
from tests.campaigns import scenario


@pytest.mark.parametrize(
    ("protocol", "keys", "message"),
    [
        ("flood", {"payload": "25 B"}, "message of 30 B, but the radio's frames hold 29 B"),
        ("xnp", {"payload": "25 B"}, "message of 30 B"),
        ("moap", {"window": 177}, "this window makes a message of 30 B"),
        ("acdp", {"payload": "24 B"}, "message of 30 B"),
        ("acdp", {"preset": "paper"}, "has no preset"),
        ("acodi", {"largest_payload": "25 B"}, "message of 30 B"),
        ("acodi", {"largest_payload": "11 B"}, "smaller than payload"),
        ("mpl", {"payload": "10 B"}, "message of 30 B"),
        ("mpl", {"proactive": False, "reactive": False}, "nothing is forwarded"),
        ("mpl", {"data_imax": "1 ms"}, "shorter than data_imin"),
        ("mpl", {"control_imax": "1 ms"}, "shorter than control_imin"),
    ],
)
def test_settings_that_cannot_work_are_refused(protocol, keys, message):
    keys = {f"protocol__{key}": value for key, value in keys.items()}
    with pytest.raises(beltsim.InputError, match=message):
        scenario(protocol=protocol, radio__profile="cc1000", **keys)


@pytest.mark.parametrize(
    ("protocol", "key"),
    [
        *((name, "payload") for name in ("belt", "deluge", "mnp", "flood", "xnp", "moap", "mpl")),
        ("acdp", "payload"),
        ("acodi", "largest_payload"),
        ("deluge", "packets_per_page"),
        ("moap", "window"),
    ],
)
def test_a_refusal_names_the_largest_value_that_fits(protocol, key):
    def load(value):
        return scenario(protocol=protocol, radio__profile="cc1000", **{f"protocol__{key}": value})

    with pytest.raises(beltsim.InputError, match=f"largest {key} that fits is") as refusal:
        load(250)
    largest = int(re.search(r"that fits is (\d+)", str(refusal.value))[1])
    load(largest)
    with pytest.raises(beltsim.InputError, match="frames hold"):
        load(largest + 1)
