import math
from statistics import mean

import pytest
from pytest import approx

import beltsim
from protocols.acodi.protocol import LinkEstimate, best_blocks
from scenarios.campaign import build_campaign
from tests.protocols.listening import Log, watch

OVERHEAD_BYTES = 24


def optimal_payload(bit_error_rate):
    """Where the derivative of L / (L + H) × (1 − BER)^(8(L + H)) is zero."""
    decay = -8 * math.log(1 - bit_error_rate)
    return (math.sqrt(OVERHEAD_BYTES**2 + 4 * OVERHEAD_BYTES / decay) - OVERHEAD_BYTES) / 2


@pytest.mark.parametrize("bit_error_rate", [3e-4, 1e-3, 3e-3, 1e-2])
def test_the_chosen_payload_is_the_closed_forms(bit_error_rate):
    chosen = best_blocks((1 - bit_error_rate) ** 8, OVERHEAD_BYTES, 1, 109)
    assert chosen == approx(optimal_payload(bit_error_rate), abs=1)


def test_the_estimate_settles_on_the_links_error_rate():
    link = LinkEstimate(132, memory=0.97)
    for _ in range(40):
        link.note(20, 20 * 0.99**60, 60)
    assert link.byte_survival() == approx(0.99)


def test_a_clear_link_gets_the_largest_payload():
    _, log = watch("line", 2, "1080 B", "acodi")
    assert [len(frame.message.data) for frame in log.of("data")] == [108] * 10


def data_frames_on_a_noisy_link(tmp_path, **protocol):
    """At 1 dB below the noise, O-QPSK's bit error rate is 1.149e-3."""
    (tmp_path / "links.csv").write_text("from,to,rssi\na,b,-101\n")
    scenario = {
        "layout": {"links": str(tmp_path / "links.csv")},
        "radio": {"channel": "sinr", "usable_loss": 0.9, "chip": {"sensitivity": "-105 dBm"}},
        "placement": {"at": ["a"]},
        "image": {"size": "24 KiB"},
        "protocol": protocol,
    }
    log = Log()
    assert build_campaign(beltsim.load(scenario)).simulate(observer=log).ending == "complete"
    return log


def test_a_noisy_link_gets_the_payload_that_suits_its_error_rate(tmp_path):
    requests = data_frames_on_a_noisy_link(tmp_path, name="acodi").of("request")
    asked = mean(12 * frame.message.blocks_per_frame for frame in requests[10:])
    assert asked == approx(optimal_payload(1.149e-3), abs=12)


def test_it_puts_fewer_bytes_on_a_noisy_link_than_either_extreme(tmp_path):
    def bytes_on_air(**protocol):
        frames = data_frames_on_a_noisy_link(tmp_path, **protocol).of("data")
        return sum(OVERHEAD_BYTES + len(frame.message.data) for frame in frames)

    fixed = [bytes_on_air(name="deluge", payload=f"{size} B") for size in (12, 108)]
    assert bytes_on_air(name="acodi") < 0.9 * min(fixed)
