"""The no-good loop, on a solver simple enough to trust and to sabotage."""

from dataclasses import replace
from itertools import combinations, product
from math import inf, nan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pqm_backends.outside.listing import Listing
from question_models import asked_models, wanted_by_definition
from small_models import cover_models, optima_by_definition

from pqm.contract.hearing import EVERY_QUESTION, questions_heard
from pqm.contract.protocols import Answer, BackendInfo, LinearRow, Verdict
from pqm.contract.search import Search
from pqm.contract.settings import Settings
from pqm.contract.terms import Status
from pqm.formulation.building import build_model
from pqm.milp import near_sets
from pqm.milp.cost_scale import CostScale
from pqm.milp.cover_program import CUTS_PER_SUBSPACE, CoverProgram
from pqm.milp.nogood import NoGoodBackend
from pqm.milp.program import RecordedProgram, safe_bound
from pqm.model.cover import CoverModel
from pqm.running.solving import refereed, summarise
from pqm.support.errors import BackendUnavailable, LimitReached, SolverFailure

PAIRS = CoverModel.build("abcdefgh", [[low, low + 4] for low in range(4)])
PAIRS_OPTIMA = optima_by_definition(PAIRS)


class Exhaustive(NoGoodBackend):
    """Tries every subset. `tamper(call, answer)` may replace its answers."""

    max_total_cost = 10**9

    def __init__(self, tamper=lambda _call, answer: answer):
        self.tamper, self.rows_by_call = tamper, []

    describe = load = None

    def open_solver(self, width):
        program = RecordedProgram(width)

        def solve(_seconds):
            self.rows_by_call.append(len(program.rows))
            subsets = (subset for size in range(width + 1) for subset in combinations(range(width), size))
            allowed = (subset for subset in subsets if not program.violation(subset))
            if program.costs:
                allowed = iter(sorted(allowed, key=lambda subset: sum(program.costs[c] for c in subset)))
            best = next(allowed, None)
            answer = Answer(Verdict.INFEASIBLE if best is None else Verdict.OPTIMAL, best)
            return self.tamper(len(self.rows_by_call), answer)

        program.solve = solve
        return program


def run(model, backend, **options):
    search = Search(model, Settings(**options))
    return backend.solve(model, search), search


def capped(model, cap, backend=None):
    program = CoverProgram(backend or Exhaustive(), model, Search(model, Settings()))
    program.cap_cost(cap)
    return program


@settings(max_examples=60)
@given(cover_models(max_columns=6), st.sampled_from(["split", "plain"]))
def test_both_strategies_find_each_optimum_once(model, cuts):
    status, search = run(model, Exhaustive(), cuts=cuts)
    assert sorted(search.placements) == optima_by_definition(model)
    assert status is (Status.COMPLETE if search.placements else Status.INFEASIBLE)


def test_split_keeps_few_cuts_and_plain_keeps_all():
    split, plain = Exhaustive(), Exhaustive()
    searches = run(PAIRS, split)[1], run(PAIRS, plain, cuts="plain")[1]
    rows_and_cap = len(PAIRS.rows) + 1
    assert max(split.rows_by_call) == rows_and_cap + CUTS_PER_SUBSPACE
    assert max(plain.rows_by_call) == rows_and_cap + 16
    assert [search.work["solver calls"] for search in searches] == [len(split.rows_by_call), 17]


@pytest.mark.parametrize(
    ("call", "answer", "error", "words"),
    [
        (1, Answer(Verdict.INFEASIBLE), SolverFailure, "feasible model infeasible"),
        (1, Answer(Verdict.LIMIT, (0, 1, 2, 3)), LimitReached, "stopped early"),
        (1, Answer(Verdict.OPTIMAL, (0, 1, 2, 3, 4)), SolverFailure, "not the one that it called optimal"),
        (2, Answer(Verdict.UNKNOWN, None, "numerical trouble"), SolverFailure, "numerical trouble"),
        (2, Answer(Verdict.OPTIMAL), SolverFailure, "without a proof"),
        (2, Answer(Verdict.OPTIMAL, (0, 1, 2, 3)), SolverFailure, "breaks a row, a cut"),
        (2, Answer(Verdict.OPTIMAL, (0, 1, 2)), SolverFailure, "not the one that it called optimal"),
        (2, Answer(Verdict.OPTIMAL, (3, 4, 5, 6, 7)), SolverFailure, "cap on cost"),
        (2, Answer(Verdict.OPTIMAL, (4, 5, 6, 8)), SolverFailure, "the program's columns"),
    ],
)
def test_a_false_or_doubtful_answer_ends_the_search(call, answer, error, words):
    with pytest.raises(error, match=words):
        run(PAIRS, Exhaustive(lambda number, honest: answer if number == call else honest))


def test_a_solution_from_another_subspace_is_refused():
    program = capped(PAIRS, 4, Exhaustive(lambda *_: Answer(Verdict.OPTIMAL, (0, 1, 2, 3))))
    program.solver.fix(0, False)
    with pytest.raises(SolverFailure, match="fixed column"):
        program.find()


def test_a_proof_that_comes_after_the_time_limit_is_not_believed():
    search = Search(PAIRS, Settings(time_limit=1000))

    def time_out(call, answer):
        if call == 1:
            return answer
        search.elapsed = lambda: 1001
        return Answer(Verdict.INFEASIBLE)

    with pytest.raises(LimitReached, match="time limit"):
        Exhaustive(time_out).solve(PAIRS, search)


@pytest.mark.parametrize("group_size", [1, 3, 16])
@pytest.mark.parametrize("lacking", [0, 1, 11, 16])
def test_others_yields_exactly_what_is_lacking(group_size, lacking):
    program = capped(PAIRS, 4)
    known = PAIRS_OPTIMA[lacking:] * 2
    assert sorted(program.others(known, group_size)) == PAIRS_OPTIMA[:lacking]


@pytest.mark.parametrize(("known_per_solve", "calls"), [(None, 1), (4, 4)])
def test_the_backend_chooses_how_many_known_optima_go_into_a_solve(known_per_solve, calls):
    backend = Exhaustive()
    backend.known_per_solve = known_per_solve
    assert not list(capped(PAIRS, 4, backend).others(PAIRS_OPTIMA))
    assert len(backend.rows_by_call) == calls


def test_others_keeps_to_the_caller_s_rows_and_fixings_and_cleans_up():
    program = capped(PAIRS, 4)
    program.solver.fix(0, True)
    program.solver.add_row(LinearRow([1], [1], 1))
    before = dict(program.solver.rows), dict(program.solver.fixed)
    inside = [optimum for optimum in PAIRS_OPTIMA if optimum[:2] == (0, 1)]
    known = [optimum for optimum in PAIRS_OPTIMA if optimum != inside[0]]
    assert list(program.others(known, 1)) == inside[:1]
    abandoned = program.others(known, 1)
    next(abandoned)
    abandoned.close()
    assert (program.solver.rows, program.solver.fixed) == before


def test_a_cut_spares_supersets_that_fit_under_the_cap():
    model = CoverModel.build("ab", [[0]])
    assert list(capped(model, 2).others([(0,)])) == [(0, 1)]
    assert capped(model, 0).find() is None


@given(
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=5),
    st.sampled_from([1, 2, 7, 10, 1000]),
    st.sampled_from([1, 6]),
)
def test_smaller_costs_rank_every_subset_alike(parts, unit, factor):
    costs = [(multiple * unit + rest * bool(multiple)) * factor for multiple, rest in parts]
    scale = CostScale(costs)
    totals = {
        (
            sum(c for c, x in zip(costs, xs, strict=True) if x),
            sum(c for c, x in zip(scale.costs, xs, strict=True) if x),
        )
        for xs in product((0, 1), repeat=len(costs))
    }
    for true, small in totals:
        assert 0 <= small <= true == scale.restore(small)
        for cap in {other + step for other, _ in totals for step in (-1, 0, 1)}:
            assert (true <= cap) == (small <= scale.shrink(cap))


def test_tiered_costs_become_small():
    assert CostScale([3_000_000, 3_000_006, 6_000_003]).costs == [4, 6, 9]


def native_enumeration(offers, verdict):
    program = capped(PAIRS, 4)
    program.search.report_optimum(4)
    listing = Listing(program, lambda: None, program.search.report_found)

    def enumerate_all(_seconds):
        for placement in offers:
            listing.offer(placement)
        return Answer(verdict)

    listing.run(enumerate_all, [PAIRS_OPTIMA[0]])
    return program.search


def test_a_solver_s_own_enumeration_must_end_on_a_proof():
    search = native_enumeration(PAIRS_OPTIMA * 2, Verdict.OPTIMAL)
    assert (search.placements, search.work["repeats dropped"]) == (PAIRS_OPTIMA, 16)
    with pytest.raises(LimitReached):
        native_enumeration(PAIRS_OPTIMA, Verdict.LIMIT)
    with pytest.raises(SolverFailure, match="lacks a solution"):
        native_enumeration(PAIRS_OPTIMA[1:], Verdict.OPTIMAL)


def refereed_run(backend, goal="all"):
    search = Search(PAIRS, Settings(goal=goal))
    status = backend.solve(PAIRS, search)
    return refereed(PAIRS, summarise(PAIRS, "tampered", search, status, "", 0))


UNCOVERING = Answer(Verdict.OPTIMAL, (0, 1, 2, 4))
"""It has the optimal cost, and misses the last row."""


@pytest.mark.parametrize(("call", "goal"), [(1, "one"), (1, "all"), (2, "all"), (2, "count")])
def test_the_referee_catches_what_the_loop_leaves_to_it(call, goal):
    result = refereed_run(Exhaustive(lambda number, honest: UNCOVERING if number == call else honest), goal)
    assert result.status is Status.ERROR and "row 4 uncovered" in result.message


@pytest.mark.parametrize(("extra", "words"), [((0, 1, 2, 4), "uncovered"), ((0, 1, 2, 3, 4), "of cost 5")])
def test_the_referee_catches_a_false_member_of_a_solver_s_own_list(extra, words):
    search = native_enumeration([*PAIRS_OPTIMA, extra], Verdict.OPTIMAL)
    result = refereed(PAIRS, summarise(PAIRS, "tampered", search, Status.COMPLETE, "", 0))
    assert result.status is Status.ERROR and words in result.message


def test_what_no_referee_will_see_is_checked_at_once():
    counter = Exhaustive(lambda *_: UNCOVERING)
    counter.find_all = lambda program, _: setattr(program.search, "count", 16)
    with pytest.raises(SolverFailure, match="row 4 uncovered"):
        run(PAIRS, counter)
    with pytest.raises(SolverFailure, match="breaks a row of the model"):
        capped(PAIRS, 4, counter).find()


@pytest.mark.parametrize(
    ("given", "safe"),
    [
        (3.2, 4),
        (4.0000001, 4),
        (3.9999999, 4),
        (10**15 + 1, 10**15 + 1),
        (-inf, None),
        (nan, None),
        (None, None),
    ],
)
def test_a_bound_is_never_rounded_up_on_noise(given, safe):
    assert safe_bound(given) == safe


@pytest.mark.parametrize(("bound", "expected"), [(2.5, 21), (-1e20, 0), (9.0, None)])
def test_a_stopped_solve_leaves_its_cover_and_its_bound_in_true_costs(bound, expected):
    class Stopping(Exhaustive):
        def open_solver(self, width):
            solver = super().open_solver(width)
            solver.objective_bound = lambda: bound
            return solver

    model = replace(PAIRS, costs=(7,) * 8)
    search = Search(model, Settings())
    with pytest.raises(LimitReached):
        Stopping(lambda *_: Answer(Verdict.LIMIT, (0, 1, 2, 3, 4))).solve(model, search)
    assert (search.best, search.bound) == ((0, 1, 2, 3, 4), expected)


@settings(max_examples=150)
@given(cover_models(max_columns=6), st.data(), st.sampled_from([12, 40, 1000]))
def test_costs_far_beyond_the_solver_s_range_lose_no_optimum(model, data, max_total):
    prices = data.draw(st.lists(st.integers(0, 5000), min_size=2, max_size=3))
    price = st.sampled_from([*prices, prices[0] + prices[1], prices[0] + 1])
    model = replace(model, costs=tuple(data.draw(price) for _ in model.columns))

    class Narrow(Exhaustive):
        max_total_cost = max_total

        def open_solver(self, width):
            solver = super().open_solver(width)
            solve = solver.solve

            def solve_within_range(seconds):
                for weights in (solver.costs or [], *(row.coefficients for row in solver.rows.values())):
                    assert sum(map(abs, weights)) <= max_total
                return solve(seconds)

            solver.solve = solve_within_range
            return solver

    assert sorted(run(model, Narrow())[1].placements) == optima_by_definition(model)


def test_a_range_smaller_than_the_number_of_columns_is_refused():
    backend = Exhaustive()
    backend.max_total_cost = 7
    with pytest.raises(BackendUnavailable, match="too little for 8 columns"):
        run(PAIRS, backend)


@settings(max_examples=60)
@given(asked_models(max_columns=4), st.sampled_from(["split", "plain"]))
def test_every_question_is_answered_exactly_in_a_narrow_range_of_costs(asked, cuts):
    model, backend = asked[0], Exhaustive()
    backend.max_total_cost = 40
    assert sorted(run(model, backend, cuts=cuts)[1].placements) == wanted_by_definition(model)


@pytest.mark.parametrize("count", [2, 7, 20, 45])
def test_a_crowded_round_loses_none_of_the_cheapest(monkeypatch, count):
    monkeypatch.setattr(near_sets, "_LEAST_ROOM", 2)
    priced = CoverModel.build("abcdefg", [[0, 1]], costs=[1, 400, 101, 102, 102, 104, 107])
    model = build_model(priced, cheapest=count)
    assert sorted(run(model, Exhaustive())[1].placements) == wanted_by_definition(model)


def test_a_solver_that_contradicts_its_best_coverage_is_not_believed():
    backend = Exhaustive(
        lambda call, answer: Answer(Verdict.OPTIMAL, (0, 1, 10, 11)) if call == 2 else answer
    )
    with pytest.raises(SolverFailure, match="contradicted the best coverage"):
        run(build_model(PAIRS, budget=1), backend)


def test_only_the_loop_s_own_solve_hears_every_question():
    class OnTheLoop(Exhaustive):
        def describe(self):
            return BackendInfo(solvers=frozenset(), summary="")

    class OnItsOwn(OnTheLoop):
        def solve(self, model, search):
            return Status.INFEASIBLE

    assert (questions_heard(OnTheLoop()), questions_heard(OnItsOwn())) == (EVERY_QUESTION, set())
