"""The same runs on Dask workers. Models and answers travel as messages, so no disk is shared."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import Any

from ..model.cover import CoverModel
from ..running.isolation import Run, run_isolated
from ..support.errors import InputError
from .machine import describe_machine
from .suite import Job

CONNECT_SECONDS = 10
WORKER_WAIT_SECONDS = 120
MOST_ATTEMPTS = 3

_POLL_SECONDS = 0.1


def run_on_cluster(
    address: str, jobs: Sequence[Job], model_of: Callable[[Job], CoverModel], tell: Callable[[str], None]
) -> Generator[tuple[Job, Run, str], None, None]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    # Dask logs a traceback for a lost connection, which we report in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    with client:
        dispatcher = _Dispatcher(client, jobs, model_of)
        last_worker_seen = time.monotonic()
        try:
            while dispatcher.waiting or dispatcher.running:
                dispatcher.refresh_workers()
                yield from dispatcher.collect()
                dispatcher.hand_out()
                if dispatcher.machines:
                    last_worker_seen = time.monotonic()
                elif time.monotonic() > last_worker_seen + WORKER_WAIT_SECONDS:
                    raise OSError(f"no worker for {WORKER_WAIT_SECONDS} seconds")
                tell(f"{len(dispatcher.running)} of {len(dispatcher.machines)} workers busy")
                time.sleep(_POLL_SECONDS)
        except Exception as error:  # a client that has lost its scheduler fails in many ways
            if client.status == "running" and not isinstance(error, OSError):
                raise
            cause = error if client.status == "running" else "the scheduler is gone"
            raise InputError(f"--scheduler {address}: {cause}; the same command resumes") from None


class _Dispatcher:
    """Dask's own scheduling would put several runs on one worker, and one heat on unlike machines."""

    def __init__(self, client: Any, jobs: Sequence[Job], model_of: Callable[[Job], CoverModel]) -> None:
        self._client, self._model_of = client, model_of
        self.waiting = list(jobs)
        self.running: dict[str, tuple[Job, Any]] = {}
        """A job and its future, by the worker's address."""
        self.machines: dict[str, str] = {}
        self._machine_of_heat: dict[tuple[str, int | None, int], str] = {}
        self._attempts: Counter[tuple[str, str]] = Counter()

    def refresh_workers(self) -> None:
        alive = self._client.nthreads()
        self.machines = {worker: machine for worker, machine in self.machines.items() if worker in alive}
        for worker in alive.keys() - self.machines.keys():
            try:
                with suppress(OSError, KeyError):  # it has just died
                    self.machines[worker] = self._client.run(describe_machine, workers=[worker])[worker]
            except ImportError as error:
                raise InputError(f"worker {worker}: install pqm there: {error}") from None

    def collect(self) -> Generator[tuple[Job, Run, str], None, None]:
        for worker, (job, future) in list(self.running.items()):
            if worker not in self.machines:
                self._retry(worker, "its worker died")
            elif future.done():
                try:
                    run = future.result(timeout=CONNECT_SECONDS)
                except InputError:
                    raise
                except Exception as error:  # Dask has many ways to say that it lost an answer
                    self._retry(worker, repr(error))
                else:
                    del self.running[worker]
                    yield job, run, self.machines[worker]

    def _retry(self, worker: str, cause: str) -> None:
        job, future = self.running.pop(worker)
        future.cancel()
        self._attempts[job.network, job.label] += 1
        if self._attempts[job.network, job.label] == MOST_ATTEMPTS:
            raise OSError(f"{job.label} on {job.network} was lost {MOST_ATTEMPTS} times: {cause}")
        self.waiting.insert(0, job)

    def hand_out(self) -> None:
        for worker, machine in self.machines.items():
            if worker not in self.running and (job := self._next_job(machine)):
                arguments = self._model_of(job), job.backend, job.settings
                future = self._client.submit(run_isolated, *arguments, workers=[worker], pure=False)
                self.running[worker] = job, future

    def _next_job(self, machine: str) -> Job | None:
        others = set(self.machines.values()) - {machine}
        for index, job in enumerate(self.waiting):
            if self._machine_of_heat.get(job.heat) not in others:
                self._machine_of_heat[job.heat] = machine
                return self.waiting.pop(index)
        return None
