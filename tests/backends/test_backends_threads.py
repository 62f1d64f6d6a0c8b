"""Every backend, called from a pool of threads."""

import gc
import os
import sys
import threading
from concurrent.futures import Future

import pytest
from installed_backends import EVERY_BACKEND, installed

import pqm

PATIENCE = 60


@pytest.fixture(scope="module")
def models():
    network = pqm.load("ieee14")
    return [pqm.build_model(network), pqm.build_model(network, redundancy=2)]


def started(call, *arguments, **options):
    """Unlike a pool's, this thread does not keep the tests from ending if it hangs."""
    future = Future()

    def run():
        try:
            future.set_result(call(*arguments, **options))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def shared_state():
    return sys.stdout, sys.stderr, os.fstat(1).st_ino, os.fstat(2).st_ino, os.getcwd(), gc.isenabled()


@pytest.mark.parametrize("name", [*EVERY_BACKEND, "pulp-gurobi"])
def test_calls_at_once_each_get_their_own_answer(models, name):
    installed(name)
    before = shared_state()
    calls = [started(pqm.solve, model, name, goal="count", time_limit=PATIENCE) for model in models * 2]
    results = [call.result(PATIENCE) for call in calls]
    assert [(result.status, result.cost, result.count) for result in results] == [
        ("complete", 4, 5),
        ("complete", 9, 8),
    ] * 2
    assert shared_state() == before


def test_functions_that_overlap_leave_the_output_as_it_was(models):
    first_began, second_began, before = threading.Event(), threading.Event(), shared_state()
    optima = list(pqm.solve(models[0]).optima.placements())

    def first(_):
        first_began.set()
        second_began.wait(PATIENCE)
        return optima

    def second(_):
        second_began.set()
        call.result(PATIENCE)
        return optima

    call = started(pqm.solve, models[0], first)
    first_began.wait(PATIENCE)
    assert started(pqm.solve, models[0], second).result(PATIENCE).count == 5
    assert shared_state() == before


@pytest.mark.parametrize("step", ["__init__", "set_objective"])
def test_a_call_that_waits_for_pyomo_keeps_its_time_limit(models, monkeypatch, step):
    installed("pyomo-highs")
    from pqm_backends.outside import pyomo_layer

    turn, usual = threading.RLock(), getattr(pyomo_layer.PersistentHighs, step)
    turn.acquire()

    def find_it_taken(*arguments):
        monkeypatch.setattr(pyomo_layer, "_TURN", turn)
        usual(*arguments)

    monkeypatch.setattr(pyomo_layer.PersistentHighs, step, find_it_taken)
    result = started(pqm.solve, models[0], "pyomo-highs", time_limit=0.5).result(PATIENCE)
    assert (result.status, result.message[:10]) == ("limit", "time limit")
