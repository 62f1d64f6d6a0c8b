"""Certificates that state a rule of zero injection: what the checker accepts is what the rule defines."""

import json
import random
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from functools import cache
from types import ModuleType

import pytest
from certificate_support import asking_at_random
from random_proofs import Builder
from rule_oracles import observes, random_grid, subsets, survives

import pqm
from pqm.bench.networks import shuffled
from pqm.certificates.checker.lines import RULE_WORDS
from pqm.certificates.printing import checker_source
from pqm.certificates.writing import certificate_lines, proof_by_rule
from pqm.contract.settings import Settings
from pqm.contract.terms import Goal
from pqm.formulation import injection_model, injection_rows
from pqm.formulation.sieve import Sieve
from pqm.running.certifying import count_or_stop
from pqm.support.errors import LimitReached

WORDS = ["optima", "optima", "within", "cheapest", "cover"]
CASES = 420


def checker_with(old="", new=""):
    """The printed file, with a fault planted in it."""
    source = checker_source()
    assert not old or source.count(old) == 1
    module = ModuleType("planted")
    exec(source.replace(old, new), vars(module))
    return module


def wanted_by_rule(model, valid):
    costs = sorted(map(model.scaled_cost, valid))
    word, [terms] = model.question.statement(model) or ("within", [(0, 0, 1)])
    if word == "cheapest":
        ceiling = costs[: terms[0]][-1]
    else:
        ceiling = costs[0] + terms[0] + costs[0] * terms[1] // terms[2]
    return costs[0], sorted(each for each in valid if model.scaled_cost(each) <= ceiling)


def random_case(draw):
    """A certificate with some rows, a few of them false, and what brute force says of its rule."""
    by_hand = draw.random() < 0.4
    grid = network, passive, rule, redundancy = random_grid(draw, (3, 5) if by_hand else (5, 8))
    size, word = len(network.buses), draw.choice(WORDS)
    fixed = draw.sample(range(size), draw.choice([0, 0, 1, 2]))
    chosen = [each for each in subsets(size) if {*fixed[1:]} <= {*each} and not {*fixed[:1]} & {*each}]
    if not (valid := [each for each in chosen if survives(*grid, each)]):
        return random_case(draw)
    model = pqm.build_model(
        network,
        zero_injection=[network.buses[bus] for bus in passive],
        zero_injection_rule=rule,
        redundancy=redundancy,
        costs=dict(zip(network.buses, draw.choices(draw.choice([[1], [1, 2], [0, 1]]), k=size), strict=True)),
        forbid=[network.buses[bus] for bus in fixed[:1]],
        require=[network.buses[bus] for bus in fixed[1:]],
    )
    model = asking_at_random(model, draw, word)
    share = draw.choice([0.3, 0.7, 1])
    rows = [row for row in model.rows if draw.random() < share]
    if draw.random() < 0.25:
        rows.append(draw.choice(subsets(size)[1:]))
    all_true = not any(observes(network, passive, rule, set(range(size)) - set(row)) for row in rows)
    labels = tuple(map(str, rows))
    plain = replace(model.plain(), rows=tuple(rows), demands=(redundancy,) * len(rows), row_labels=labels)
    proofs = []
    if by_hand:
        proofs.append([line + "\n" for line in Builder(plain, draw, cost_alone=word == "cover").lines])
    else:
        count_or_stop(plain, Settings(), proofs.append, Goal.ONE if word == "cover" else Goal.COUNT)
    data = "".join(certificate_lines(model, proof_by_rule(plain, proofs[0]))).encode()
    return data, word, all_true, *wanted_by_rule(model, valid)


@cache
def cases():
    draw = random.Random(22)
    return [random_case(draw) for _ in range(CASES)]


def outcome(checker, data, word, all_true, cost, wanted):
    """Why it was refused, or else whether the answer is right."""
    try:
        reader = checker.Checker(data)
        labels = reader.read_model().labels
        found = reader.answer(checker.Taken)
    except checker.Refused as refusal:
        return "wrong" if all_true and "does not need" in str(refusal) else str(refusal)
    if found.cost != cost or not all_true:
        return "wrong"
    if word == "cover":
        return "right" if found.count is None else "wrong"
    again = checker.Checker(data)
    again.read_model()
    members = sorted(pqm.OptimaSet(labels, checker.to_diagram(found.count)).placements())
    return "right" if members == wanted and again.answer().count == len(wanted) else "wrong"


def test_an_accepted_certificate_gives_what_the_rule_defines():
    checker, accepted, refusals = checker_with(), Counter(), Counter()
    for data, word, *truth in cases():
        verdict = outcome(checker, data, word, *truth)
        assert verdict != "wrong", data.decode()
        refusals[verdict.split(" row ")[0]] += 1
        if verdict == "right":
            accepted.update({word, *(line.split()[0] for line in data.decode().splitlines())})
    assert [word for word in {*WORDS, *RULE_WORDS} if accepted[word] < 10] == []
    for reason in ("the rule does not need", "it breaks the rule", "none of the covers"):
        assert sum(times for text, times in refusals.items() if text.startswith(reason)) >= 3


FAULTS = {
    "any row is derived": ("not rule.gives(unobserved)", "True"),
    "a row's own buses are taken for unobserved": ("if rule.near[bus] <= row}", "}"),
    "a derived row demands too much": ("[rule.redundancy] * len(rows)", "[rule.redundancy + 1] * len(rows)"),
    "an island needs no monitor": ("self.equations.remove(min(island))", "pass"),
    "a line runs one way": ("near[other].add(one)", "pass"),
    "the rules are one": ('self.by_matching = name == "matching"', "self.by_matching = True"),
    "two buses of an unknown count as one": ("once + twice", "once"),
    "an open unknown is used up": ("is_unknown and vertex & self.open_buses", "False"),
    "an unknown needs no equation": ("return False  # it has no", "pass  # it has no"),
    "a merged unknown forgets a bus": ("one | other if one > 0 else one", "one"),
    "no monitor is lost": ("pending.append((number, losses - 1, 0))", "pass"),
    "a kept monitor observes nothing": ("observed[losses] | seen_by_last", "observed[losses]"),
    "one monitor is as good as several": ("observed[losses] |", "observed[0] |"),
    "what some choice observes is sure": ("reduce(int.__and__, by_branch)", "union(by_branch)"),
    "a given cover is trusted": ("obeys(self.rule, self.question.cover, self.reader.tick)", "True"),
    "the optimum stays that of the rows": (
        "    if has_slack:\n        kept.least",
        "    if False:\n        kept.least",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_planted_in_the_checker_is_caught(fault):
    checker = checker_with(*FAULTS[fault])
    assert any(outcome(checker, *case) == "wrong" for case in cases())


@pytest.mark.parametrize("rule", ["sequential", "matching"])
def test_the_rule_gives_the_buses_that_its_definition_does(rule):
    """On meshes so dense that simplifying leaves something to match."""
    checker, draw, answers = checker_with(), random.Random(1), Counter()
    for _ in range(300):
        dark, passive = range(draw.randint(3, 5)), range(5, 5 + draw.randint(3, 5))
        lines = {(bus, each) for bus in dark for each in draw.sample(passive, 3)}
        lines |= {(each, 10) for each in range(len(dark), 10)}
        network = pqm.Network("mesh", tuple(map(str, range(11))), tuple(lines))
        near = list(map(set, network.near(range(11))))
        truth = observes(network, set(passive), rule, [10])
        assert checker.Rule(rule, near, set(passive), 1).gives(set(dark)) == truth
        answers[truth] += 1
    assert answers[False] >= 20 and (answers[True] >= 20 or rule == "sequential")


@pytest.fixture(params=["listed", "generated"])
def rows(request, monkeypatch):
    if request.param == "generated":
        monkeypatch.setattr(injection_model.InjectionModel, "listing", lambda *_: None)
        monkeypatch.setattr(injection_rows, "_FIRST_SETS", 1)


def ieee30(**options):
    return pqm.build_model(pqm.load("ieee30"), **{"zero_injection": "auto", **options})


@pytest.mark.parametrize(
    ("options", "cost", "count"),
    [
        ({}, 7, 80),
        ({"zero_injection_rule": "matching", "redundancy": 2}, 14, 105),
        ({"within": 1}, 7, 2249),
        ({"cheapest": 81}, 7, 2249),
    ],
)
def test_a_stored_certificate_verifies_a_set_in_any_order_of_buses(rows, tmp_path, options, cost, count):
    model = ieee30(**options)
    assert pqm.solve(shuffled(model, 3), certificate=tmp_path / "proof").certified == "set"
    found = pqm.verify(model, pqm.solve(model).optima, certificate=tmp_path / "proof")
    assert (found.verdict, found.cost, found.claimed) == ("verified", cost, count)


def test_a_reviewer_learns_the_rule_and_a_cost_alone(tmp_path):
    model = ieee30(redundancy=2)
    assert pqm.solve(model, goal="one", certificate=tmp_path / "proof").certified == "cost"
    (tmp_path / "check.py").write_text(checker_source())
    printed = subprocess.check_output([sys.executable, "-I", "-S", "check.py", "proof"], cwd=tmp_path)
    assert json.loads(printed) == {"cost": "14", "count": None, "redundancy": 2, **model.aim.facts()}


def test_a_count_that_is_stopped_leaves_a_certificate_of_the_cost(tmp_path, monkeypatch):
    def give_up(*_):
        raise LimitReached("time limit")

    monkeypatch.setattr(injection_model.InjectionModel, "listing", lambda *_: None)
    monkeypatch.setattr(Sieve, "valid_members", give_up)
    result = pqm.solve(ieee30(), certificate=tmp_path / "proof")
    assert (result.status, result.certified) == ("limit", "cost")
    found = pqm.verify(ieee30(), result.optima, claim="optimal", certificate=tmp_path / "proof")
    assert (found.verdict, found.cost) == ("verified", 7)
    assert pqm.verify(ieee30(), result.optima, certificate=tmp_path / "proof").verdict == "inconclusive"


def test_a_certificate_is_held_to_the_users_network_and_rule(tmp_path):
    pqm.solve(ieee30(), certificate=tmp_path / "proof")
    network = pqm.load("ieee30")
    wired = replace(network, circuits=(*network.circuits, (0, 29)))
    for model, cause in (
        (ieee30(zero_injection_rule="matching"), "it is for the sequential rule"),
        (ieee30(redundancy=2), "it is for --redundancy 1"),
        (ieee30(zero_injection=[6, 9, 22, 25, 27]), "has zero injection at 28"),
        (pqm.build_model(wired, zero_injection="auto"), "has a line from 1 to 30"),
        (ieee30().plain(), "it is for --zero-injection"),
        (ieee30(forbid=[1]), "1 is not required or forbidden alike"),
    ):
        with pytest.raises(pqm.InputError, match=f"made for another model: .*{cause}"):
            pqm.verify(model, certificate=tmp_path / "proof")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("certificate 2", "certificate 1", "this version of the format has no such line"),
        ("rows ; ;", "rows 1 ; 1 ; 0", "it has further rows"),
        ("sequential 1", "sequential 0", "the redundancy is 0"),
        ("sequential 1", "sequential 99999999999", "more than the number of buses"),
        ("sequential 1 ;", "sequential 1 ; 30", "there is no such bus"),
        ("network 0", "network 30", "there is no such bus"),
        ("network 0", "network", "do not pair up"),
        ("\nderive", "\nbudget 1 0 ;\ntrade 1 1\nderive", "not defined with a budget"),
    ],
)
def test_a_damaged_statement_of_the_rule_is_refused(tmp_path, old, new, cause):
    pqm.solve(ieee30(), certificate=(path := tmp_path / "proof"))
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(pqm.InputError, match=cause):
        pqm.verify(ieee30(), certificate=path)


def test_a_certificate_of_the_listed_rows_still_verifies(tmp_path):
    pqm.solve(ieee30().plain(), certificate=tmp_path / "proof")
    assert (tmp_path / "proof").read_text().startswith("pqm-certificate 1\n")
    found = pqm.verify(ieee30(), certificate=tmp_path / "proof")
    assert (found.verdict, found.cost, found.claimed) == ("verified", 7, 80)


def test_verify_refutes_a_search_whose_sieve_loses_optima(monkeypatch):
    def first_half(sieve):
        kept = list(valid_members(sieve).placements())
        return pqm.OptimaSet.from_placements(ieee30().columns, kept[:40])

    valid_members = Sieve.valid_members
    monkeypatch.setattr(injection_model.InjectionModel, "listing", lambda *_: None)
    monkeypatch.setattr(Sieve, "valid_members", first_half)
    found = pqm.verify(ieee30())
    assert (found.verdict, len(found.missing)) == ("refuted", 40)
