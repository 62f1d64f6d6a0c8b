import pytest
from certificate_support import answer
from pqm_backends.bnb.search.solving import Pass
from small_models import ieee

import pqm
from pqm.referee.faults import Fault
from pqm.running import solving
from pqm.support.errors import LimitReached


@pytest.mark.parametrize("goal", ["all", "count"])
def test_solve_writes_a_certificate(tmp_path, goal):
    result = pqm.solve(ieee(57), goal=goal, certificate=tmp_path / "x.cert")
    assert (result.certificate, result.certified) == (str(tmp_path / "x.cert"), "set")
    assert answer((tmp_path / "x.cert").read_bytes()) == (17, 3348)


@pytest.mark.parametrize("question", [{}, {"within": 1}, {"cheapest": 9}])
def test_one_optimum_comes_with_a_certificate_of_the_cost_alone(tmp_path, question):
    model = pqm.build_model(pqm.load("ieee57"), **question)
    result = pqm.solve(model, goal="one", certificate=tmp_path / "x.cert")
    assert (result.status, result.certified) == ("complete", "cost")
    assert answer((tmp_path / "x.cert").read_bytes()) == (17, None)


@pytest.mark.parametrize("question", [{}, {"within": 1}, {"cheapest": 9}])
def test_a_count_that_stops_after_the_cost_certifies_that(tmp_path, monkeypatch, question):
    def stop(*_):
        raise LimitReached("time limit")

    monkeypatch.setattr(Pass, "gather", stop)
    result = pqm.solve(pqm.build_model(pqm.load("ieee57"), **question), certificate=tmp_path / "x.cert")
    assert (result.status, result.certified, result.to_dict()["certified"]) == ("limit", "cost", "cost")
    assert answer((tmp_path / "x.cert").read_bytes()) == (17, None)


def test_the_command_says_when_a_certificate_holds_only_the_cost(run_pqm):
    done = run_pqm("solve", "ieee14", "--goal", "one", "--certificate", "x.cert")
    assert "x.cert, which proves the optimal cost alone" in done.stdout


def test_any_labels_and_a_model_with_no_cover_are_written(tmp_path):
    model = pqm.CoverModel.build(["São\nBrás", '"; 1'], [[0, 1], []])
    assert pqm.solve(model, certificate=tmp_path / "x.cert").status == "infeasible"
    outcome = pqm.verify(model, [], certificate=tmp_path / "x.cert")
    assert (outcome.verdict, outcome.cost) == ("verified", None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"backend": "highs"}, "highs writes no certificate"),
        ({"backend": "bnb-assisted"}, "bnb-assisted writes no certificate"),
        ({"certificate": "nowhere/x.cert"}, "there is no folder"),
    ],
)
def test_what_cannot_be_certified_is_refused_before_the_search(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(pqm.InputError, match=cause):
        pqm.solve(ieee(14), **{"certificate": "x.cert"} | arguments)
    assert not list(tmp_path.iterdir())


def test_an_answer_that_the_referee_refutes_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(solving, "own_fault", lambda *_: Fault("bnb", "is wrong"))
    result = pqm.solve(ieee(14), certificate=tmp_path / "x.cert")
    assert (result.status, result.certificate, list(tmp_path.iterdir())) == ("error", None, [])


@pytest.mark.parametrize(("stop", "status"), [(KeyboardInterrupt, "limit"), (KeyError, "error")])
def test_a_stop_while_writing_keeps_the_older_file(tmp_path, stop, status):
    def proof():
        yield "force\n"
        raise stop

    (tmp_path / "x.cert").write_text("older")
    result = solving.with_certificate(
        pqm.solve(ieee(14)), tmp_path / "x.cert", ieee(14), [proof()], solving.Limits()
    )
    assert (result.status, result.certificate) == (status, None)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["older"]


def test_a_stopped_run_says_that_it_left_no_file(run_pqm, tmp_path):
    done = run_pqm("solve", "ieee300", "--certificate", "x.cert", "--time-limit", "1e-9")
    assert (done.returncode, list(tmp_path.iterdir())) == (3, [])
    assert "x.cert: not written: time limit" in done.stderr


def test_the_certificate_replaces_no_other_file_of_the_command(run_pqm, tmp_path):
    (tmp_path / "lines.csv").write_text("1,2\n")
    done = run_pqm("solve", "lines.csv", "--certificate", "./lines.csv")
    assert (done.returncode, (tmp_path / "lines.csv").read_text()) == (2, "1,2\n")
