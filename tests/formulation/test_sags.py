"""Placement by voltage sags, held to a direct solve of the faulted network."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rule_oracles import subsets

import pqm
from pqm.formulation.short_circuit import ShortCircuits
from pqm.model.electrical import Branch, Electrical, Generator, Impedances, ThreeWinding


def network_of(size, branches, generators, three_windings=()):
    data = Impedances(branches, generators, three_windings)
    circuits = tuple((int(branch.one), int(branch.other)) for branch in branches)
    electrical = Electrical(list, partial(Impedances, *data), list)
    return pqm.Network("drawn", tuple(map(str, range(size))), circuits, electrical=electrical)


def faulted_voltages(size, branches, generators, reactance, faulted):
    """Kirchhoff's laws with the faulted node at zero, and generators as unit sources behind reactances."""
    admittances, currents = np.zeros((size, size), dtype=complex), np.zeros(size, dtype=complex)
    for one, other, impedance, _ in branches:
        ends = [int(one), int(other)]
        admittances[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / impedance
    for bus, rating in generators:
        admittances[int(bus), int(bus)] += rating / (1j * reactance)
        currents[int(bus)] += rating / (1j * reactance)
    admittances[faulted], currents[faulted] = np.eye(size)[faulted], 0
    return np.abs(np.linalg.solve(admittances, currents))


def direct_table(size, branches, generators, reactance, line_faults):
    table = [faulted_voltages(size, branches, generators, reactance, bus) for bus in range(size)]
    for at, (one, other, impedance, is_line) in enumerate(branches):
        for part in range(1, line_faults + 1) if is_line else ():
            t = part / (line_faults + 1)
            halves = [(one, size, t * impedance, True), (size, other, (1 - t) * impedance, True)]
            split = [*branches[:at], *halves, *branches[at + 1 :]]
            table.append(faulted_voltages(size + 1, split, generators, reactance, size)[:size])
    return np.array(table)


def computed_table(network, line_faults, reactance):
    faults = ShortCircuits(network, line_faults, reactance)
    table = np.full((faults.count, len(network.buses)), np.nan)
    for places, voltages in faults.voltages():
        table[places] = voltages
    assert len(set(faults.labels())) == faults.count
    return table


@st.composite
def grids(draw, most):
    size = draw(st.integers(2, most))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    ends = [(bus, random.integers(bus)) for bus in range(1, size)]
    ends += [random.choice(size, 2, replace=False) for _ in range(random.integers(size))]
    branches = [
        Branch(
            str(one), str(other), complex(*random.uniform([0.01, -0.05], [0.1, 0.5])), random.random() < 0.8
        )
        for one, other in ends
    ]
    generators = [Generator(str(bus), random.uniform(0.5, 3)) for bus in random.integers(size, size=3)]
    return size, branches, generators


@given(grids(30), st.integers(0, 3), st.sampled_from([0.1, 0.2]))
@settings(max_examples=30)
def test_voltages_match_a_direct_solve(grid, line_faults, reactance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pqm.formulation.short_circuit._CELLS_PER_BATCH", 1)
        computed = computed_table(network_of(*grid), line_faults, reactance)
    assert computed == pytest.approx(direct_table(*grid, reactance, line_faults), abs=1e-9)


@given(grids(7), st.integers(0, 2), st.sampled_from([0.2, 0.5, 0.8]), st.integers(1, 2))
@settings(max_examples=80)
def test_optima_match_brute_force(grid, line_faults, threshold, redundancy):
    seen = direct_table(*grid, 0.2, line_faults) <= threshold + 1e-9
    visible = seen[seen.any(axis=1)]
    valid = [each for each in subsets(grid[0]) if (visible[:, list(each)].sum(axis=1) >= redundancy).all()]
    build = partial(pqm.build_model, sag_threshold=threshold, line_faults=line_faults, redundancy=redundancy)
    if not valid:
        with pytest.raises(pqm.InputError, match=r"no placement exists.* the fault at "):
            build(network_of(*grid))
        return
    result = pqm.solve(build(network_of(*grid)))
    assert sorted(result.optima.placements()) == [each for each in valid if len(each) == len(valid[0])]
    assert result.to_dict()["sags"]["unseen_faults"] == len(seen) - len(visible)


@pytest.mark.parametrize("star", [(0.1j, 0.01 + 0.2j, -0.02j), (0.25j, 0, 0.5j)])
def test_a_three_winding_transformer_is_its_star(star):
    between = tuple(star[side] + star[(side + 1) % 3] for side in range(3))
    generators = [Generator("0"), Generator("2", 0.5)]
    network = network_of(3, [], generators, [ThreeWinding(("0", "1", "2"), between)])
    legs = [Branch(str(bus), "3", leg or 1e-9j, False) for bus, leg in enumerate(star)]
    expected = direct_table(4, legs, generators, 0.2, 0)[:3, :3]
    assert computed_table(network, 1, 0.2) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "threshold", "line_faults", "cost", "count", "unseen"),
    [
        ("ieee14", 0.7, 0, 2, 14, 0),
        ("ieee57", 0.7, 0, 6, 2400, 0),
        ("ieee118", 0.7, 10, 44, 5_572_800, 38),
        ("ieee300", 0.9, 0, 22, 3_467_059_200, 0),
    ],
)
def test_known_counts_are_certified(name, threshold, line_faults, cost, count, unseen):
    model = pqm.build_model(pqm.load(name), sag_threshold=threshold, line_faults=line_faults)
    outcome = pqm.verify(model)
    assert (outcome.verdict, outcome.cost, outcome.claimed, model.aim.unseen) == (
        "verified",
        cost,
        count,
        unseen,
    )


@pytest.mark.parametrize(
    ("branches", "generators", "message"),
    [
        ([Branch("0", "1", 0.1j, True)], "0", "none feeds bus 2"),
        ([Branch("0", "1", 0j, True)], "02", "from bus 0 to bus 1 has zero impedance"),
        ([Branch("0", "1", 0.1j, True), Branch("0", "1", -0.1j, True)], "02", "the impedances cancel"),
        ([Branch("0", "1", 0.1j, True)], "07", "bus 7, which is not in the bus data"),
    ],
)
def test_networks_without_defined_sags_are_refused(branches, generators, message):
    with pytest.raises(pqm.InputError, match=message):
        pqm.build_model(network_of(3, branches, list(map(Generator, generators))), sag_threshold=0.7)


def test_verify_names_every_fault_that_is_missed_and_not_only_those_with_rows():
    network = pqm.load("ieee14")
    (flaw,) = pqm.verify(pqm.build_model(network, sag_threshold=0.5), [[8]], claim="optimal").flaws
    at_8 = computed_table(network, 0, 0.2)[:, network.buses.index("8")]
    assert flaw.dark == tuple(
        f"bus {bus}" for bus, left in zip(network.buses, at_8, strict=True) if left > 0.5
    )
