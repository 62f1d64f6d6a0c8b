import re
from decimal import Decimal
from itertools import combinations

import pytest
from fixtures import FOLDER, saved
from hypothesis import given, settings
from hypothesis import strategies as st

from pqm.formulation.building import build_model
from pqm.model.network import Network
from pqm.readers.loading import load
from pqm.support.errors import InputError

CHAIN = Network("chain", ("1", "2", "3"), ((0, 1), (1, 2)))


@st.composite
def plans(draw):
    size = draw(st.integers(2, 6))
    pairs = draw(st.lists(st.sampled_from(list(combinations(range(size), 2))), max_size=10))
    roles = draw(
        st.dictionaries(
            st.integers(0, size - 1), st.sampled_from(["require", "forbid", "existing"]), max_size=3
        )
    )
    options = {
        role: [bus for bus in roles if roles[bus] == role] for role in ("require", "forbid", "existing")
    }
    options |= {"redundancy": draw(st.sampled_from([1, 1, 2, 3])), "line_outage": draw(st.booleans())}
    return Network("n", tuple(map(str, range(size))), tuple(pairs)), options


def meets(network, monitors, *, require, forbid, existing, redundancy, line_outage):
    """The options' definitions, with every outage tried in turn."""

    def least_watchers(circuits):
        return min(
            sum(at == bus or (at, bus) in circuits or (bus, at) in circuits for at in monitors)
            for bus in range(len(network.buses))
        )

    whole = network.circuits
    outages = [whole[:lost] + whole[lost + 1 :] for lost in range(len(whole))] if line_outage else []
    return (
        {*require, *existing} <= set(monitors)
        and set(monitors).isdisjoint(forbid)
        and least_watchers(whole) >= redundancy
        and all(least_watchers(circuits) >= 1 for circuits in outages)
    )


@settings(max_examples=300)
@given(plans())
def test_the_options_together_allow_exactly_what_they_define(plan):
    network, options = plan
    buses = range(len(network.buses))
    subsets = [subset for size in range(len(buses) + 1) for subset in combinations(buses, size)]
    allowed = [subset for subset in subsets if meets(network, subset, **options)]
    if not allowed:
        with pytest.raises(InputError, match="no placement exists"):
            build_model(network, **options)
        return
    model = build_model(network, **options)
    assert [subset for subset in subsets if model.violation(subset) is None] == allowed
    assert model.costs == tuple(int(bus not in options["existing"]) for bus in buses)


def test_degree_costs_count_parallel_circuits_and_terminals_and_are_at_least_one():
    network = Network("n", tuple("abcde"), ((0, 1), (0, 1), (1, 2)), terminals=(1, 2, 3))
    assert build_model(network, costs="degree").costs == (2, 4, 2, 1, 1)


def test_costs_are_exact_and_an_existing_monitor_needs_none():
    model = build_model(CHAIN, costs={1: 0.1, "2.0": Decimal("0.25")}, existing=[3], require="1")
    assert (model.costs, model.cost_decimals, model.fixed_in) == ((10, 25, 0), 2, {0, 2})


def test_a_cost_table_may_list_an_isolated_bus(tmp_path):
    network = load(FOLDER / "valley.m")
    costs = saved(tmp_path, "costs.csv", "bus,cost\n1,1\n2,2\n3,3\n4,4\n5,5\n9,\n")
    assert build_model(network, costs=costs).costs == (1, 2, 3, 4, 5)
    with pytest.raises(InputError, match="--require: bus 9 is isolated"):
        build_model(network, require=[9])


def test_a_merged_bus_answers_to_both_labels():
    assert build_model(load(FOLDER / "valley35.raw"), forbid=["6"]).fixed_out == {2}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"redundancy": 0}, "--redundancy must be at least 1"),
        ({"forbid": [4]}, "chain: --forbid: unknown bus '4'"),
        ({"require": [1], "forbid": [1]}, "both --require and --forbid name bus 1"),
        ({"existing": [2], "forbid": ["2.0"]}, "both --existing and --forbid name bus 2"),
        ({"forbid": [1, 2]}, "bus 1 needs 1 but has 0 (1, 2 forbidden)"),
        ({"redundancy": 3}, "bus 1 needs 3 but has 2, bus 3 needs 3 but has 2"),
        ({"line_outage": True, "forbid": [3]}, "bus 3 without its line to 2 needs 1 but has 0 (3 forbidden)"),
        ({"costs": {1: 1, 2: 1}}, "no cost for bus 3"),
        ({"costs": {1: -1}}, "bus 1: the cost -1 is negative"),
        ({"costs": {"1": 1, "1.0": 2}}, "bus 1 has two different costs"),
        ({"costs": "degrees"}, "degrees: no such file; costs are unit, degree or a file"),
        ({"cost_column": 2}, "need --costs FILE"),
    ],
)
def test_errors_name_the_buses_and_the_reason(options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        build_model(CHAIN, **options)


def test_a_plain_covering_problem_keeps_its_costs_and_takes_the_options_that_apply():
    problem = load(FOLDER / "sets.txt")
    assert build_model(problem) == problem
    model = build_model(problem, costs="unit", existing=[4], forbid=[1])
    assert (model.costs, model.fixed_in, model.fixed_out) == ((1, 1, 1, 0), {3}, {0})
    for options, message in (
        ({"redundancy": 2}, "row 3 needs 2 but has 1"),
        ({"line_outage": True}, "needs a network"),
        ({"costs": "degree"}, "need a network"),
    ):
        with pytest.raises(InputError, match=message):
            build_model(problem, **options)
