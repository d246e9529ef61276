from hypothesis import given
from hypothesis import strategies as st

from protocols.coding import TIMES, Decoder, coefficients, combine
from scenarios.campaign import build_campaign
from simulator.kernel.streams import Streams
from tests.campaigns import outcome, scenario
from tests.protocols.listening import watch


def long_multiplication(first, second):
    product = 0
    for bit in range(8):
        product ^= (first << bit) * (second >> bit & 1)
    for bit in range(14, 7, -1):
        product ^= (0x11B << (bit - 8)) * (product >> bit & 1)
    return product


def test_products_are_those_of_the_aes_field():
    assert (TIMES[0x57][0x83], TIMES[0x57][0x13], TIMES[0x53][0xCA]) == (0xC1, 0xFE, 1)
    for first in range(256):
        assert list(TIMES[first]) == [long_multiplication(first, each) for each in range(256)]


@given(st.lists(st.binary(min_size=5, max_size=5), min_size=1, max_size=20), st.integers(0, 60000))
def test_a_few_more_combinations_than_rows_give_the_rows_back(rows, first_seed):
    decoder = Decoder(len(rows))
    for seed in range(first_seed, first_seed + len(rows) + 3):
        factors = coefficients(seed, len(rows))
        decoder.add(factors, combine(factors, rows))
    assert decoder.solve() == rows


def test_a_dependent_combination_adds_nothing():
    decoder = Decoder(3)
    for factors in ([1, 2, 3], [0, 1, 1], [1, 3, 2], [2, 4, 6]):
        decoder.add(bytes(factors), b"")
    assert decoder.lacking == 1


def test_no_frame_carries_a_plain_packet():
    image = build_campaign(scenario("line", 3, "2 KiB", "acdp")).image
    done, log = watch("line", 3, "2 KiB", "acdp")
    assert done.ending == "complete"
    assert not any(frame.message.data in image for frame in log.of("data"))


def test_coding_mends_many_receivers_gaps_with_fewer_packets_than_deluge():
    keys = {"radio__radius": "1200 m", "radio__loss": 0.3, "protocol__pipelining": False}
    coded, plain = (
        outcome("line", 13, "4416 B", name, **keys).sent_by_kind["data"]
        for name in ("acdp", "deluge")
    )
    # Uncoded, the worst of 12 receivers needs 3.08 sends of a packet on average.
    assert 192 / 0.7 < coded < 0.75 * plain


def test_the_richer_of_two_relays_does_most_of_the_work():
    by_richer = by_poorer = 0
    for seed in range(6):
        campaign = build_campaign(
            scenario("ring", 4, "8 KiB", "acdp", battery__least_charge=0.1, seed=seed)
        )
        charge = campaign.world_config(Streams(seed, 0)).charge_shares
        poorer, richer = sorted([1, 3], key=lambda node: charge[node])
        _, log = watch("ring", 4, "8 KiB", "acdp", battery__least_charge=0.1, seed=seed)
        by_richer += len(log.of("data", richer))
        by_poorer += len(log.of("data", poorer))
    assert by_richer > 2 * by_poorer
