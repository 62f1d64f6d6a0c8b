import json
from dataclasses import replace

import pytest
from bench_support import write_suite
from planting import RING
from pqm_backends.bnb.search.solving import Pass

import pqm
from pqm.bench import campaign, certification
from pqm.bench.measurements import load_measurements
from pqm.bench.recommendation import recommend
from pqm.bench.storage import Store
from pqm.bench.suite import Job, read_suite
from pqm.bench.tables import correctness_table
from pqm.certificates.checking import FailedStep
from pqm.contract.settings import Settings
from pqm.support.errors import LimitReached

JOB = Job(
    group="", network="ring", name="bnb", backend="bnb", settings=Settings(time_limit=60), seed=1, repeat=1
)
OPEN = {"verdict": "inconclusive", "faults": []}


def test_a_lone_engine_is_certified_even_after_ctrl_c_during_the_certificate(tmp_path, monkeypatch):
    suite, store = read_suite(str(write_suite(tmp_path, ["bnb"]))), Store(tmp_path / "out")

    def interrupt(*_):
        raise LimitReached("interrupted")

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(certification, "fresh_certificate", interrupt)
        campaign.run_campaign(suite, store, None, print)
    assert correctness_table(load_measurements(store.folder)).rows[0][-1].text == "unconfirmed"
    assert "confirms" in " ".join(recommend(load_measurements(store.folder))[0].thin)

    campaign.run_campaign(suite, store, None, print)
    measurements = load_measurements(store.folder)
    assert [cell.text for cell in correctness_table(measurements).rows[0][-2:]] == ["certified", "certified"]
    assert "confirms" not in " ".join(recommend(measurements)[0].thin)
    assert not (store.folder / "evidence").exists()


def test_every_backend_is_held_to_the_certificate():
    true = pqm.solve(RING)
    members = list(true.optima.placements())

    def listing(placements):
        return {"optima": pqm.OptimaSet.from_placements(RING.columns, placements), "count": len(placements)}

    claims = {
        "true": {},
        "counter": {"optima": None},
        "one": {"goal": pqm.Goal.ONE, "count": None},
        "stopped": {"status": pqm.Status.LIMIT},
        "miscounts": {"optima": None, "count": 15},
        "dear": {"cost": 4},
        "drops": listing(members[1:]),
        "swaps": listing([members[1], *members[1:]]),
    }
    results = [replace(true, backend=name, **change) for name, change in claims.items()]
    dispute = {"backend": None, "reason": "nothing shows which is wrong"}
    ruling = certification.certified_ruling(RING, JOB, results, {"verdict": "disagree", "faults": [dispute]})
    faults = {fault["backend"]: fault["witness"] for fault in json.loads(json.dumps(ruling))["faults"]}
    assert (ruling["verdict"], ruling["certified"]) == ("disagree", ["true", "counter", "one"])
    assert list(faults) == ["miscounts", "dear", "drops", "swaps"]
    assert faults["drops"] == list(RING.labels(members[0]))


def test_a_certified_cost_does_not_pass_for_a_certified_set():
    results = [
        replace(pqm.solve(RING), status=pqm.Status.LIMIT),
        replace(pqm.solve(RING, goal="one"), backend="one"),
    ]
    assert certification.certified_ruling(RING, JOB, results, OPEN)["verdict"] == "inconclusive"
    assert certification.certified_ruling(RING, JOB, results[1:], OPEN)["verdict"] == "certified"


@pytest.mark.parametrize(
    ("stop", "reason"), [(LimitReached("time limit"), "time limit"), (FailedStep("x"), "failure: x")]
)
def test_without_a_checked_certificate_nothing_is_certified(monkeypatch, stop, reason):
    def fail(*_):
        raise stop

    monkeypatch.setattr(certification, "fresh_certificate", fail)
    ruling = certification.certified_ruling(RING, JOB, [pqm.solve(RING)], OPEN)
    assert ruling == OPEN | {"certified": [], "uncertified": reason}


def test_the_cost_is_certified_where_the_set_cannot_be(monkeypatch):
    counted, one = pqm.solve(RING), replace(pqm.solve(RING, goal="one"), backend="one")
    dear = replace(one, backend="dear", cost=4)

    def stop(*_):
        raise LimitReached("time limit")

    monkeypatch.setattr(Pass, "gather", stop)
    assert certification.certified_ruling(RING, JOB, [one], OPEN)["verdict"] == "certified"
    ruling = certification.certified_ruling(RING, JOB, [counted, one], OPEN)
    assert ruling == OPEN | {"certified": ["one"], "uncertified": "time limit"}
    faults = certification.certified_ruling(RING, JOB, [one, dear], OPEN)["faults"]
    assert [fault["backend"] for fault in faults] == ["dear"]
