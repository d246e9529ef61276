"""What holds for every kind of plug-in: finding, saving, Ctrl-C and `sys.exit`."""

import json
import os
import signal
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import pytest

import beltsim
from beltsim.execution.fingerprints import Inputs
from scenarios.plugins import KINDS
from tests.beltsim.small_studies import line, start, wait_until

pytestmark = pytest.mark.usefixtures("no_pictures", "in_a_folder")

SMALL = line(3, radio={"channel": "sinr"})
# Each calls `act`, whose body is line 4.
OWN = """import sys, time, pathlib, beltsim
from protocols.deluge import Deluge
def act(node=None):
    {action}

class Own(Deluge):
    def start(self):
        act(self.node)
        super().start()

def choose(graph, k, rng):
    act()
    return ["0"]

def loss(distance_m):
    act()
    return 60

class Eager(beltsim.Mac):
    def contend(self, attempt):
        act()
        self.radio.transmit()
"""
NAMES = {
    "protocol.name": "Own",
    "placement.method": "choose",
    "radio.propagation.model": "loss",
    "mac.kind": "Eager",
}
for_every_kind = pytest.mark.parametrize("key", [kind.key for kind in KINDS])


@pytest.fixture
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def on_a_terminal():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def own(key, action="pass", file="own.py"):
    Path(file).write_text(OWN.format(action=action))
    return {key: f"{file}:{NAMES[key]}"}


@for_every_kind
def test_a_saved_result_runs_again_from_another_folder_and_knows_its_file(key, monkeypatch):
    result, file = beltsim.run(SMALL, own(key)), Path("own.py").resolve()
    assert list(result.inputs) == [str(file)]
    Path("saved").mkdir()
    monkeypatch.chdir("saved")
    Path("result.json").write_text(json.dumps(result.to_dict()))
    assert beltsim.run(".").completion_time_s == result.completion_time_s
    file.write_text(OWN.format(action="return"))
    with pytest.warns(beltsim.InputWarning, match=r"own\.py changed"):
        beltsim.load(".")


@for_every_kind
def test_a_study_does_not_resume_with_other_code(key):
    beltsim.compare(SMALL, own(key), replications=1, jobs=1, out="study")
    beltsim.compare(SMALL, own(key), replications=2, jobs=1, out="study")
    with pytest.raises(beltsim.InputError, match="another"):
        beltsim.compare(SMALL, own(key, "return"), replications=2, jobs=1, out="study")


def test_what_is_bound_to_a_function_is_in_the_fingerprint():
    def flat(level_db):
        return lambda _: level_db

    def fingerprint(function):
        return Inputs().fingerprint(beltsim.load(SMALL, {"radio.propagation.model": function}))

    assert fingerprint(flat(60)) == fingerprint(flat(60)) != fingerprint(flat(70))
    assert fingerprint(partial(max, 60)) != fingerprint(partial(max, 70))


@for_every_kind
def test_a_wrong_name_says_what_is_there(key):
    own(key)
    for name, complaint in (
        ("own.py:" + NAMES[key] + "s", f'Did you mean "{NAMES[key]}"'),
        ("absent.py:x", r"there is no file absent\.py"),
        ("own.py:time", "is not a"),
        ("own.py", 'as in "own.py:'),
    ):
        with pytest.raises(beltsim.InputError, match=complaint):
            beltsim.load(SMALL, {key: name})


@for_every_kind
def test_sys_exit_is_never_a_success(key):
    with pytest.raises(beltsim.InputError, match=r"own\.py, line 4, in act: .*sys\.exit\(0\)"):
        beltsim.run(SMALL, own(key, "sys.exit(0)"))
    Path("early.py").write_text("import sys\nsys.exit(0)")
    with pytest.raises(beltsim.InputError, match=r"early\.py, line 2: .*sys\.exit\(0\)"):
        beltsim.run(SMALL, {key: "early.py:x"})


def test_sys_exit_in_a_worker_or_a_process_is_not_either():
    study = beltsim.compare(SMALL, own("protocol.name", "sys.exit(0)"), replications=2, jobs=2)
    assert [row["status"] for row in study.rows] == ["failed"] * 2

    def leave(campaign):
        yield campaign.env.timeout(1)
        sys.exit(0)

    with pytest.raises(beltsim.InputError, match=r"in leave: .*sys\.exit\(0\)"):
        beltsim.run(SMALL, processes=leave)


def press_once_it_is_stuck():
    def press():
        wait_until(Path("stuck").exists)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Timer(0, press).start()


STUCK = "[None for _ in iter(pathlib.Path('stuck').touch, 1) if False]"


@pytest.mark.skipif(sys.platform == "win32", reason="it sends itself a signal")
@pytest.mark.usefixtures("on_a_terminal")
class TestOneCtrlC:
    @pytest.mark.parametrize(
        ("key", "action"),
        [
            *((kind.key, STUCK) for kind in KINDS),
            ("protocol.name", "pathlib.Path('stuck').touch(); time.sleep(100)"),
        ],
    )
    def test_stops_a_plugin(self, key, action):
        press_once_it_is_stuck()
        with pytest.warns(match=r"own\.py, line 4"), pytest.raises(KeyboardInterrupt):
            beltsim.run(SMALL, own(key, action))

    def test_stops_a_process(self):
        def spin(campaign):
            yield campaign.env.timeout(1)
            Path("stuck").touch()
            while True:
                pass

        press_once_it_is_stuck()
        with pytest.warns(match="line .*, in spin"), pytest.raises(KeyboardInterrupt):
            beltsim.run(SMALL, processes=spin)

    def test_stops_the_workers_of_a_command(self):
        name = own("protocol.name", STUCK)["protocol.name"]
        with start("compare", "tunnel", "--protocol", name, "--jobs", 2) as process:
            wait_until(Path("stuck").exists)
            process.send_signal(signal.SIGINT)
            assert process.stderr.read().count("own.py, line 4") == 1
        assert process.returncode == 130


SCRIPT = """
{}
{}
import protocols
from simulator.own import loss

if __name__ == "__main__":
    from beltsim.execution import pools
    pools.START_METHOD = {!r}
    keys = {{"protocol.name": protocols.Own, "radio.propagation.model": loss}}
    study = beltsim.compare({}, keys, placement=[place, "placement:choose"], replications=1, jobs=2)
    print(*(row["placement"] + " " + row["status"] for row in study.rows), len(study.inputs))
"""


@pytest.mark.parametrize(
    ("first", "second", "workers"),
    [
        ("import beltsim", "from placement import place", "spawn"),
        ("from placement import place", "import beltsim", "fork"),
    ],
)
def test_a_script_imports_its_own_files_though_they_have_our_names(first, second, workers):
    if workers == "fork" and sys.platform != "linux":
        pytest.skip("it needs Linux")
    Path("mine/simulator").mkdir(parents=True)
    Path("mine/simulator/__init__.py").touch()
    own("protocol.name", file="mine/protocols.py")
    Path("mine/simulator/own.py").write_text("def loss(distance_m): return 60")
    Path("mine/placement.py").write_text("def place(*_): return ['1']\nchoose = place")
    Path("mine/script.py").write_text(SCRIPT.format(first, second, workers, SMALL))
    done = subprocess.run([sys.executable, "mine/script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == (
        "placement:place complete placement:choose complete 3\n",
        "",
    )


def test_python_m_beltsim_runs_beside_a_file_with_one_of_our_names():
    Path("placement.py").write_text("def choose(*_): return ['7']")
    arguments = "place", "tunnel", "-k", 1, "--method", "placement:choose"
    with start(*arguments, stdout=subprocess.PIPE) as process:
        assert "1: 7" in process.stdout.read()
