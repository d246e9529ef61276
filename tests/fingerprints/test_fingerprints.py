"""Seeded results are the same from one commit to the next, compiled or plain."""

import json
import sys

import pytest

from tests.fingerprints.cases import CASES, EXPECTED, fingerprint

PINNED = json.loads(EXPECTED.read_text())


@pytest.mark.parametrize("name", PINNED)
def test_a_seeded_result_is_unchanged(name):
    if name.startswith("native") and sys.platform != "linux":
        pytest.skip("firmware in C runs on Linux only")
    assert fingerprint(name) == PINNED[name], "if that is meant, run `make fingerprints`"


def test_every_protocol_method_and_sample_is_pinned():
    assert sorted(CASES) == list(PINNED), "run `make fingerprints`"
