"""Flash that takes time, under protocols that know nothing of it."""

from dataclasses import dataclass, replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import beltsim
from scenarios.settings.flash import PARTS
from simulator.hardware.flash_timing import FlashPart, FlashTiming
from simulator.kernel.clock import MICROSECOND, MILLISECOND, SECOND, Clock
from tests.campaigns import ON_ANY_MAC, outcome, run, scenario
from tests.simulator.bench import Log

BEST_EFFORT = ("flood", "xnp")


def test_an_nrf52840_takes_127_ms_for_each_4_kib():
    timing = FlashTiming(PARTS["nrf52840"], Clock(), 8192)
    for offset in range(0, 8192, 64):
        timing.write(offset, offset + 64)
    assert timing.busy_ns == 2 * (85 * MILLISECOND + 1024 * 41 * MICROSECOND)


@pytest.mark.parametrize(("page_buffer", "programs"), [(True, 2), (False, 24)])
def test_a_page_buffer_joins_the_writes_to_one_page(page_buffer, programs):
    timing = FlashTiming(
        FlashPart(page_bytes=264, write_ns=1, page_buffer=page_buffer), Clock(), 528
    )
    for offset in range(0, 528, 22):
        timing.write(offset, offset + 22)
    assert timing.busy_ns == programs


@given(st.lists(st.tuples(st.integers(0, 900), st.integers(1, 100)), max_size=12), st.booleans())
def test_each_sector_is_erased_once(writes, erase_first):
    timing = FlashTiming(FlashPart(64, 1, erase_first=erase_first), Clock(), 1000)
    touched = set(range(16)) if erase_first else set()
    for offset, length in writes:
        timing.write(offset, offset + length)
        touched |= {byte // 64 for byte in range(offset, offset + length)}
    assert timing.busy_ns == len(touched)


@dataclass(frozen=True)
class Piece(beltsim.Message):
    offset: int
    data: bytes


class Stream(beltsim.Protocol):
    """The station sends ten pieces back to back. A node answers each that it gets."""

    answers = False

    def start(self):
        for offset in range(0, 100 if self.node.is_station else 0, 10):
            self.node.send(Piece(offset, self.node.flash.read(offset, 10)))

    def on_message(self, sender, piece):
        if not self.node.is_station:
            self.node.flash.write(piece.offset, piece.data)
            if self.answers:
                self.node.send(replace(piece, data=b""))


class Answered(Stream):
    answers = True


@pytest.mark.parametrize("buffers", [0, 2, 5])
def test_frames_beyond_the_buffers_are_dropped_during_an_erase(buffers):
    result = run("line", 2, "100 B", Stream, flash__erase_time="1 s", flash__buffers=buffers)
    assert result.node_table()["image_share"][1] == (1 + buffers) / 10
    assert (result.frames.received, result.frames.overflowed) == (10, 9 - buffers)
    assert result.ending == "protocol_stopped"


def test_a_node_is_updated_when_its_last_write_ends():
    log = Log()
    done = outcome(
        "line", 2, "100 B", Stream, observer=log, flash__write_time="1 s", flash__buffers=9
    )
    assert done.ending == "complete"
    assert done.elapsed_ns == log.receptions[0][0] + 10 * SECOND


def test_a_write_that_the_time_limit_cuts_short_updates_nobody():
    keys = {"flash__write_time": "1 s", "flash__buffers": 9, "time_limit": "9.5 s"}
    assert outcome("line", 2, "100 B", Stream, **keys).missed == {1: "time_limit"}


def test_a_frame_is_not_sent_before_the_write_ahead_of_it_ends():
    log = Log()
    outcome("line", 2, "100 B", Answered, observer=log, flash__erase_time="1 s")
    first_answer_ns = next(time_ns for time_ns, node, _ in log.sends if node == 1)
    assert 0 < first_answer_ns - log.receptions[0][0] - SECOND < 3 * MILLISECOND


def test_in_ideal_each_hop_waits_for_the_flash():
    done = outcome("line", 4, "8 KiB", "ideal", radio__hop_delay="1 s", flash__part="mx25r")
    assert done.elapsed_ns == 3 * (SECOND + 2 * 58 * MILLISECOND + 32 * 3200 * MICROSECOND)


@pytest.mark.parametrize("part", ["m25p80", "at45db"])
@pytest.mark.parametrize("protocol", [name for name in ON_ANY_MAC if name not in BEST_EFFORT])
def test_a_promise_of_delivery_holds_with_slow_flash_loss_and_a_crash(protocol, part):
    faults = [{"kind": "crash", "nodes": ["1"], "at": "700 ms", "duration": "1 s"}]
    done = outcome("line", 4, "1 KiB", protocol, flash__part=part, radio__loss=0.2, faults=faults)
    assert done.ending == "complete"
    assert (done.time_ns.sum(axis=1) == done.elapsed_ns).all()


@pytest.mark.parametrize("protocol", ON_ANY_MAC)
def test_no_protocol_outruns_its_flash(protocol):
    done = outcome("line", 2, "100 B", protocol, flash__erase_time="40 s", flash__buffers=100)
    assert done.milestones_ns[1, -1] > 40 * SECOND


def test_a_figure_replaces_the_part_s_own():
    part = scenario(flash__part="MX25R", flash__write_time="0.85 ms").flash.chosen_part()
    assert part == replace(PARTS["mx25r"], write_ns=850 * MICROSECOND)
    with pytest.raises(beltsim.InputError, match="sector"):
        scenario(flash__sector="0 B")
    with pytest.warns(beltsim.InputWarning, match="takes no time"):
        scenario(flash__buffers=4)
