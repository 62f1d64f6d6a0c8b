"""The sieve keeps exactly the members that obey the rule, as it is defined."""

import random
from collections import Counter

import pytest
from rule_oracles import random_diagram, random_grid, survives

import pqm
from pqm.formulation import sieve_order
from pqm.formulation.sieve import Sieve
from pqm.model.injection import InjectionRule, ZeroInjection


def aim_of(network, passive, rule, redundancy):
    buses = tuple(network.near(range(len(network.buses))))
    chosen = InjectionRule(rule)
    return ZeroInjection(network.buses, network.buses, buses, frozenset(passive), chosen, redundancy)


@pytest.mark.parametrize("ordered", [False, True])
def test_any_set_is_sieved_as_brute_force_would(ordered, monkeypatch):
    monkeypatch.setattr(sieve_order, "_FEW_OPEN", 0 if ordered else 99)
    draw, mixed = random.Random(ordered), Counter()
    for _ in range(250):
        grid = network, _, rule, redundancy = random_grid(draw)
        diagram = random_diagram(draw, range(len(network.buses)), 0.2 + 0.15 * redundancy)
        members = pqm.OptimaSet(network.buses, diagram)
        listed = list(members.placements())
        valid = [each for each in listed if survives(*grid, each)]
        as_list = pqm.OptimaSet.from_placements(network.buses, listed)
        assert sorted(Sieve(aim_of(*grid), members).valid_members().placements()) == sorted(valid)
        kept = Sieve(aim_of(*grid), as_list).valid_members()
        assert kept.is_list and list(kept.placements()) == valid
        offender = Sieve(aim_of(*grid), members).offender()
        assert offender in set(listed) - set(valid) if valid != listed else offender is None
        mixed[rule, redundancy] += 0 < len(valid) < len(listed)
    assert len(+mixed) == 6


def test_a_diagram_may_be_deeper_than_the_stack():
    """On a star of zero-injection buses, any one monitor will do. Only the empty placement fails."""
    size = 1100
    network = pqm.Network("star", tuple(map(str, range(size))), tuple((0, bus) for bus in range(1, size)))
    chain = [(((), ()), ((0,), ())), *((((), (bus - 1,)), ((bus,), (bus - 1,))) for bus in range(1, size))]
    sieve = Sieve(aim_of(network, range(1, size), "sequential", 1), pqm.OptimaSet(network.buses, chain))
    assert sieve.valid_members().count == 2**size - 1
