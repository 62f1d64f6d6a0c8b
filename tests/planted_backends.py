"""Backends that go wrong on purpose. The word after `planted-` is the behaviour; any other is honest."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from itertools import combinations
from pathlib import Path

from pqm.contract.protocols import BackendInfo
from pqm.contract.terms import Goal, Status
from pqm.support.errors import BackendUnavailable


class Planted:
    def __init__(self, name):
        self.name, self.behaviour = name, name.split("-")[1]
        self.folder = Path(os.environ["PLANTED_FOLDER"])

    def describe(self):
        return BackendInfo(
            solvers=frozenset({"shared" if self.behaviour == "twin" else self.name}),
            summary="A test's own",
            version="1.0",
            licence="Proprietary" if self.behaviour == "closed" else "MIT",
            open_source=self.behaviour != "closed",
            missing="it is not installed" if self.behaviour == "missing" else "",
            install="pip install planted",
            options={"nap": "Seconds to sleep first."},
        )

    def load(self):
        if self.behaviour == "stuck":
            time.sleep(600)

    def solve(self, model, search):
        with (self.folder / "started").open("a") as log:
            log.write(f"{self.name} {os.getpid()} {os.getppid()}\n")
        print("solver noise")
        os.write(1, b"native noise\n")
        if self.behaviour == "picky":
            raise BackendUnavailable("it takes no model like this")
        time.sleep(float(search.options.get("nap", 0)))
        search.report_built()
        optima = _optima(model)
        search.report_optimum(model.scaled_cost(optima[0]))
        if self.behaviour == "counter" and search.goal is not Goal.ONE:
            search.count = len(optima)
            return Status.COMPLETE
        for placement in self._tamper(optima[:1] if search.goal is Goal.ONE else optima):
            search.report_found(placement)
        self._misbehave(search)
        return Status.COMPLETE

    def _tamper(self, optima):
        match self.behaviour:
            case "drops":
                return optima[:1] + optima[2:]
            case "repeats":
                return [*optima, optima[1]]
            case "noncover":
                return [*optima, tuple(range(len(optima[0])))]
            case "early" | "segfaults" | "hangs":
                return optima[:2]
            case "flood":
                return optima * 10_000
        return optima

    def _misbehave(self, search):
        match self.behaviour:
            case "segfaults" | "flood":
                os.kill(os.getpid(), signal.SIGSEGV)
            case "hangs":
                self._start_child("")
                _hang_holding_the_lock()
            case "greedy":
                self._start_child("ballast = b'x' * 300 * 2**20")
                _hang_holding_the_lock()
            case "gated":
                while (self.folder / "gate").exists():
                    time.sleep(0.02)
            case "threads":
                search.work["threads"] = int(os.environ["OPENBLAS_NUM_THREADS"])

    def _start_child(self, code):
        child = subprocess.Popen([sys.executable, "-S", "-c", f"import time\n{code}\ntime.sleep(600)"])
        (self.folder / "pids.new").write_text(f"{os.getpid()} {child.pid}")
        (self.folder / "pids.new").replace(self.folder / "pids")


def _hang_holding_the_lock():
    if sys.platform == "win32":
        ctypes.PyDLL("kernel32").Sleep(600_000)
    else:
        ctypes.PyDLL(None).sleep(600)


def _optima(model):
    """For unit costs."""
    for size in range(len(model.columns) + 1):
        subsets = combinations(range(len(model.columns)), size)
        if covers := [subset for subset in subsets if model.violation(subset) is None]:
            return covers
