import csv
import json
from collections import Counter
from fractions import Fraction
from xml.etree import ElementTree

import openpyxl
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from matplotlib.image import imread
from small_models import cover_models, ieee, optima_by_definition

import pqm

AWKWARD = ("=1+1", "<script>", "007", "$x^$", "São, Brás")


def planned(network, top=5, **options):
    return pqm.plan(network, pqm.solve(pqm.build_model(network, **options), goal="count"), top=top)


def line(buses):
    return pqm.Network("<b>&", tuple(buses), tuple((bus, bus + 1) for bus in range(len(buses) - 1)))


@pytest.mark.parametrize(("buses", "index", "ties"), [(14, 19, 1), (30, 52, 3), (57, 72, 24), (118, 164, 76)])
def test_best_redundancy_index(buses, index, ties):
    plan = planned(pqm.load(f"ieee{buses}"), top=ties + 1)
    assert plan.ties_for_best == ties
    assert [ranked.redundancy_index == index for ranked in plan.top] == [True] * ties + [False]
    assert sum(map(len, plan.observers.values())) == index


@pytest.mark.parametrize("backend", ["bnb", "brute"])
@given(model=cover_models(), top=st.integers(1, 12))
def test_shares_and_rankings_match_plain_enumeration(backend, model, top):
    optima = optima_by_definition(model)
    assume(optima)
    plan = pqm.plan(model, pqm.solve(model, backend), top=top)
    index = {model.labels(each): sum(len(set(each) & set(row)) for row in model.rows) for each in optima}
    uses = Counter(label for labels in index for label in labels)
    assert plan.shares == {label: Fraction(uses[label], len(optima)) for label in model.columns}
    assert plan.monitor_counts == Counter(map(len, optima))
    assert [ranked.redundancy_index for ranked in plan.top] == sorted(index.values(), reverse=True)[:top]
    assert all(index[ranked.buses] == ranked.redundancy_index for ranked in plan.top)
    assert len(set(plan.top)) == len(plan.top)
    assert plan.ties_for_best == list(index.values()).count(max(index.values()))


def test_ieee_14_in_detail():
    plan = planned(pqm.load("ieee14"))
    assert (plan.always, plan.never) == (("2",), ("1", "3", "4", "5", "12", "14"))
    assert plan.chosen == ("2", "6", "7", "9")
    assert plan.observers["4"] == ("2", "7", "9")
    assert plan.dark_if_failed["9"] == ("10", "14")
    assert planned(pqm.load("ieee57"), costs="degree").monitor_counts == {18: 3, 19: 2}


def test_options_change_the_optima_but_not_what_a_monitor_observes():
    network = pqm.load("ieee14")
    assert not any(planned(network, redundancy=2).dark_if_failed.values())
    assert tuple(planned(network, line_outage=True).observers) == network.buses


def test_no_shares_from_part_of_the_optima(run_pqm):
    with pytest.raises(pqm.InputError, match="needs every optimum"):
        pqm.plan(pqm.load("ieee14"), pqm.solve(ieee(14), "highs", max_solutions=2))
    done = run_pqm("plan", "ieee14", "--backend", "highs", "--max-solutions", 2, "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["status"], report["proven"], report["gap"]) == (3, "limit", False, 0)
    assert "shares" not in report


def test_the_command(run_pqm, tmp_path):
    done = run_pqm(
        "plan", "ieee14", "--top", 2, "--choose", 2, "--plot", "p.png", "--output", "t.csv", "--json"
    )
    report = json.loads(done.stdout)
    assert done.returncode == 0
    assert report["chosen"] == report["top"][1]["buses"] == ["2", "6", "8", "9"]
    assert report["shares"]["7"] == {"share": 0.6, "exact": "3/5"}
    assert imread(tmp_path / "p.png").std() > 0
    assert len(list(tmp_path.glob("t*.csv"))) == 7
    assert "as rank 1, but with" in run_pqm("plan", "ieee300").stdout
    assert run_pqm("plan", "ieee14", "--plot", "p.bmp").returncode == 2


def test_names_stay_text_in_every_table(tmp_path):
    plan = planned(line(AWKWARD))
    assert tuple(plan.to_frames()["buses"]["bus"]) == AWKWARD
    plan.write_tables(tmp_path / "t.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx")["buses"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in AWKWARD]
    plan.write_tables(tmp_path / "t.csv")
    with open(tmp_path / "t.csv", encoding="utf-8-sig", newline="") as file:
        assert [row["bus"] for row in csv.DictReader(file)] == ["'=1+1", *AWKWARD[1:]]


def test_huge_counts_keep_every_digit(tmp_path):
    model = pqm.CoverModel.build(map(str, range(150)), [range(at, at + 3) for at in range(0, 150, 3)])
    plan = planned(model)
    assert plan.to_frames()["monitor_counts"]["optima"].tolist() == [3**50]
    plan.write_tables(tmp_path / "t.xlsx")
    assert openpyxl.load_workbook(tmp_path / "t.xlsx")["monitor_counts"]["B2"].value == str(3**50)


@pytest.mark.parametrize(
    ("network", "wanted"),
    [
        (line(AWKWARD), {*AWKWARD, "<b>&", "In no optimum"}),
        (line(["only"]), {"only"}),
        (pqm.Network("islands", tuple("abcde"), ((0, 1),)), set("abcde")),
        (pqm.Network("no lines", tuple("abc"), ()), set("abc")),
        (line(list(map(str, range(500)))), {"always", "sometimes", "never", "Measured line"}),
    ],
)
def test_pictures_show_names_as_text(tmp_path, network, wanted):
    planned(network).plot(tmp_path / "p.svg")
    assert wanted <= set(ElementTree.parse(tmp_path / "p.svg").getroot().itertext())
