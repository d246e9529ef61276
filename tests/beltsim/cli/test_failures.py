"""A value out of range, a kill, a full disk and a lack of memory each end as the manual says."""

import os
import subprocess
import sys

import pytest

import beltsim
from beltsim.campaigns.folder import FOLDER
from tests.beltsim.small_studies import LINE_TOML, line, start

resource = pytest.importorskip("resource")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"traffic.interval": "5ms"}, "interval: must be at least 10 ms"),
        ({"traffic.size": "2 KiB"}, "size: must be at most 1 KiB"),
        ({"mac.kind": "lpl", "mac.check_interval": "1 ns"}, r"must be at least \d+ ms"),
        ({"faults": [{"kind": "random", "rate": "2 /s"}]}, "rate: must be at most 3600 /h"),
        ({"radio.clock_drift": "90 %"}, r"clock_drift: must be at most \d+ ppm"),
        ({"mules": [{"route": ["0", "1"], "speed": "0 km/h"}]}, r"speed: must be .* m/s"),
        ({"radio.chip.sensitivity": "-300 dBm"}, "must be at least -200 dBm"),
        ({"battery.service_current": "0 uA"}, "must be more than 0 mA"),
        ({"placement.redundancy": 0}, r"must be at least 1\."),
    ],
)
def test_a_bound_is_given_in_the_users_units(keys, words):
    with pytest.raises(beltsim.InputError, match=words):
        beltsim.load(line(), keys)


def test_the_next_command_removes_a_killed_ones_stage_but_not_a_running_ones(tmp_path):
    killed = (
        "import os, sys; from beltsim.output.folder import FolderKind\n"
        "with FolderKind('result.json').staged(sys.argv[1]) as stage:\n"
        "    (stage / 'events.csv').write_text('half'); os.kill(os.getpid(), 9)"
    )
    subprocess.run([sys.executable, "-c", killed, tmp_path], check=False)
    (abandoned,) = tmp_path.iterdir()
    (users := tmp_path / ".beltsim-my_notes").mkdir()
    with FOLDER.staged(tmp_path) as running:
        assert not abandoned.exists()
        with FOLDER.staged(tmp_path):
            assert running.is_dir()
    assert list(tmp_path.glob(".beltsim-*")) == [users]


def test_a_full_disk_is_a_failure_and_not_bad_input(tmp_path):
    (tmp_path / "line.toml").write_text(LINE_TOML)
    process = start(
        *("run", tmp_path / "line.toml", "--out", tmp_path / "out"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert "cannot write results there" in process.communicate()[1]
    assert (process.returncode, (tmp_path / "out").exists()) == (1, False)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's /proc")
def test_a_run_near_its_memory_limit_stops_while_it_still_can(monkeypatch):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (2**20, 2**20))
    with pytest.raises(MemoryError):
        beltsim.run(line())


def test_the_starter_shows_the_mac_the_readings_and_the_service_current(tmp_path):
    path = beltsim.init(tmp_path / "s.toml")
    assert all(each in path.read_text() for each in ("[mac]", "[traffic]", "service_current"))
    path.write_text(path.read_text().replace("# interval", "interval").replace("# conv", "conv"))
    loaded = beltsim.load(path)
    assert (loaded.traffic.interval_ns, loaded.battery.converter) == (900 * 10**9, "linear")
