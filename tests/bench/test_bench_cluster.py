import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest
from bench_support import stored_runs, write_suite
from planting import is_gone, planted, started_runs, wait_until  # noqa: F401

from pqm.bench import cluster
from pqm.bench.measurements import load_measurements
from pqm.bench.suite import read_suite
from pqm.support.errors import InputError

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def start(tmp_path):
    """Start a module in a folder of its own, and kill it when the test ends."""
    with ExitStack() as stack:

        def launch(name, *arguments):
            (tmp_path / name).mkdir()
            log = stack.enter_context((tmp_path / name / "log").open("w"))
            command = [sys.executable, "-m", *map(str, arguments)]
            environment = {**os.environ, "TMPDIR": str(tmp_path / name)}
            process = subprocess.Popen(command, cwd=tmp_path / name, env=environment, stdout=log, stderr=log)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        yield launch


def start_scheduler(folder, start):
    contact = folder / "scheduler.json"
    options = [*LOOPBACK, "--port", 0, "--scheduler-file", contact]
    scheduler = start("scheduler", "distributed.cli.dask_scheduler", *options)
    wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
    return scheduler, json.loads(contact.read_text())["address"]


@pytest.mark.posix
def test_a_campaign_survives_the_death_of_one_of_two_workers(tmp_path, start):
    _, address = start_scheduler(tmp_path, start)
    options = [address, *LOOPBACK, "--no-nanny", "--nthreads", 4]
    workers = [start(name, "distributed.cli.dask_worker", *options) for name in ("one", "two")]
    suite = write_suite(tmp_path, ["planted-gated-a", "planted-gated-b"], "time_limit = 500", seeds=(1, 2))
    (tmp_path / "gate").touch()
    bench = start("client", "pqm", "bench", suite, "--out", tmp_path / "out", "--scheduler", address)
    wait_until(lambda: len(started_runs(tmp_path)) >= 2)
    # Each worker has one run, though it offers four threads.
    searches = {int(parent): pid for _, pid, parent in started_runs(tmp_path)}
    assert set(searches) == {worker.pid for worker in workers}
    (tmp_path / "ring.csv").unlink()
    workers[0].send_signal(signal.SIGKILL)
    wait_until(lambda: is_gone(searches[workers[0].pid]))
    (tmp_path / "gate").unlink()

    assert bench.wait(200) == 0, (tmp_path / "client/log").read_text()
    stored = sorted(run["run"] for run in stored_runs(tmp_path / "out"))
    assert stored == sorted(job.label for job in read_suite(str(suite)).jobs)
    assert len(started_runs(tmp_path)) == 5
    assert load_measurements(tmp_path / "out").runs["confirmed"].all()


def test_a_lost_scheduler_is_one_line(tmp_path, start):
    scheduler, address = start_scheduler(tmp_path, start)
    suite = write_suite(tmp_path, ["planted-honest"])
    bench = start("client", "pqm", "bench", suite, "--out", tmp_path / "out", "--scheduler", address)
    wait_until(lambda: "Receive client connection" in (tmp_path / "scheduler/log").read_text())
    scheduler.kill()
    assert bench.wait(200) == 2
    (line,) = (tmp_path / "client/log").read_text().splitlines()
    assert line.startswith(f"pqm: --scheduler {address}: ")


def test_a_heat_stays_on_one_kind_of_machine_while_that_kind_lasts(tmp_path):
    class Client:
        def submit(self, *_arguments, **_options):
            return None

    jobs = read_suite(str(write_suite(tmp_path, ["planted-a", "planted-b"], seeds=(1, 2)))).jobs
    dispatcher = cluster._Dispatcher(Client(), jobs, lambda _: None)
    dispatcher.machines = {"first": "fast", "second": "slow", "third": "fast"}
    dispatcher.hand_out()
    assert {worker: job.seed for worker, (job, _) in dispatcher.running.items()} == {
        "first": 1,
        "second": 2,
        "third": 1,
    }
    dispatcher.machines, dispatcher.running = {"first": "fast"}, {}
    dispatcher.hand_out()
    assert dispatcher.running["first"][0].seed == 2


def test_a_bad_address_is_refused():
    with pytest.raises(InputError, match=r"--scheduler nonsense://\S+ cannot connect"):
        next(cluster.run_on_cluster("nonsense://127.0.0.1:1", [], None, None))
