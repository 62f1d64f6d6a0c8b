import json
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from installed_backends import EVERY_BACKEND, installed
from pqm_backends.bnb import Bnb
from small_models import cover_models

import pqm
from pqm.contract.protocols import BestPlacement

PRICES = {bus: Decimal("1000.50") + 37 * bus * bus for bus in range(1, 15)}


def every_placement(model, weights):
    """The cost and the observed weight of each, by its labels."""
    free = set(range(len(model.columns))) - model.fixed_in - model.fixed_out
    merits = {}
    for more in (subset for size in range(len(free) + 1) for subset in combinations(free, size)):
        chosen = model.fixed_in.union(more)
        seen = [label for label, row in zip(model.row_labels, model.rows, strict=True) if chosen & set(row)]
        observed = sum(Decimal(weights[label]) for label in seen)
        merits[model.labels(sorted(chosen))] = model.unscale(model.scaled_cost(chosen)), observed
    return merits


@settings(max_examples=50)
@given(model=cover_models(max_columns=7), backend=st.sampled_from(["bnb", "brute"]), data=st.data())
def test_points_and_milestones_are_those_of_the_definition(model, backend, data):
    model = replace(model, demands=(1,) * len(model.rows))
    if data.draw(st.booleans()):
        model = replace(model, costs=tuple(data.draw(st.integers(1, 900)) for _ in model.costs))
    worth = st.sampled_from(data.draw(st.sampled_from([[1], [0, 1, "2.5"], [7, 100, 333]])))
    weights = {label: data.draw(worth) if row else 1 for row, label in enumerate(model.row_labels)}
    goal, merits = data.draw(st.sampled_from(["one", "count"])), every_placement(model, weights)
    least, most = min(cost for cost, _ in merits.values()), max(seen for _, seen in merits.values())
    budgets = data.draw(st.none() | st.just([least + 1000, least + Decimal("1.55")]))

    curve = pqm.tradeoff(model, backend, goal=goal, budgets=budgets, weights=weights or None)

    assert (curve.status, curve.observable, curve.not_reached) == ("complete", most, ())
    for point in curve.points:
        ranks = [(-seen, cost) for cost, seen in merits.values() if cost <= point.budget]
        assert (-point.observed, point.cost) == min(ranks)
        assert merits[point.placement] == (point.cost, point.observed)
        assert point.monitors == len(point.placement)
        assert point.count == (ranks.count(min(ranks)) if goal == "count" else None)
    assert list(curve.milestones) == [50, 80, 90, 95, 100]
    for share, point in curve.milestones.items():
        assert point.cost == min(cost for cost, seen in merits.values() if 100 * seen >= share * most)
        assert merits[point.placement] == (point.cost, point.observed)
    amounts = [point.budget for point in curve.points]
    assert amounts == sorted(set(budgets or amounts))
    assert budgets or (amounts[0], amounts[-1]) == (least, curve.milestones[100].cost)


def test_equal_costs_give_every_number_of_monitors():
    network = pqm.load("ieee118")
    curve = pqm.tradeoff(network, costs=dict.fromkeys(network.buses, 2500), goal="count")
    assert [point.budget for point in curve.points] == list(range(0, 32 * 2500 + 1, 2500))
    # The curve is not concave here.
    assert [(point.observed, point.count) for point in curve.points[25:28]] == [
        (110, 216),
        (111, 12324),
        (113, 936),
    ]


def test_other_costs_give_about_forty_even_steps():
    curve = pqm.tradeoff(pqm.load("ieee14"), costs=PRICES, require=[1], existing=[14])
    amounts = [point.budget for point in curve.points]
    assert amounts[0] == PRICES[1] and 25 <= len(amounts) <= 46
    assert len({amounts[at + 1] - amounts[at] for at in range(len(amounts) - 2)}) == 1


def test_sags_are_weighed_by_fault():
    curve = pqm.tradeoff(pqm.load("ieee30"), sag_threshold=0.5, line_faults=2, budgets="3", goal="count")
    assert [(point.observed, point.count) for point in curve.points] == [(74, 2)]


@pytest.mark.parametrize("name", [name for name in EVERY_BACKEND if "-" not in name or "bnb" in name])
def test_every_backend_gives_the_same_curve(name):
    installed(name)
    curve = pqm.tradeoff(pqm.CoverModel.build("abc", [[0], [0, 1], [1, 2], [2]]), name, goal="count")
    assert [(point.observed, point.count) for point in curve.points] == [(0, 1), (2, 3), (4, 1)]


def tracing(alter):
    class Altered(Bnb):
        def open_budgets(self, model, search):
            self.true = super().open_budgets(model, search)
            return self

        def trace(self, limits, counting):
            return filter(None, map(alter, self.true.trace(limits, counting)))

    return Altered


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), pqm.LimitReached("time limit"), MemoryError()])
def test_a_stop_keeps_the_proven_points(stop, tmp_path):
    def stopping(answer):
        if answer.limit == 3:
            raise stop
        return answer

    curve = pqm.tradeoff(pqm.load("ieee14"), tracing(stopping))
    assert (curve.status, [point.observed for point in curve.points]) == ("limit", [0, 6, 10])
    assert curve.not_reached[0] == 3 and not curve.milestones
    assert "UNFINISHED" in dict(curve.to_frames()["summary"].values)["Proven"]
    curve.plot(tmp_path / "curve.svg")
    assert "UNFINISHED" in (tmp_path / "curve.svg").read_text()


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (BestPlacement(2, (1, 5, 8), None), "gives a placement that costs 3"),
        (BestPlacement(2, (1, 99), None), "names a column"),
        (BestPlacement(2, (7,), None), "contradicts its answer"),
        (BestPlacement(2, (3, 5), 0), "counts no placement"),
        (None, "without an answer"),
    ],
)
def test_a_false_answer_leaves_no_curve(answer, reason):
    curve = pqm.tradeoff(pqm.load("ieee14"), tracing(lambda true: answer if true.limit == 2 else true))
    assert (curve.status, curve.points, curve.milestones) == ("error", (), {})
    assert reason in curve.message


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"redundancy": 2}, "tradeoff with --redundancy is not defined"),
        ({"channels": 2}, "tradeoff with --channels is not defined"),
        ({"budget": 2}, "list the amounts in --budgets"),
        ({"budgets": "1,x"}, "--budgets: the amount 'x' is not a number"),
        ({"budgets": []}, "names no amount"),
        ({"budgets": [1], "require": [1, 2]}, "cannot pay for the required"),
        ({"goal": "all"}, "one or count"),
        ({"options": {"of": "cuts"}}, "no option 'of'"),
        ({"backend": lambda model: []}, "does not say that it can answer"),
    ],
)
def test_what_is_not_defined_is_refused_by_name(options, message):
    with pytest.raises(pqm.InputError, match=message):
        pqm.tradeoff(pqm.load("ieee14"), **options)


def test_a_model_is_refused_for_the_options_that_it_was_built_with():
    with pytest.raises(pqm.InputError, match="--line-outage"):
        pqm.tradeoff(pqm.build_model(pqm.load("ieee14"), line_outage=True))


def test_the_command_gives_json_a_workbook_and_a_plot(run_pqm, tmp_path):
    files = "--output", "curve.xlsx", "--plot", "curve.png"
    done = run_pqm("tradeoff", "ieee14", "--budgets", "9,2", "--goal", "count", "--json", *files)
    points = json.loads(done.stdout)["points"]
    assert done.returncode == 0 and (tmp_path / "curve.png").stat().st_size
    assert [[point[name] for name in ("budget", "cost", "observed", "count")] for point in points] == [
        ["2", "2", "10", "3"],
        ["9", "4", "14", "5"],
    ]
    book = openpyxl.load_workbook(tmp_path / "curve.xlsx")
    assert book.sheetnames == ["summary", "curve", "milestones", "placements"]
    assert list(book["curve"].values)[1] == (2, 2, 2, 10, pytest.approx(float(Fraction(10, 14))), 3)
    assert [row[1] for row in book["placements"].values if row[0] == 9] == points[1]["placement"]


def test_the_command_exits_with_3_at_a_limit(run_pqm):
    done = run_pqm("tradeoff", "ieee300", "--time-limit", "0.001")
    assert done.returncode == 3 and "UNFINISHED (time limit)" in done.stdout
