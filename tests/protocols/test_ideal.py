import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from simulator.kernel.trace import Observer
from tests.campaigns import outcome, run


def ideal(nodes=101, generator="line", **keys):
    return run(generator, nodes, "1000 B", "ideal", **({"radio__profile": "paper"} | keys))


@pytest.mark.parametrize(("hop_delay", "hop_s"), [(None, 0.032), ("2 s", 2), ("1 ms", 0.001)])
@pytest.mark.parametrize(("radius", "hops", "energy_j"), [("100 m", 100, 0.8), ("200 m", 50, 1.6)])
def test_a_line_takes_its_hops_and_the_amplifier_energy(hop_delay, hop_s, radius, hops, energy_j):
    result = ideal(radio__radius=radius, radio__hop_delay=hop_delay)
    assert result.completion_time_s == approx(hops * hop_s, rel=1e-12)
    assert result.energy_j.total == result.energy_j.tx == approx(energy_j, rel=1e-12)


@given(st.integers(1, 40), st.integers(1, 6))
def test_a_line_needs_one_send_for_each_radius_of_its_length(nodes, reach):
    result = ideal(nodes, radio__radius=f"{100 * reach} m")
    assert result.frames.sent == math.ceil((nodes - 1) / reach)


@given(st.integers(5, 80), st.integers(0, 1000))
def test_each_node_is_updated_after_its_hops(nodes, seed):
    details = ideal(nodes, "belt", seed=seed, radio__hop_delay="1 s").details
    assert list(details.completion_time_s) == list(details.hops)


def test_first_order_energy_has_its_closed_form():
    energy = ideal(11, radio__profile="first-order").energy_j
    assert energy.tx == approx(10 * 8000 * (50e-9 + 100e-12 * 100**2))
    assert energy.rx == approx(10 * 8000 * 50e-9)
    assert energy.listen == approx((11 * 10 - 20) * 0.032 * 50e-9 * 250_000)
    assert energy.flash == approx(10 * 1000 * (1e-6 + 0.2e-6))


def test_a_relay_that_cannot_afford_its_send_ends_the_wave():
    result = ideal(4, battery__capacity="4 mJ")
    assert (result.emptied, result.missed) == (["1"], {"unreachable": ["2", "3"]})


def test_the_paper_predicts_half_of_the_energy():
    assert ideal().theory.tx_energy_j == approx(0.404)


def test_all_relays_send_one_copy_of_the_image():
    """A radio keeps its last message, so a copy for each would cost nodes × image of memory."""
    messages = []

    class Keeper(Observer):
        def sent(self, now_ns, node, message):
            messages.append(message)

    outcome(nodes=4, protocol="ideal", observer=Keeper())
    assert len(messages) == 3 and len(set(map(id, messages))) == 1


def test_both_readings_of_eq_7_are_exact_in_the_papers_model():
    theory = ideal().theory
    assert (theory.first_hop_s, theory.time_by_first_hop_s) == approx((0.032, 3.2))
    assert ideal(nodes=1).theory.first_hop_s is None
