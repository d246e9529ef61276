"""Firmware that goes wrong ends its own run with a clear error, and nothing else."""

import os
from pathlib import Path

import pytest

import beltsim
from simulator.kernel.trace import Observer
from tests.campaigns import outcome, scenario
from tests.protocols.native.sources import build, write_source

ON_NODE_2 = "if (bs_address() == 2) bs_timer_start(0, 1500000000);"
NULL_POINTER = "*(volatile int *)0 = 1;"
QUICK = {"protocol__watchdog": "100 ms"}

FATAL = [
    (NULL_POINTER, "crashed with SIGSEGV"),
    ("for (;;);", "did not return within 0.1 s"),
    ("for (;;) bs_now();", "did not return"),
    ("static char big[115]; bs_send(BS_BROADCAST, 0, big, 115);", "115 B, but this radio's hold"),
]
OTHERS = [
    ("pause();", "did not return"),
    ("bs_timer_start(0, 0);", "endless loop: a timer"),
    ('for (;;) bs_send(BS_BROADCAST, 0, "", 0);', "endless loop: it queued"),
    ("volatile char a[999]; a[0] = 1; bs_on_timer(timer); a[1] = 2;", "stack overflow"),
    ("assert(timer);", "SIGABRT"),
    ("exit(0);", r"called exit\(0\)"),
    ('bs_send(BS_BROADCAST, 0, "", (size_t)-1);', "sent a frame of"),
    ('bs_sleep(); bs_send(BS_BROADCAST, 0, "", 0);', "while asleep"),
    ("char c; bs_image_read(0, &c, 1);", "does not hold"),
    ("char c; bs_image_read(0, &c, 4097);", "4097 B in one call"),
    ('bs_image_write(0, "forged", 6);', "not the image's"),
    ('bs_metadata_write(255, "ab", 2);', "a node has 256 B"),
    ("bs_timer_start(BS_TIMERS, 1);", "used timer 32"),
    ("bs_timer_start(0, -1);", "delay of -1 ns"),
    ('bs_send(-2, 0, "", 0);', "no other node's address"),
    ("bs_random(0);", "at least 1"),
    (r'bs_name_kind(0, "a\nb");', "a name is"),
]
MISTAKES = [mistake for mistake, _ in FATAL + OTHERS]


@pytest.fixture(scope="module")
def library_of_mistakes(tmp_path_factory):
    """One for all, as compiling is slow. The image's size chooses the mistake."""
    cases = (f"case {100 + index}: {{ {each} }} break;" for index, each in enumerate(MISTAKES))
    timer = f"switch (bs_image_size()) {{ {' '.join(cases)} }}"
    source = write_source(tmp_path_factory.mktemp("mistakes"), boot=ON_NODE_2, timer=timer)
    return build(source, source.with_suffix(".so"))


@pytest.mark.parametrize(
    ("mistake", "words", "watched"),
    [(*each, False) for each in FATAL + OTHERS] + [(*each, True) for each in FATAL],
)
def test_the_error_names_the_node_the_time_and_the_cause(
    library_of_mistakes, mistake, words, watched
):
    keys = {"image": f"{100 + MISTAKES.index(mistake)} B", **library_of_mistakes}
    keys |= QUICK if "return" in words else {}
    place = r'mine\.so failed on node "2" at 1\.5 s, in bs_on_timer: it .*'
    descriptors = len(os.listdir("/proc/self/fd"))
    with pytest.raises(beltsim.InputError, match=place + words):
        outcome(observer=Observer() if watched else None, **keys)
    assert len(os.listdir("/proc/self/fd")) <= descriptors


def test_a_slow_run_is_no_endless_loop(firmware):
    keys = firmware(boot=ON_NODE_2, timer="usleep(1000); if (bs_now() < 3e11) " + ON_NODE_2)
    assert outcome(**keys, **QUICK).ending == "protocol_stopped"


def test_a_crash_while_loading_is_caught_too(firmware):
    keys = firmware(top=f"__attribute__((constructor)) void early(void) {{ {NULL_POINTER} }}")
    with pytest.raises(beltsim.InputError, match=r"mine\.c crashed with SIGSEGV"):
        outcome(**keys)


def test_an_interrupted_run_leaves_no_process_behind(firmware, tmp_path):
    def interrupt(campaign):
        yield campaign.env.timeout(1)
        raise KeyboardInterrupt

    keys = firmware(
        boot=f'dprintf(creat("{tmp_path}/pid", 0600), "%d", getpid());' + ON_NODE_2,
        top="#include <fcntl.h>",
    )
    with pytest.raises(KeyboardInterrupt):
        beltsim.run(scenario(**keys), processes=[interrupt])
    assert not Path("/proc", (tmp_path / "pid").read_text()).exists()


def test_a_crash_leaves_the_folder_as_it_was(firmware, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "notes.txt").write_text("kept")
    with pytest.raises(beltsim.InputError, match="SIGSEGV"):
        beltsim.run(scenario(**firmware(boot=NULL_POINTER)), out=out, trace=True)
    assert [each.name for each in out.iterdir()] == ["notes.txt"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_study_goes_on_past_a_crash_and_a_hang(firmware, jobs):
    keys = firmware(boot=f"if (MODE == 1) {NULL_POINTER} while (MODE == 2);") | QUICK
    vary = {"protocol.defines": "MODE=1,MODE=2,MODE=3"}
    study = beltsim.sweep(scenario(**keys), vary=vary, replications=1, jobs=jobs)
    crashed, hung, fine = study.rows
    assert "SIGSEGV" in crashed["error"] and "did not return" in hung["error"]
    assert fine["ending"] == "protocol_stopped"
