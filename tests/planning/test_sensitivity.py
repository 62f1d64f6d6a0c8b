import json
from dataclasses import replace
from decimal import Decimal
from itertools import combinations

import networkx as nx
import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from installed_backends import EVERY_BACKEND, installed
from pqm_backends.bnb import Bnb
from question_models import MONEY
from small_models import cover_models

import pqm
from pqm.contract.protocols import Reversal
from pqm.contract.settings import Settings
from pqm.planning.reversing import buses_of, find_sensitivity
from pqm.running.series import Series

ROUTES = {
    "tables": "bounds",
    "prices": "elimination",
    "prices with no cuts": "elimination,cuts,implied-rows,splitting",
    "one solve for each": "elimination,bounds",
}
"""The techniques to switch off for each."""

PRICES = {bus: Decimal("1000.50") + 37 * bus * bus for bus in range(1, 15)}


def by_definition(model):
    buses, width = buses_of(model), len(model.columns)
    subsets = (subset for size in range(width + 1) for subset in combinations(range(width), size))
    covers = [
        ({label.partition(">")[0] for label in model.labels(subset)}, model.scaled_cost(subset))
        for subset in subsets
        if not model.violation(subset)
    ]

    def rise(bus, wanted):
        costs = [cost for used, cost in covers if (bus in used) == wanted]
        return model.unscale(min(costs) - min(cost for _, cost in covers)) if costs else None

    return {bus: (rise(bus, True), rise(bus, False)) for bus in buses}


def from_one_optimum(model, off=""):
    optimum = pqm.solve(model, goal="one").optima.placement(0)
    found = find_sensitivity(model, optimum, {}, "bnb", Settings(options={"off": off}))
    assert (found.status, found.message, found.not_reached) == ("complete", "", ())
    return found.rises


def planned(network, backend="bnb", **options):
    result = pqm.solve(pqm.build_model(network, **options))
    return pqm.plan(network, result, sensitivity=True, backend=backend)


@pytest.mark.parametrize("route", ROUTES)
@settings(max_examples=25)
@given(model=cover_models(), data=st.data())
def test_each_route_gives_the_rises_of_the_definition(route, model, data):
    assume(not model.unmeetable_rows())
    if data.draw(st.booleans()):
        model = replace(model, costs=tuple(data.draw(st.sampled_from(MONEY)) for _ in model.costs))
    assert from_one_optimum(model, ROUTES[route]) == by_definition(model)


def test_bnb_needs_no_solve_for_each_bus(monkeypatch):
    monkeypatch.delattr(Series, "solve")
    assert planned(pqm.load("ieee14"), costs=PRICES).sensitivity.status == "complete"


@settings(max_examples=60)
@given(data=st.data(), backend=st.sampled_from(["bnb", "bnb", "brute"]), listed=st.booleans())
def test_plans_give_the_rises_of_the_definition_under_every_option(data, backend, listed):
    passive = {"zero_injection": [0, 2, 3]}
    options = data.draw(
        st.sampled_from(
            [
                {"existing": [1]},
                {"redundancy": 2},
                {"line_outage": True},
                {"observe": [0, 3]},
                {"within": 2},
                {"cheapest": 3},
                {"channels": 1},
                {"channels": 2},
                passive,
                passive | {"redundancy": 2},
                passive | {"zero_injection_rule": "matching"},
            ]
        )
    )
    size, lines = (5, 4) if "channels" in options else (7, 9)
    network = pqm.load(nx.gnm_random_graph(size, lines, seed=data.draw(st.integers(0, 999))))
    options = options | {"costs": {bus: data.draw(st.integers(0, 4)) for bus in network.buses}}
    options |= data.draw(st.sampled_from([{}, {"require": [4]}, {"forbid": [4]}]))
    try:
        model = pqm.build_model(network, **options)
    except pqm.InputError as error:
        assume("--" in str(error))
        raise
    result = pqm.solve(model)
    with pytest.MonkeyPatch.context() as patch:
        if model.by_rule and not listed:
            patch.setattr(type(model), "listing", lambda *_: None)
            patch.setattr(type(model.generated_rows()), "add_obvious", lambda *_: None)
        found = pqm.plan(network, result, sensitivity=True, backend=backend).sensitivity
    assert (found.message, found.rises) == ("", by_definition(model))


def test_sags():
    plan = planned(pqm.load("ieee14"), sag_threshold=0.5, costs=PRICES)
    assert plan.sensitivity.rises == by_definition(plan.model)


@pytest.mark.parametrize("name", [name for name in EVERY_BACKEND if "-" not in name or "bnb" in name])
def test_every_backend_gives_the_same_rises(name):
    installed(name)
    model = pqm.CoverModel.build("abc", [[0, 1], [1, 2]], costs=[2, 3, 4])
    assert planned(model, name).sensitivity.rises == {"a": (2, 0), "b": (0, 3), "c": (3, 0)}


def reversing(alter):
    class Altered(Bnb):
        def reverse(self, model, search, optimum, columns):
            return alter(super().reverse(model, search, optimum, columns), set(optimum))

    return Altered


def too_dear(answers, optimum):
    answers = list(answers)
    lost = next(each for each in answers if each.column in optimum)
    spare = min(set(range(14)) - optimum - set(lost.changes))
    return [Reversal(lost.column, (*lost.changes, spare)), *answers]


@pytest.mark.parametrize(
    ("alter", "reason"),
    [
        (lambda answers, _: [each._replace(changes=[each.column]) for each in answers], "uncovered"),
        (lambda answers, _: [each._replace(changes=[]) for each in answers], "did not reverse"),
        (lambda answers, _: [each._replace(changes=[99]) for each in answers], "names a column"),
        (too_dear, "its other answers rule out"),
    ],
)
def test_a_false_answer_leaves_no_figure(alter, reason):
    found = planned(pqm.load("ieee14"), reversing(alter), costs=PRICES).sensitivity
    assert (found.status, found.rises, len(found.not_reached)) == ("error", {}, 14)
    assert reason in found.message


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), pqm.LimitReached("time limit")])
def test_a_stop_keeps_what_is_proven_and_marks_the_rest(stop):
    def stopping(answers, _):
        yield next(answers)
        raise stop

    plan = planned(pqm.load("ieee14"), reversing(stopping), costs=PRICES)
    found, table = plan.sensitivity, plan.to_frames()["sensitivity"].set_index("bus")
    assert found.status == "limit" and 0 < len(found.rises) == 14 - len(found.not_reached) < 14
    assert found.rises.items() <= planned(pqm.load("ieee14"), costs=PRICES).sensitivity.rises.items()
    assert set(table.loc[list(found.not_reached), "required"]) == {"not reached"}


def test_the_command_shows_it_everywhere(run_pqm, tmp_path):
    (tmp_path / "lines.csv").write_text("from,to\nA,B\nB,C\nC,D\n")
    (tmp_path / "costs.csv").write_text("bus,cost\nA,10\nB,12.5\nC,1500\nD,7\n")
    asked = "plan", "lines.csv", "--costs", "costs.csv", "--forbid", "C", "--sensitivity"
    done = run_pqm(*asked, "--json", "--output", "p.xlsx", "--curve-time", 0)
    assert json.loads(done.stdout)["sensitivity"] == {
        "A": {"required": "0", "forbidden": "2.5"},
        "B": {"required": "2.5", "forbidden": "0"},
        "C": {"required": None, "forbidden": "0"},
        "D": {"required": "0", "forbidden": None},
    }
    assert list(openpyxl.load_workbook(tmp_path / "p.xlsx")["sensitivity"].values)[1:] == [
        ("D", None, 0, "impossible"),
        ("A", None, 0, 2.5),
        ("B", None, 2.5, 0),
        ("C", None, "impossible", 0),
    ]
    assert "No placement if forbidden (1): D" in run_pqm(*asked).stdout


def test_the_picture_and_the_page_show_it(tmp_path):
    plan = planned(pqm.CoverModel.build("abc", [[0, 1], [1, 2]], costs=[2000, 3000, 4321]))
    plan.plot(tmp_path / "p.svg")
    plan.write_tables(tmp_path / "p.html")
    assert all(text in (tmp_path / "p.svg").read_text() for text in ("dearest to lose", ">3,321<"))
    assert '["b","0","3,321"]' in (tmp_path / "p.html").read_text()


def test_the_command_marks_what_a_stopped_search_leaves(run_pqm):
    done = run_pqm("plan", "ieee14", "--sensitivity", "--backend", "brute", "--max-solutions", 2, "--json")
    facts = json.loads(done.stdout)
    assert (done.returncode, facts["sensitivity"], len(facts["sensitivity_not_reached"])) == (3, {}, 14)


def test_a_budget_is_refused_by_name():
    with pytest.raises(pqm.InputError, match="--sensitivity with --budget"):
        planned(pqm.load("ieee14"), budget=2)
