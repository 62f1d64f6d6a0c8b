"""The shortcuts by which `clingo` and `cpsat-native` list many optima lose none, and keep the limits."""

import psutil
import pytest
from installed_backends import installed
from pqm_backends.outside import clingo_printing, clingo_reader
from small_models import ieee

import pqm
from pqm.contract.terms import READING
from pqm.model.cover import CoverModel
from pqm.model.generators import generate


@pytest.fixture
def clingo_prints(monkeypatch):
    installed("clingo")
    monkeypatch.setattr(clingo_reader, "_SYMBOLS_PER_BATCH", 1)
    monkeypatch.setattr(clingo_reader, "_LONGEST_WAIT", 60)
    before = set(psutil.Process().children())
    yield
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize("model", [ieee(30), generate("mesh", 20, 3, costs="zero", demand=2, fixed=2)])
def test_clingo_s_printed_list_is_whole(model, clingo_prints):
    result = pqm.solve(model, "clingo")
    assert (result.status, result.work["solver calls"]) == ("complete", 2) and result.work[READING] > 0
    assert sorted(result.optima) == sorted(pqm.solve(model).optima)


def test_clingo_s_printed_list_heeds_the_limits(clingo_prints):
    pairs = CoverModel.build(map(str, range(120)), [[low, low + 60] for low in range(60)])
    assert pqm.solve(pairs, "clingo", time_limit=0.4).message == "time limit"
    result = pqm.solve(pairs, "clingo", max_solutions=50)
    assert (result.message, result.cost, result.optima.count) == ("solution limit", 60, 50)


@pytest.mark.parametrize("script", ["print('  Optimal : 1')", "print('Answer: 1\\n0 1', end='')", "1 / 0"])
def test_a_clingo_that_ends_early_proves_nothing(script, clingo_prints, monkeypatch):
    monkeypatch.setattr(clingo_printing, "_CLINGO", script)
    result = pqm.solve(ieee(14), "clingo")
    assert (result.status, result.count) == ("error", None) and "no whole list" in result.message


def test_cpsat_turns_to_its_lp_when_optima_stop_coming():
    model = pqm.build_model(pqm.load("ieee57"), costs="degree")
    result = pqm.solve(model, "cpsat-native")
    assert (result.status, result.count, result.work["solver calls"]) == ("complete", 5, 3)
