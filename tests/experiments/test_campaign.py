"""The differential campaign finds a planted fault, shrinks it and replays it."""

import pytest

from experiments import campaign, paper_tables
from experiments.cut_strategies import compared
from experiments.helpers.shrinking import shrink
from experiments.helpers.trials import Panel, load_trial, save_trial
from pqm.contract.terms import Status
from pqm.model.generators import generate
from pqm.running.solving import solve


def test_a_clean_campaign(tmp_path):
    assert campaign.main(["--models", "12", "--seed", "1", "--output", str(tmp_path / "campaign.md")]) == 0
    assert "and an outside solver | 12 |" in (tmp_path / "campaign.md").read_text(encoding="utf-8")
    assert not list(tmp_path.glob("*.json"))


def test_a_planted_fault_is_found_shrunk_and_replayed(tmp_path, monkeypatch, capsys):
    panel = Panel(["bnb", "bnb-classic", "cpsat-native"])
    classic = type(panel.backends["bnb-classic"])
    honest = classic.solve

    def forgets_its_third_optimum(self, model, search):
        status = honest(self, model, search)
        del search.placements[2:3]
        return status

    with monkeypatch.context() as patch:
        patch.setattr(classic, "solve", forgets_its_third_optimum)
        patch.setattr(campaign, "MOST_SHRUNK", 1)
        patch.setattr(campaign, "MOST_COLUMNS", 10)
        tally = campaign.run_campaign(panel, 31, 0, tmp_path)
        (saved,) = tmp_path.glob("*.json")
        assert campaign.main(["--replay", str(saved)]) == 1
    assert tally.facts["faulty"] and tally.facts["agreed"] == 31 - tally.facts["faulty"]
    assert "bnb-classic claims to be complete, but lacks an optimum" in capsys.readouterr().out
    assert len(load_trial(saved)[0].columns) <= 4
    assert campaign.main(["--replay", str(saved)]) == 0


def test_shrinking_keeps_only_what_the_fault_needs():
    def shows_fault(model):
        return 0 in model.costs and any(demand > 1 for demand in model.demands)

    small = shrink(generate("mesh", 30, 0, costs="zero", demand=3, fixed=4), shows_fault)
    assert (small.costs, small.rows, small.demands) == ((0,), ((),), (2,))
    assert not small.fixed_in | small.fixed_out


def test_a_saved_trial_comes_back_whole(tmp_path):
    model, entrants = generate("tree", 9, 0, costs="decimal", demand=2, fixed=4), {"bnb": {"off": "cuts"}}
    save_trial(tmp_path / "trial.json", model, entrants)
    assert load_trial(tmp_path / "trial.json") == (model, entrants)
    (tmp_path / "trial.json").write_text('{"version": 2}')
    with pytest.raises(SystemExit) as leaving:
        campaign.main(["--replay", str(tmp_path / "trial.json")])
    assert leaving.value.code == 2


def test_the_paper_s_second_table_as_committed(monkeypatch):
    monkeypatch.setattr(paper_tables, "BACKENDS", ("bnb", "cpsat-native"))
    table = paper_tables.comparison("degree")
    assert "| IEEE 30 | 12 | 12 | 4 | 4 | 21 | none |" in table
    assert table in (paper_tables.RESULTS / "paper-tables.md").read_text(encoding="utf-8")


def test_a_stopped_plain_run_gives_only_a_lower_bound():
    model = generate("lattice", 4, 0)
    whole, part = solve(model, "highs"), solve(model, "highs", cuts="plain", max_solutions=1)
    assert part.status is Status.LIMIT
    assert compared(whole, part)[-1].startswith("over ") and not compared(whole, whole)[-1].startswith("over")
