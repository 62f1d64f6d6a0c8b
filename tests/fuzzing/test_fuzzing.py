"""The fuzzer catches planted faults and shrinks them, and passes a search that is right."""

import json
import shutil
from collections import Counter
from dataclasses import replace
from itertools import combinations

import own_searches
import pytest
from own_searches import by_definition

import pqm
from pqm.contract.registry import name_backend
from pqm.contract.settings import Settings
from pqm.contract.terms import Status
from pqm.fuzzing.asking import TIME_LIMIT, Here, no_answer
from pqm.fuzzing.fuzzer import DEFAULT_MODELS, Draft, put_to
from pqm.fuzzing.models import Variety, draw_model
from pqm.fuzzing.shrinking import is_network, shrinking
from pqm.fuzzing.sizes import SMALL, Sizes
from pqm.model.generators import Draws, generate
from pqm.model.saved import save_model


def fuzz_here(search, models=DEFAULT_MODELS, columns=None, goal="all", **variety):
    """As `pqm.fuzz`, without the time that it takes to start a process."""
    draft = Draft(models, 0, columns, Variety(**variety))
    return put_to(Here(name_backend(search)), draft, Settings(goal=goal, time_limit=60))


def is_wrong(search, model):
    try:
        answer = sorted(tuple(sorted(placement)) for placement in search(model))
    except IndexError:
        return True
    if len(model.columns) > 8:
        return answer != sorted(pqm.solve(model).optima.placements())
    return answer != sorted(by_definition(model))


def without_column(model, gone):
    rows = [[column - (column > gone) for column in row if column != gone] for row in model.rows]
    kept = [column for column in range(len(model.columns)) if column != gone]
    return replace(
        model.with_columns([*kept, gone]),
        columns=model.labels(kept),
        costs=tuple(model.costs[column] for column in kept),
        rows=tuple(map(tuple, rows)),
    )


@pytest.mark.parametrize(
    ("name", "flags", "most_columns"),
    [
        ("prunes_ties", {}, 2),
        ("drops_twins", {}, 2),
        ("overlooks_lone_buses", {}, 1),
        ("pairs_islands_off", {}, 4),
        ("counts_monitors", {}, 2),
        ("single_precision", {}, 2),
        ("adds_decimals_as_floats", {}, 4),
        ("has_room_for_a_hundred", {}, 13),
        ("repeats_itself", {}, 2),
        ("raises_on_a_hub", {}, 5),
        ("has_masks_of_16_bits", {"models": 6, "columns": 22}, 17),
        ("right", {"zero_costs": True}, 2),
        ("right", {"demands": True}, 2),
        ("spares_no_monitor", {"within": True}, 2),
        ("cuts_ties_off", {"cheapest": True}, 2),
        ("overlooks_weights", {"budget": True}, 2),
    ],
)
def test_a_planted_fault_is_caught_and_shrunk_until_no_row_or_column_can_go(name, flags, most_columns):
    search = getattr(own_searches, name)
    run = fuzz_here(search, **flags)
    failure = run.failure
    model = failure.model
    assert (run.verdict, failure.minimal, failure.recurs) == ("failed", True, True)
    assert failure.kind == ("crash" if name == "raises_on_a_hub" else "wrong")
    assert (failure.witness is None) == (failure.kind == "crash")
    assert failure.columns <= most_columns and is_wrong(search, model)
    assert (0 in model.costs) == ("zero_costs" in flags)
    smaller = [without_column(model, column) for column in range(failure.columns)]
    smaller += map(model.with_row_order, combinations(range(len(model.rows)), len(model.rows) - 1))
    for each in smaller:
        is_posed = each.rows and all(
            len(row) >= need for row, need in zip(each.rows, each.demands, strict=True)
        )
        assert not (is_posed and is_wrong(search, each))


def test_fixed_columns_come_only_with_their_flag():
    model = fuzz_here(own_searches.right, fixed=True).failure.model
    assert len(model.fixed_in | model.fixed_out) == 1 and len(model.columns) <= 2


def test_a_right_search_passes_by_both_judges():
    run = fuzz_here(own_searches.right, models=60, columns=19)
    assert (run.verdict, run.right, run.most_columns, run.notes) == ("passed", 60, 19, ())
    assert set(run.judges) == {"brute force", "a certified search"}


@pytest.mark.parametrize("goal", ["all", "count", "one"])
def test_a_right_search_passes_with_every_flag(goal):
    flags = dict.fromkeys(vars(Variety()), True)
    assert fuzz_here(by_definition, models=50, columns=6, goal=goal, **flags).verdict == "passed"


def test_a_question_that_the_search_does_not_hear_is_no_pass():
    run = fuzz_here(own_searches.right, models=12, columns=5, budget=True)
    assert run.verdict == "inconclusive" and run.right and run.skipped
    assert "does not say that it can answer --budget" in run.notes[0]


def test_the_default_models_are_networks_with_positive_costs_and_every_trait():
    sizes, traits = Sizes(DEFAULT_MODELS, None), Counter()
    for index in range(DEFAULT_MODELS):
        draws = Draws("traits", index)
        model = draw_model(sizes.size(index, draws), Variety(), draws)
        assert is_network(model) and min(model.costs) > 0 and set(model.demands) == {1}
        assert model.question.name == "optima" and not model.fixed_in | model.fixed_out
        reached = {0}
        for _ in model.rows:
            reached.update(*(model.rows[bus] for bus in list(reached)))
        traits["twins"] += len(set(model.rows)) < len(model.rows)
        traits["lone buses"] += any(len(row) == 1 for row in model.rows)
        traits["islands"] += 1 < len(reached) < len(model.rows) - 1
        traits["near ties"] += any(cost > 10**6 and cost + 1 in model.costs for cost in model.costs)
        traits["over 64 columns"] += 10 * (len(model.rows) > 64)
    assert min(traits.values()) >= 40


def test_models_stop_growing_for_a_slow_search_unless_a_size_is_given():
    for largest, reaches in ((None, SMALL), (40, 40)):
        sizes = Sizes(100, largest)
        sizes.hear(3, 0.001)
        sizes.hear(20, 2.0)
        assert max(sizes.size(index, Draws(index)) for index in range(100)) == reaches


def test_slowness_is_no_hang_and_on_a_size_that_nobody_asked_for_no_bar_to_passing():
    class Slow(Here):
        """It would take 2**columns microseconds."""

        def ask(self, request):
            if 2 ** len(request.model.columns) > request.settings.time_limit * 10**6:
                return no_answer(self.name, request, Status.LIMIT, TIME_LIMIT, request.settings.time_limit)
            return replace(super().ask(request._replace(settings=Settings())), seconds=0)

    slow, settings = Slow(name_backend(own_searches.right)), Settings(time_limit=0.02)
    run = put_to(slow, Draft(models=10), settings)
    assert (run.verdict, run.right) == ("passed", 9) and "none had over 15 columns" in run.notes[0]
    run = put_to(slow, Draft(models=2, columns=15), settings)
    assert run.verdict == "inconclusive" and "looks like slowness" in run.notes[0]


def test_shrinking_keeps_only_what_the_fault_needs():
    def shows_fault(model):
        return 0 in model.costs and any(demand > 1 for demand in model.demands)

    *_, small = shrinking(generate("mesh", 30, 0, costs="zero", demand=3), shows_fault)
    assert (sorted(small.costs), small.rows, small.demands) == ([0, 1, 1], ((0, 1),), (2,))


def test_a_hang_is_a_finding(tmp_path):
    model = pqm.CoverModel.build("abc", [[0, 1], [2]])
    run = pqm.fuzz(own_searches.hangs_on_a_tie, replay=model, time_limit=0.5, output=tmp_path / "hang.json")
    assert (run.verdict, run.failure.kind, run.failure.model.rows) == ("failed", "hang", ((0, 1),))
    assert pqm.load(run.output).fingerprint == run.failure.model.fingerprint


def test_the_command_reports_a_search_that_ends_its_process(run_pqm, tmp_path):
    shutil.copy(own_searches.__file__, tmp_path / "mine.py")
    save_model(pqm.CoverModel.build("abc", [[0, 1]]), tmp_path / "tie.json")
    done = run_pqm(
        "fuzz", "mine.py:dies_on_a_tie", "--replay", "tie.json", "--json", "--output", "small.json"
    )
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["verdict"], answer["output"]) == (1, "failed", "small.json")
    assert (answer["failure"]["kind"], answer["failure"]["columns"]) == ("crash", 2)
    assert "exit status 7" in answer["failure"]["reason"]
    assert len(pqm.load(tmp_path / "small.json").columns) == 2


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"models": 0}, "--models must be"),
        ({"columns": 10**6}, "--columns must be"),
        ({"replay": "failure.json"}, "replay takes a model"),
        ({"replay": generate("tree", 3, 0), "demands": True}, "--replay tries one model"),
    ],
)
def test_a_bad_request_is_refused(keywords, cause):
    with pytest.raises(pqm.InputError, match=cause):
        pqm.fuzz("bnb", **keywords)
