"""A limit, Ctrl-C or a failed solver never ends as complete, and leaves nothing running."""

import os
import signal
import tempfile
import threading
from functools import partial

import psutil
import pytest
from installed_backends import EVERY_BACKEND, installed
from pqm_backends.outside import pulp_layer

from pqm.contract.protocols import LinearRow, Verdict
from pqm.contract.settings import Settings
from pqm.contract.terms import Status
from pqm.model.cover import CoverModel
from pqm.model.generators import generate
from pqm.running.solving import run_backend, solve
from pqm.support.errors import BackendUnavailable

HARD = generate("dense-mesh", 600, 1)
"""No solver proves its optimum in any time that a test would wait."""
COUNTLESS = CoverModel.build(map(str, range(120)), [[low, low + 60] for low in range(60)])
"""Its optimum is plain, and it has 2**60 of them."""
SEARCHERS = [name for name in EVERY_BACKEND if name not in ("bnb", "bnb-assisted", "brute")]


@pytest.fixture
def leaves_nothing(capfd):
    threads, children = set(threading.enumerate()), set(psutil.Process().children())
    yield
    assert set(psutil.Process().children()) <= children
    for thread in set(threading.enumerate()) - threads:
        thread.join(60)
        assert not thread.is_alive()
    assert capfd.readouterr().out == ""


def interrupted_after(event, model, name, seconds=0.15):
    # On Windows `os.kill` would end the process.
    send = signal.raise_signal if os.name == "nt" else partial(os.kill, os.getpid())
    press = threading.Timer(seconds, send, [signal.SIGINT])
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return run_backend(model, name, Settings(), lambda heard, *_: heard == event and press.start())
    finally:
        press.cancel()
        signal.signal(signal.SIGINT, usual)


@pytest.mark.parametrize("name", SEARCHERS)
def test_time_limit_before_the_optimum(name, leaves_nothing):
    installed(name)
    result = solve(HARD, name, time_limit=0.2)
    assert (result.status, result.message, result.cost) == (Status.LIMIT, "time limit", None)


@pytest.mark.parametrize("name", SEARCHERS)
def test_ctrl_c_within_one_long_solve(name, leaves_nothing):
    installed(name)
    result = interrupted_after("built", HARD, name)
    assert (result.status, result.message, result.cost) == (Status.LIMIT, "interrupted", None)


@pytest.mark.parametrize("name", ["bnb-classic", "clingo", "cpsat-native", "gurobi", "highs", "scip"])
def test_ctrl_c_while_enumerating_keeps_the_cost(name, leaves_nothing):
    installed(name)
    result = interrupted_after("optimum", COUNTLESS, name)
    assert (result.status, result.cost, result.count) == (Status.LIMIT, 60, None)


@pytest.mark.parametrize("name", ["cpsat", "highs", "pulp-highs", "pyomo-highs"])
def test_a_solver_s_own_time_out_is_read_as_a_limit(name):
    solver = installed(name).open_solver(len(HARD.columns))
    for row in HARD.rows:
        solver.add_row(LinearRow(row, [1] * len(row), 1))
    solver.set_objective(HARD.costs)
    assert solver.solve(0.1).verdict is Verdict.LIMIT


def stopped_with_progress(stop):
    """The first run that had time for a bound and a cover; a busy machine needs longer."""
    for seconds in (0.5, 2, 8):
        result = stop(seconds)
        assert result.status is Status.LIMIT
        if result.bound and result.best:
            return result
    pytest.fail(f"no bound or no cover: {result}")


BOUNDING = ["cpsat", "gurobi", "highs", "pulp-cbc", "pulp-highs", "pyomo-cbc", "pyomo-highs", "scip"]


@pytest.mark.parametrize(
    ("name", "by"), [*((name, "time") for name in BOUNDING), ("highs", "ctrl-c"), ("pulp-cbc", "ctrl-c")]
)
def test_a_stopped_solver_leaves_its_bound_and_best_cover(name, by, leaves_nothing):
    installed(name)
    if by == "time":
        result = stopped_with_progress(lambda seconds: solve(HARD, name, goal="one", time_limit=seconds))
    else:
        result = stopped_with_progress(lambda seconds: interrupted_after("built", HARD, name, seconds))
    assert result.cost is None and 0 < result.bound < result.best_cost


@pytest.mark.parametrize("name", ["clingo", "pulp-glpk", "pyomo-glpk"])
def test_a_solver_with_no_cover_yet_still_leaves_its_bound(name):
    installed(name)
    bounds = (solve(HARD, name, goal="count", time_limit=seconds).bound for seconds in (0.9, 4, 12))
    assert 0 < next(filter(None, bounds)) <= 111  # a cover of 111 is known


def test_clingo_keeps_a_cover_when_stopped_while_counting():
    if installed("clingo").describe().version.startswith("clingo 5.7"):
        pytest.skip("it gives no last answer set")
    result = solve(COUNTLESS, "clingo", goal="count", time_limit=0.5)
    assert (result.status, result.bound, result.best_cost) == (Status.LIMIT, 60, 60)


@pytest.mark.parametrize("name", ["pulp-cbc", "pulp-glpk", "pyomo-cbc", "pyomo-glpk"])
def test_a_blank_in_the_temporary_folder(name, tmp_path, monkeypatch):
    installed(name)
    (folder := tmp_path / "my temp").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    assert solve(CoverModel.build("ab", [[0, 1]]), name).count == 2
    assert not list(folder.iterdir())


@pytest.fixture
def highs_on_two_threads():
    import highspy

    def run():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 2)
        highs.addVar(0, 1)
        return highs.run().name

    highspy.Highs.resetGlobalScheduler(True)
    yield run
    highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize("name", ["bnb-classic", "highs", "pulp-highs", "pyomo-highs"])
@pytest.mark.parametrize("before", [True, False])
def test_a_program_s_own_use_of_highs_on_two_threads(name, before, highs_on_two_threads):
    installed(name)
    if before:
        assert highs_on_two_threads() == "kOk"
    result = solve(generate("mesh", 30, 1), name, goal="one")
    assert result.status is Status.COMPLETE and "LP failures" not in result.work
    assert highs_on_two_threads() == "kOk"


@pytest.mark.parametrize("name", ["highs", "pulp-highs", "pyomo-highs"])
def test_a_solver_adopts_the_scheduler_of_the_thread_that_calls_it(name, highs_on_two_threads):
    assert highs_on_two_threads() == "kOk"
    solver = installed(name).open_solver(2)
    solver.add_row(LinearRow([0, 1], [1, 1], 1))
    solver.set_objective([2, 1])
    assert solver.solve(None)[:2] == (Verdict.OPTIMAL, (1,))


def test_memory_limit():
    assert solve(HARD, "highs", memory_limit=1).message == "memory limit"


@pytest.mark.parametrize(
    ("script", "status"),
    [
        ("kill -SEGV $$", Status.ERROR),
        ("exit 0", Status.ERROR),
        ('echo "Something new" > "$solution"', Status.ERROR),
        ('echo "Stopped on time - objective value 0" > "$solution"', Status.LIMIT),
    ],
)
@pytest.mark.posix
def test_a_cbc_that_fails_after_its_first_answer(script, status, tmp_path, monkeypatch):
    installed("pulp-cbc")
    real, fake = pulp_layer._cbc_path(), tmp_path / "cbc"
    fake.write_text(
        f'#!/bin/sh\n[ "$1" = -quit ] && exit\nmkdir "{tmp_path}/used" && exec "{real}" "$@"\n'
        f"for solution; do :; done\nulimit -c 0\n{script}\n"
    )
    fake.chmod(0o755)
    monkeypatch.setattr(pulp_layer, "_cbc_path", lambda: str(fake))
    result = solve(CoverModel.build("ab", [[0, 1]]), "pulp-cbc")
    assert (result.status, result.count) == (status, None)


def test_gurobi_is_skipped_where_its_licence_does_not_fit(monkeypatch):
    installed("gurobi")
    import gurobipy

    class Restricted(gurobipy.Model):
        def optimize(self, callback=None):
            raise gurobipy.GurobiError(gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED, "too large")

    monkeypatch.setattr(gurobipy, "Model", Restricted)
    with pytest.raises(BackendUnavailable, match="too large for this licence"):
        solve(COUNTLESS, "gurobi")
