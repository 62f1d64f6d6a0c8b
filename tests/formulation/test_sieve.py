"""The sieve keeps exactly the members that obey the rule, as it is defined."""

import random
from collections import Counter

import pytest
from rule_oracles import random_diagram, random_grid, survives

import pqm
from pqm.formulation import list_sieve, sieve_order
from pqm.formulation.sieve import offender, valid_members
from pqm.model.injection import InjectionRule, ZeroInjection


def aim_of(network, passive, rule, redundancy):
    buses = tuple(network.near(range(len(network.buses))))
    chosen = InjectionRule(rule)
    return ZeroInjection(network.buses, network.buses, buses, frozenset(passive), chosen, redundancy)


@pytest.mark.parametrize("ordered", [False, True])
def test_any_set_is_sieved_as_brute_force_would(ordered, monkeypatch):
    monkeypatch.setattr(sieve_order, "_FEW_OPEN", 0 if ordered else 99)
    draw, mixed = random.Random(ordered), Counter()
    for _ in range(170):
        grid = network, _, rule, redundancy = random_grid(draw)
        diagram = random_diagram(draw, range(len(network.buses)), 0.2 + 0.15 * redundancy)
        members = pqm.OptimaSet(network.buses, diagram)
        listed = list(members.placements())
        valid = [each for each in listed if survives(*grid, each)]
        as_list = pqm.OptimaSet.from_placements(network.buses, listed)
        aim = aim_of(*grid)
        assert sorted(valid_members(aim, members).placements()) == sorted(valid)
        kept = valid_members(aim, as_list)
        assert kept.is_list and list(kept.placements()) == valid
        for found in (offender(aim, members), offender(aim, as_list)):
            assert found in set(listed) - set(valid) if valid != listed else found is None
        mixed[rule, redundancy] += 0 < len(valid) < len(listed)
    assert len(+mixed) == 6


def test_a_diagram_may_be_deeper_than_the_stack():
    """On a star of zero-injection buses, any one monitor will do. Only the empty placement fails."""
    size = 1100
    network = pqm.Network("star", tuple(map(str, range(size))), tuple((0, bus) for bus in range(1, size)))
    chain = [(((), ()), ((0,), ())), *((((), (bus - 1,)), ((bus,), (bus - 1,))) for bus in range(1, size))]
    members = pqm.OptimaSet(network.buses, chain)
    assert valid_members(aim_of(network, range(1, size), "sequential", 1), members).count == 2**size - 1


@pytest.mark.parametrize(("rule", "redundancy"), [("sequential", 1), ("matching", 1), ("sequential", 2)])
def test_a_long_list_is_judged_part_by_part_as_it_would_be_one_by_one(rule, redundancy, monkeypatch):
    monkeypatch.setattr(list_sieve, "_CELLS_PER_BATCH", 118 * 200)
    model = pqm.build_model(
        pqm.load("ieee118"), zero_injection="auto", zero_injection_rule=rule, redundancy=redundancy
    )
    optima, draw = pqm.solve(model, goal="count").optima, random.Random(0)
    listed = [optima.placement(draw.randrange(optima.count)) for _ in range(300)]
    spared = listed[0][::9]
    listed[::2] = [tuple(sorted({*each} - {draw.choice(spared)})) for each in listed[::2]]
    valid = [each for each in listed if not model.violation(each)]
    assert 150 <= len(valid) < 300
    members = pqm.OptimaSet.from_placements(model.columns, listed)
    assert list(valid_members(model.aim, members).placements()) == valid
