"""The branches for Windows and macOS, on any system: only the system's own answers are made up."""

import errno
import io
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from pqm_backends.outside import pulp_layer

from pqm.bench import storage
from pqm.cli import output
from pqm.support import pipes, process_tree

CLONE = Path(__file__).parents[2]
EXTRAS = tomllib.loads((CLONE / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"]


def pretend(monkeypatch, module, platform):
    monkeypatch.setattr(module, "sys", SimpleNamespace(platform=platform, executable=sys.executable))


def test_on_windows_neither_the_worker_nor_its_guard_hears_ctrl_c(tmp_path, monkeypatch):
    new_group, asked, popen = 0x200, [], subprocess.Popen

    def record(command, creationflags=0, **keywords):
        asked.append(creationflags)
        return popen(command, **keywords)

    pretend(monkeypatch, process_tree, "win32")
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", new_group, raising=False)
    monkeypatch.setattr(subprocess, "Popen", record)
    with process_tree.guarded_process([sys.executable, "-S", "-c", ""], b"", None, tmp_path / "log"):
        assert asked == [new_group, new_group]


def test_a_guard_that_outlives_its_killing_leaves_the_findings(tmp_path, monkeypatch):
    """As behind the launcher of a virtual environment on Windows."""
    monkeypatch.setattr(subprocess.Popen, "kill", lambda _: None)
    with process_tree.guarded_process([sys.executable, "-S", "-c", ""], b"", None, tmp_path / "log"):
        (tmp_path / "entries").touch()
    assert (tmp_path / "entries").exists()


@pytest.mark.parametrize(
    ("platform", "number", "has_left"),
    [("win32", errno.EINVAL, True), ("linux", errno.EINVAL, False), ("win32", errno.ENOSPC, False)],
)
def test_only_a_closed_pipe_is_passed_over(tmp_path, monkeypatch, platform, number, has_left):
    class Failing(io.TextIOWrapper):
        def write(self, _text):
            raise OSError(number, "made up")

    pretend(monkeypatch, pipes, platform)
    monkeypatch.setattr(output, "_unread", set())
    lines = iter("abc")
    with Failing((tmp_path / "pipe").open("wb"), "utf-8") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        if has_left:
            output.say_each(lines)
            assert list(lines) == ["c"]
        else:
            with pytest.raises(OSError, match="made up"):
                output.say_each(lines)


def test_on_windows_a_second_campaign_is_kept_out(tmp_path, monkeypatch):
    held = set()

    def locking(descriptor, _mode, _length):
        if held:
            raise OSError(errno.EACCES, "Permission denied")
        held.add(descriptor)

    pretend(monkeypatch, storage, "win32")
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    with (tmp_path / "runs").open("ab") as first, (tmp_path / "runs").open("ab") as second:
        assert (storage._lock(first), storage._lock(second)) == (True, False)


@pytest.mark.parametrize(
    ("platform", "tool", "hint"),
    [
        ("linux", "apt", "`apt install"),
        ("darwin", "brew", "`brew install"),
        ("win32", "conda", "`conda install"),
        ("win32", "apt", "for download"),
        ("linux", "dnf", "for download"),
    ],
)
def test_the_hint_for_cbc_suits_the_system(monkeypatch, platform, tool, hint):
    pretend(monkeypatch, pulp_layer, platform)
    monkeypatch.setattr(pulp_layer.shutil, "which", lambda name: name == tool)
    assert hint in pulp_layer._how_to_install_cbc()


def test_a_crash_on_windows_is_named_by_its_usual_code():
    assert process_tree.exit_text(3221225477) == "exit status 0xC0000005"


@pytest.mark.parametrize(
    ("platform", "machine", "python", "has_wheel"),
    [
        ("linux", "x86_64", "3.11", True),
        ("win32", "AMD64", "3.13", True),
        ("win32", "AMD64", "3.14", False),
        ("linux", "aarch64", "3.12", False),
        ("darwin", "arm64", "3.12", False),
        ("darwin", "x86_64", "3.12", False),
    ],
)
def test_d4_is_installed_only_where_it_has_a_wheel(platform, machine, python, has_wheel):
    system = {"sys_platform": platform, "platform_machine": machine, "python_version": python}
    assert any(Requirement(line).marker.evaluate(system) for line in EXTRAS["d4"]) == has_wheel


def test_run_py_installs_once_and_again_after_a_failure(tmp_path, monkeypatch):
    statuses, calls = iter([0, 1, 0, 0, 3, 3]), []

    def call(command, **_):
        calls.append([Path(command[0]).stem, *map(str, command[1:])])
        return next(statuses)

    monkeypatch.setenv("PQM_VENV", str(tmp_path))
    monkeypatch.setattr(subprocess, "call", call)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    script = runpy.run_path(str(CLONE / "run.py"))
    with pytest.raises(SystemExit, match="installation failed"):
        script["main"](["solve", "ieee14"])
    assert [script["main"](["solve", "ieee14"]) for _ in range(2)] == [3, 3]
    assert [words[2] for words in calls[:4]] == ["venv", "pip"] * 2
    assert calls[4:] == [["pqm", "solve", "ieee14"]] * 2
    assert set(script["EXTRAS"].split(",")) <= set(EXTRAS)
