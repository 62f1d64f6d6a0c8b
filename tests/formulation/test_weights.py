"""What a budget weighs, and what it refuses."""

from decimal import Decimal
from pathlib import Path

import pytest
from small_models import ieee

import pqm

FIXTURES = Path(__file__).parents[1] / "fixtures"
PATH = pqm.Network("path", ("1", "2", "3"), ((0, 1), (1, 2)), bus_names={"2": "Mill"})


def weights_of(model):
    return dict(zip(model.row_labels, map(model.question.unscale, model.question.weights), strict=True))


def loads_in(source):
    return weights_of(pqm.build_model(pqm.load(source), budget=1, weights="load"))


def saved(folder, text, name="weights.csv"):
    (folder / name).write_text(text)
    return folder / name


def test_two_monitors_observe_the_known_load_of_ieee14():
    result = pqm.solve(ieee(14, budget=2, weights="load"), "brute")
    assert (result.observed, result.observable, result.count) == (Decimal("246.5"), 259, 1)


@pytest.mark.parametrize(("buses", "total"), [(30, "283.4"), (57, "1250.8"), (118, "4242")])
def test_built_in_cases_have_their_published_total_load(buses, total):
    assert sum(loads_in(f"ieee{buses}").values()) == Decimal(total)


def case(loads, code=""):
    buses = "".join(f"{bus} 1 {load} 0;\n" for bus, load in enumerate(loads, 1))
    return f"mpc.bus = [\n{buses}];\nmpc.branch = [1 2 0 1 0 0 0 0 0 0 1];\n{code}\n"


def test_loads_follow_code_that_rescales_them_and_are_never_negative(tmp_path):
    path = saved(tmp_path, case([100, -7, 0.3], "mpc.bus(:, [3 4]) = mpc.bus(:, [3 4]) / 1e3;"), "c.m")
    assert loads_in(path) == {"1": Decimal("0.1"), "2": 0, "3": Decimal("0.0003")}
    assert loads_in(saved(tmp_path, case([1, 2], "mpc.bus(:, 4) = mpc.bus(:, 4) * 2;"), "c.m"))["2"] == 2


@pytest.mark.parametrize(
    "code", ["mpc.bus(1, 3) = mpc.bus(1, 3) * 2;", "if x\nmpc.bus(:, PD) = mpc.bus(:, PD) * 2;\nend"]
)
def test_loads_that_code_may_have_changed_are_refused(tmp_path, code):
    with pytest.raises(pqm.InputError, match=r"this code changes mpc\.bus.*--weights load needs loads"):
        loads_in(saved(tmp_path, case([1, 2], code), "c.m"))


def test_raw_loads_in_service_add_up_with_all_their_parts(tmp_path):
    buses = "".join(f"{bus},'B{bus}',138,1\n" for bus in (1, 2))
    loads = "1,'1',1,1,1,5,9,2,9,1,9\n1,'2',1,1,1,0.5\n2,'1',0,1,1,70\n"
    text = f"0,100,33\n\n\n{buses}0\n{loads}0\n0\n0\n1,2,'1',0,0.1\n0\n0\nQ\n"
    assert loads_in(saved(tmp_path, text, "c.raw")) == {"1": Decimal("8.5"), "2": 0}


@pytest.mark.parametrize(
    "text",
    [
        "1,3\n2,0.5\n3,0\n",
        "Bus,Cost,Weight\n1,9,3\n2,9,0.5\n3,9,0\n",
        "Cargas de 2025\n\nBarra;kV;Carga (MW)\n1;138;3\nMill;138;0,5\n3;69;0\nTotal;;3,5\n",
    ],
)
def test_a_table_of_weights_is_read_like_one_of_costs(tmp_path, text):
    model = pqm.build_model(PATH, budget=1, weights=saved(tmp_path, text))
    assert weights_of(model) == {"1": 3, "2": Decimal("0.5"), "3": 0}


def test_flags_name_the_columns(tmp_path):
    path = saved(tmp_path, "summer,at,winter\n1,1,4\n2,2,5\n3,3,6\n")
    model = pqm.build_model(PATH, budget=1, weights=path, bus_column="at", weight_column="winter")
    assert weights_of(model) == {"1": 4, "2": 5, "3": 6}


def test_only_what_must_be_observed_needs_a_weight():
    model = pqm.build_model(PATH, budget=1, observe=[1, 3], weights={1: 2, 3: "0.5"})
    assert weights_of(model) == {"1": 2, "3": Decimal("0.5")}


def test_rows_of_a_plain_problem_have_weights_which_last(tmp_path):
    plain = pqm.CoverModel.build("ab", [[0], [1]], row_labels=["north", "south"])
    model = pqm.build_model(
        plain, budget=2, weights=saved(tmp_path, "Row,Note,Weight\nnorth,x,1\nsouth,y,4\n")
    )
    assert list(pqm.solve(pqm.build_model(model, budget=1), "brute").optima) == [("b",)]


def test_faults_that_the_same_buses_see_add_their_rates(tmp_path):
    sags = saved(tmp_path, "fault,A,B\nf1,0.2,1\nf2,0.3,1\nf3,1,0.2\nunseen,1,1\n", "sags.csv")
    rates = saved(tmp_path, "Fault,Km,Fault rate\nf1,7,2\nf2,7,2\nf3,7,3\n")
    model = pqm.build_model(pqm.load(sags, format="sags"), sag_threshold=0.5, budget=1, weights=rates)
    result = pqm.solve(model, "brute")
    assert (list(result.optima), result.observed, result.observable) == ([("A",)], 4, 7)


def test_the_fault_at_a_bus_goes_by_the_label_of_the_bus():
    model = ieee(14, sag_threshold=0.5, budget=1, weights={bus: bus for bus in range(1, 15)})
    assert model.question.watched_weights == tuple(range(1, 15))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("bus,weight\n1,1\n2,1\n", "no weight for bus 3"),
        ("bus,weight\n1,1\n2,-1\n3,1\n", "line 3: the weight -1 is negative"),
        ("bus,weight\n1,1\n2,high\n3,1\n", "line 3: the weight 'high' is not a number"),
        ("bus,weight\n1,1\n2,1\n3,1\n1,2\n", "line 5: bus 1 already has the weight 1"),
        ("bus,weight\n1,0\n2,0\n3,0\n", "every bus to observe weighs 0"),
        ("bus,load,customers\n1,1,1\n2,1,1\n3,1,1\n", "give its title or number with --weight-column"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, text, complaint):
    with pytest.raises(pqm.InputError, match=complaint):
        pqm.build_model(PATH, budget=1, weights=saved(tmp_path, text))


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"redundancy": 2}, "--budget with --redundancy is not defined"),
        ({"line_outage": True}, "--budget with --line-outage is not defined"),
        ({"zero_injection": "auto"}, "--budget with --zero-injection is not defined"),
        ({"within": 1}, "--budget with --within is not defined"),
        ({"cheapest": 3}, "--budget with --cheapest is not defined"),
        ({"channels": 2}, "--channels with --budget is not defined"),
        ({"require": [1, 2, 3]}, "budget of 2 cannot pay for the required monitors, which cost 3"),
        ({"budget": -1}, "--budget: the amount -1 is negative"),
        ({"budget": None, "weights": "load"}, "--weights needs --budget"),
        ({"weights": "load", "weight_column": 2}, "--weight-column needs --weights FILE"),
        ({"weights": "load", "sag_threshold": 0.5}, "--weights load weighs buses, and here a fault"),
        ({"weights": "loads"}, "loads: no such file; weights are load or a file"),
    ],
)
def test_what_a_budget_refuses(options, complaint):
    with pytest.raises(pqm.InputError, match=complaint):
        ieee(14, **{"budget": 2, **options})


def test_existing_monitors_are_not_paid_from_the_budget():
    result = pqm.solve(ieee(14, budget=0, existing=[4]), "brute")
    assert (result.cost, result.observed) == (0, 6)


def test_a_format_without_loads_says_so():
    with pytest.raises(pqm.InputError, match=r"--weights load needs loads.*give a table"):
        loads_in(FIXTURES / "valley.csv")


def test_anarede_loads_follow_later_cards(tmp_path):
    text = (FIXTURES / "valley.pwf").read_text()
    assert loads_in(FIXTURES / "valley.pwf") == {"1": 0, "2": 0, "3": 10, "4": 0, "5": 0}
    changes = f"DBAR\n{'    3M':58}\n{'    4M':58}  7.5\n99999\nFIM"
    changed = loads_in(saved(tmp_path, text.replace("FIM", changes), "c.pwf"))
    assert (changed["3"], changed["4"]) == (10, Decimal("7.5"))
    with pytest.raises(pqm.InputError, match="a DCAI block changes the loads"):
        loads_in(saved(tmp_path, text.replace("FIM", "DCAI\n99999\nFIM"), "c.pwf"))
    with pytest.raises(pqm.InputError, match=r"needs impedances and generators, which pqm reads only from"):
        pqm.build_model(pqm.load(FIXTURES / "valley.pwf"), sag_threshold=0.5)


def test_dgs_loads_add_up_across_a_closed_coupler(tmp_path):
    text = (FIXTURES / "valley.dgs").read_text()
    text = text.replace("  44;Free", "  45;Cub;23;0;61\n  46;Cub;26;0;62\n  47;Cub;21;0;63\n  44;Free")
    text += "$$ElmLod;ID(a:40);plini(r);scale0(r);outserv(i)\n61;2,5;2;0\n62;1;;0\n63;9;1;1\n"
    assert loads_in(saved(tmp_path, text, "c.dgs")) == {"1": 0, "2": 0, "3": 6, "4": 0, "5": 0}
    with pytest.raises(pqm.InputError, match="plini should be a number"):
        loads_in(saved(tmp_path, text.replace("plini", "slini"), "c.dgs"))


def test_ucte_loads():
    pytest.importorskip("pypowsybl")
    loads = loads_in(FIXTURES / "valley.uct")
    assert {bus: load for bus, load in loads.items() if load} == {"FVAL3_11": 10, "BVAL5_21": 10}
