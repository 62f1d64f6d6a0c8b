"""What is special to d4: demands as clauses, free columns, its circuit and its process."""

from math import comb

import psutil
import pytest
from installed_backends import installed
from pqm_backends.outside import d4
from pqm_backends.outside.d4_circuit import cheapest_members
from pqm_backends.outside.d4_clauses import covering_formula
from small_models import ieee, optima_by_definition

from pqm.contract.search import Search
from pqm.contract.settings import Settings
from pqm.contract.terms import Status
from pqm.model.cover import CoverModel
from pqm.model.generators import COSTS, generate
from pqm.optima.optima_set import OptimaSet
from pqm.referee.ruling import judge
from pqm.running.comparison import compare
from pqm.running.solving import solve
from pqm.support.errors import SolverFailure


@pytest.fixture(autouse=True)
def needs_d4():
    installed("d4")


def test_it_agrees_with_bnb_on_a_set_too_large_to_list():
    comparison = compare(ieee(300), ["bnb", "d4"])
    assert comparison.verdict == "agree"
    assert all(run.result.optima.count == run.result.count > 10**9 for run in comparison.runs)


@pytest.mark.parametrize("costs", COSTS)
def test_sets_match_bnb_with_demands_and_fixed_columns(costs):
    for demand in (1, 2):
        model = generate("mesh", 40, demand, costs=costs, demand=demand, fixed=2)
        results = [solve(model, name) for name in ("bnb", "d4")]
        ruling = judge(model, results, {name: frozenset({name}) for name in ("bnb", "d4")})
        assert ruling.verdict == "agree", ruling.faults


def test_a_high_demand_counts_each_cover_once():
    costs = [0, 0, 0, 1, 1, 1, 1, 1, 2, 2, 0, 1]
    model = CoverModel.build("abcdefghijkl", [range(12), [8, 9]], costs=costs, demands=[6, 1], fixed_out=[0])
    assert sorted(solve(model, "d4").optima.placements()) == optima_by_definition(model)
    half = CoverModel.build(map(str, range(30)), [range(30)], demands=[15])
    assert solve(half, "d4", goal="count").count == comb(30, 15)


def test_d4_is_spared_the_clauses_that_others_imply():
    model = CoverModel.build("abcd", [[0, 1, 2], [0, 1], [0, 1], [1, 2, 3]], fixed_out=[3])
    assert sorted(covering_formula(model, lambda: None).clauses) == [(-4,), (1, 2), (2, 3)]


def test_costs_of_any_size_are_exact():
    costs = [10**29, f"{10**29}.5", 10**29]
    result = solve(CoverModel.build("abc", [[0, 1, 2]], costs=costs), "d4")
    assert (result.cost, set(result.optima)) == (10**29, {("a",), ("c",)})


def read(circuit, costs):
    cost, diagram = cheapest_members(circuit.encode().split(b";"), costs, lambda: None)
    return cost, sorted(OptimaSet("abc", diagram))


def test_a_costless_column_that_a_branch_leaves_out_is_a_choice():
    either = "o 1 0;t 2 0;1 2 1 0;1 2 -1 2 0"
    assert read(either, [0, 0, 1]) == (0, [("a",), ("a", "b"), ("b",)])
    assert read(either, [1, 2, 0]) == (1, [("a",), ("a", "c")])


def test_a_false_node_ends_its_branch():
    circuit = "o 1 0;a 2 0;f 3 0;t 4 0;2 3 0;2 4 0;1 2 -1 0;1 4 1 0"
    assert read(circuit, [5, 1, 1]) == (5, [("a",)])


@pytest.mark.parametrize("circuit", ["f 1 0", "o 1 0;o 2 0;t 3 0;2 3 1 0;1 2 0;2 3 -1 0"])
def test_a_circuit_that_cannot_be_trusted_is_a_failure(circuit):
    with pytest.raises(SolverFailure):
        read(circuit, [1, 1, 1])


@pytest.mark.parametrize(
    ("program", "status", "message"),
    [
        pytest.param("import os; os.kill(os.getpid(), 15)", Status.ERROR, "SIGTERM", marks=pytest.mark.posix),
        ("pass", Status.ERROR, "no circuit"),
        ("raise MemoryError", Status.LIMIT, "out of memory"),
    ],
)
def test_a_compiler_that_dies_proves_nothing(program, status, message, monkeypatch):
    monkeypatch.setattr(d4, "_COMPILER", program)
    result = solve(ieee(14), "d4")
    assert (result.status, result.count) == (status, None)
    assert message in result.message


def test_the_memory_limit_counts_the_compiler(monkeypatch):
    monkeypatch.setattr(d4, "_COMPILER", "print(flush=True); held = b'x' * 2**27; input(); input()")
    limit = psutil.Process().memory_info().rss / 2**20 + 64
    result = solve(ieee(14), "d4", memory_limit=limit, time_limit=30)
    assert (result.status, result.message) == (Status.LIMIT, "memory limit")


def test_one_process_serves_a_run_and_ends_with_it():
    before = set(psutil.Process().children())
    backend = d4.D4("d4")
    backend.load()
    started = set(psutil.Process().children()) - before
    for model, count in [(ieee(14), 5), (ieee(30), 858)]:
        search = Search(model, Settings())
        assert (backend.solve(model, search), search.optima.count) == (Status.COMPLETE, count)
    assert started and set(psutil.Process().children()) - before == started
    del backend
    assert set(psutil.Process().children()) <= before
