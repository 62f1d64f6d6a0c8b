"""The differential campaign finds a planted fault, shrinks it and saves it."""

from experiments import campaign, certified_campaign, paper_tables
from experiments.cut_strategies import compared
from experiments.helpers.panel import Panel
from experiments.helpers.result_pages import RESULTS
from pqm import fuzz, load
from pqm.contract.terms import Status
from pqm.model.generators import generate
from pqm.running.solving import solve


def test_a_clean_campaign(tmp_path):
    assert campaign.main(["--models", "12", "--seed", "1", "--output", str(tmp_path / "campaign.md")]) == 0
    assert "and an outside solver | 12 |" in (tmp_path / "campaign.md").read_text(encoding="utf-8")
    assert not list(tmp_path.glob("*.json"))


def test_a_planted_fault_is_found_shrunk_and_saved(tmp_path, monkeypatch):
    panel = Panel(["bnb", "bnb-classic", "cpsat-native"])
    classic = type(panel.backends["bnb-classic"])
    honest = classic.solve

    def forgets_its_third_optimum(self, model, search):
        status = honest(self, model, search)
        del search.placements[2:3]
        return status

    monkeypatch.setattr(classic, "solve", forgets_its_third_optimum)
    monkeypatch.setattr(campaign, "MOST_SHRUNK", 1)
    monkeypatch.setattr(campaign, "MOST_COLUMNS", 10)
    tally = campaign.run_campaign(panel, 31, 0, tmp_path)
    (saved,), (finding,) = tmp_path.glob("*.json"), tally.findings
    assert tally.facts["faulty"] and tally.facts["agreed"] == 31 - tally.facts["faulty"]
    assert {question for _, question in tally.models} == {"optima", "within", "cheapest", "budget"}
    assert "bnb-classic " in finding and f"pqm fuzz bnb-classic --replay {saved.name}" in finding
    assert len(load(saved).columns) <= 4
    assert fuzz("bnb-classic", replay=load(saved)).verdict == "passed"  # its process has no planted fault


def test_a_model_whose_certificate_fails_is_shrunk_and_saved(tmp_path, monkeypatch):
    honest = certified_campaign.put_in_order

    def overstates_the_cost(model, search):
        honest(model, search)
        search.optimum += len(model.columns) > 2

    monkeypatch.setattr(certified_campaign, "put_in_order", overstates_the_cost)
    monkeypatch.setattr(certified_campaign, "SIZES", {"grid": (30, 30)})
    (fault,) = certified_campaign.run_campaign(1, 0, tmp_path).faults
    (saved,) = tmp_path.glob("*.json")
    assert "proves another cost" in fault and len(load(saved).columns) == 3


def test_the_paper_s_second_table_as_committed(monkeypatch):
    monkeypatch.setattr(paper_tables, "BACKENDS", ("bnb", "cpsat-native"))
    table = paper_tables.comparison("degree")
    assert "| IEEE 30 | 12 | 12 | 4 | 4 | 21 | none |" in table
    assert table in (RESULTS / "paper-tables.md").read_text(encoding="utf-8")


def test_a_stopped_plain_run_gives_only_a_lower_bound():
    model = generate("lattice", 4, 0)
    whole, part = solve(model, "highs"), solve(model, "highs", cuts="plain", max_solutions=1)
    assert part.status is Status.LIMIT
    assert compared(whole, part)[-1].startswith("over ") and not compared(whole, whole)[-1].startswith("over")
