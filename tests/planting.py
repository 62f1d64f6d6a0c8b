"""Installing the planted backends, and watching the processes that they run in."""

import os
import shutil
import time
from pathlib import Path

import psutil
import pytest

from pqm.model.cover import CoverModel

RING = CoverModel.build("abcdefg", [[(bus + step) % 7 for step in range(3)] for bus in range(7)], name="ring")
"""Fourteen optima of three columns each."""
RING_LINES = "".join(f"{bus},{bus % 7 + 1}\n" for bus in range(1, 8))


@pytest.fixture(autouse=True)
def planted(tmp_path, monkeypatch):
    """As a third party would, for this process and those that it starts."""
    site = tmp_path / "site"
    metadata = site / "planted-1.0.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: planted\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text("[pqm.backends]\nplanted- = planted_backends:Planted\n")
    shutil.copy(Path(__file__).with_name("planted_backends.py"), site)
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    monkeypatch.setenv("PLANTED_FOLDER", str(tmp_path))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def is_gone(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def started_runs(folder):
    """(backend, its process, that one's parent) for each search begun."""
    log = folder / "started"
    return [line.split() for line in log.read_text().splitlines()] if log.exists() else []
