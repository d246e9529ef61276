import json
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, closing

import pytest

import beltsim
from beltsim.execution import cluster, pools
from beltsim.execution.serialisation import PackedCampaign
from beltsim.starter.init import FIRMWARE
from beltsim.studies.simulation import simulate_run
from scenarios.campaign import build_campaign
from tests.beltsim.small_studies import journal_length, line, moody_scenario, untimed, wait_until

pytestmark = pytest.mark.usefixtures("no_pictures")

LOOPBACK_ONLY = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

SCRIPT = """
import beltsim
from beltsim.execution.fingerprints import Inputs
from protocols.deluge import Deluge

WAIT_NS = 5

class Late(Deluge):
    def start(self):
        self.node.timer(super().start).start(WAIT_NS)

def fingerprint():
    return Inputs().fingerprint(beltsim.load(scenario, {"protocol.name": Late}))

scenario = {"layout": {"generator": "line", "nodes": 3}, "image": {"size": 50}}
before = fingerprint()
one, two = (beltsim.compare(scenario, protocol=Late, replications=3, jobs=n) for n in (1, 2))
unrelated = 1
print(one.summary == two.summary, two.summary[0]["complete"], fingerprint() == before)
WAIT_NS = 6
print(fingerprint() == before)
"""


def sweep(**options):
    vary = {"radio.loss": [0, 0.2], "placement.method": ["omss", "random"]}
    return untimed(beltsim.sweep(line(8), vary=vary, replications=25, **options).rows)


@pytest.fixture(scope="module")
def rows_of_one_job():
    return sweep(jobs=1)


def test_two_jobs_give_the_rows_of_one(rows_of_one_job):
    assert len({row["completion_time_s"] for row in rows_of_one_job}) > 50
    assert sweep(jobs=2) == rows_of_one_job


def test_a_run_that_raises_or_kills_its_worker_fails_alone(tmp_path):
    vary = {"protocol.trouble": "raise,die,none"}
    study = beltsim.sweep(moody_scenario(tmp_path), vary=vary, replications=2, jobs=2)
    assert [row["status"] for row in study.rows] == ["failed"] * 4 + ["complete"] * 2
    assert study.rows[0]["error"] == "KeyError: 'not today'"
    assert "process ended" in study.rows[2]["error"]


def test_spawned_workers_get_a_users_protocol_without_its_files(tmp_path, monkeypatch):
    monkeypatch.setattr(pools, "START_METHOD", "spawn")
    scenario = moody_scenario(tmp_path)
    calm, upset = (
        build_campaign(beltsim.load(scenario, {"protocol.trouble": trouble}))
        for trouble in ("none", "raise")
    )
    shutil.rmtree(tmp_path)
    with closing(pools.LocalWorkers(simulate_run, 1)) as pool:
        runs = [pool.submit(campaign, 4).result() for campaign in (calm, upset)]
    assert runs[0].completion_time_s == calm.simulate(4).elapsed_ns / 1e9
    assert runs[1].error == "KeyError: 'not today'"


@pytest.mark.skipif(pools.START_METHOD != "fork", reason="other systems need the guard")
def test_a_plain_script_may_define_a_protocol_and_needs_no_guard(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.stdout.split(), done.stderr) == (["True", "3", "True", "False"], "")


def test_dask_gives_the_same_rows_though_a_worker_is_killed(tmp_path, rows_of_one_job, monkeypatch):
    with ExitStack() as stack:

        def dask(*words):
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *words, *LOOPBACK_ONLY],
                cwd=tmp_path,
                stderr=subprocess.DEVNULL,
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        note = tmp_path / "scheduler.json"
        scheduler = dask("scheduler", "--port", "0", "--scheduler-file", note.name)
        wait_until(lambda: note.exists() and note.read_text().rstrip().endswith("}"))
        address = json.loads(note.read_text())["address"]
        alone = ["--nthreads", "1", "--no-nanny", "--local-directory", "."]
        workers = [dask("worker", address, *alone) for _ in range(2)]
        with closing(cluster.Cluster(simulate_run, address)) as pool:
            pool._client.wait_for_workers(2, timeout=120)

        def kill_midway(process, folder):
            wait_until(lambda: journal_length(folder) >= 20)
            process.kill()
            saved_by_then.append(journal_length(folder))

        saved_by_then = []
        threading.Thread(target=kill_midway, args=(workers[0], tmp_path / "a")).start()
        assert sweep(scheduler=address, out=tmp_path / "a") == rows_of_one_job
        assert saved_by_then[0] < len(rows_of_one_job)

        (tmp_path / "ours").mkdir()
        own = beltsim.compare(moody_scenario(tmp_path / "ours"), replications=2, scheduler=address)
        assert [row["status"] for row in own.rows] == ["complete"] * 2

        keys = {"radio.channel": "sinr", "radio.propagation.model": lambda distance_m: 60}
        own = beltsim.compare(line(), keys, placement=lambda *_: ["0"], scheduler=address)
        assert {row["status"] for row in own.rows} == {"complete"}

        if sys.platform == "linux" and shutil.which("cc"):
            in_c = line() | {"protocol": {"name": "native", "source": str(FIRMWARE)}}
            there = beltsim.compare(in_c, replications=2, scheduler=address)
            assert [row["status"] for row in there.rows] == ["complete"] * 2

        with monkeypatch.context() as patch, pytest.raises(beltsim.InputError, match=r"needs 0\.0"):
            patch.setattr(pools, "pack", lambda _: PackedCampaign("0.0", b""))
            sweep(scheduler=address)

        threading.Thread(target=kill_midway, args=(scheduler, tmp_path / "b")).start()
        with pytest.raises(beltsim.InputError, match="lost the scheduler"):
            sweep(scheduler=address, out=tmp_path / "b")
    assert sweep(jobs=1, out=tmp_path / "b") == rows_of_one_job


def test_an_absent_scheduler_is_bad_input(tmp_path, monkeypatch):
    monkeypatch.setitem(cluster._DASK_SETTINGS, "distributed.comm.timeouts.connect", "100ms")
    with socket.socket() as deaf, pytest.raises(beltsim.InputError, match="cannot connect"):
        deaf.bind(("127.0.0.1", 0))
        sweep(scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1:1", "127.0.0.1:port"])
def test_a_malformed_address_never_reaches_dask(address, monkeypatch):
    monkeypatch.setattr(cluster, "Client", lambda *_, **__: pytest.fail("it tried to connect"))
    with pytest.raises(beltsim.InputError, match="cannot connect"):
        sweep(scheduler=address)
