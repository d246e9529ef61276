"""TS004's code, against ChirpStack's test vector and a rank found another way."""

from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocols.lorawan.fragmentation import Decoder, Fragments, parity_row
from tests.simulator.bench import IMAGE, Bench

# What ChirpStack's tests expect of the bytes 0 to 99, in fragments of 10, under version 1.
CHIRPSTACK_PARITY = """
    262622222e2e22222626 5455565758596a6b7c7d 5c5d6e6f101102030405 363632323e3e22223636
    3a3a0e0e0a0a06060a0a 0e0e3232363622223e3e 02020e0e727276766262 1e1e1a1a66665a5a4e4e
    1a1b1c1d1e1f30312223 22232425262718190a0b
"""


def members(row):
    return {index for index in range(row.bit_length()) if row >> index & 1}


def test_the_parity_is_chirpstack_s_byte_for_byte():
    fragments = Fragments(bytes(range(100)), 10)
    ours = [fragments.sum_of(parity_row(number, 10, 1)).hex() for number in range(1, 11)]
    assert ours == CHIRPSTACK_PARITY.split()


@pytest.mark.parametrize(("version", "first"), [(1, {2, 5}), (2, {1, 2, 3, 5, 9})])
def test_the_first_parity_of_ten_fragments(version, first):
    assert members(parity_row(1, 10, version)) == first


@given(st.integers(1, 16_000), st.sampled_from([1, 2, 3, 16, 17, 64, 100]))
def test_version_2_sums_exactly_half_of_the_fragments(number, count):
    row = parity_row(number, count, 2)
    assert row.bit_count() == count // 2
    assert row < 2**count


def rank(rows, count):
    matrix = np.array([[row >> column & 1 for column in range(count)] for row in rows], bool)
    found = 0
    for column in range(count):
        if len(holders := np.flatnonzero(matrix[:, column])):
            matrix[holders] ^= matrix[holders[0]].copy()
            found += 1
    return found


@given(st.integers(7, 200), st.sampled_from([1, 2]), st.floats(0, 0.7), st.integers(0, 999))
def test_the_image_is_rebuilt_at_the_very_fragment_that_gives_full_rank(size, version, loss, seed):
    """Flash refuses any byte that is not the image's, so a whole image was decoded rightly."""
    bench = Bench([(0, 1)])
    bench.world.devices[1].radio.heard_bytes = 10**6
    flash, fragments, random = bench.nodes[1].flash, Fragments(IMAGE, size), Random(seed)
    decoder, count, heard = Decoder(flash, size, version), fragments.count, []
    for number in range(1, 3 * count + 1):
        if random.random() < loss:
            continue
        row = 1 << number - 1 if number <= count else parity_row(number - count, count, version)
        heard.append(row)
        done = decoder.add(number, fragments.sum_of(row))
        assert not decoder.add(number, fragments.sum_of(row))  # from a second gateway
        assert decoder.lacking == count - rank(heard, count)
        assert done == flash.complete == (decoder.lacking == 0)
        if done:
            break
