import pytest
from small_models import ieee

import pqm
from pqm.contract.registry import find_backend
from pqm.contract.search import Search
from pqm.contract.settings import Settings
from pqm.milp.departure import Departures
from pqm.model.generators import generate


def departures(model, optimum, room):
    """`room` is the weight that the solver's range of costs leaves for each real cost."""
    backend = find_backend("highs")
    backend.max_total_cost = room * sum(model.costs) + len(model.costs)
    return Departures(backend, model, Search(model, Settings()), optimum)


@pytest.mark.parametrize("room", [1, 8, 10_000])
@pytest.mark.parametrize("model", [ieee(57, costs="degree"), generate("mesh", 40, 1, costs="tied")])
def test_a_departure_is_found_exactly_if_one_exists(model, room):
    result = pqm.solve(model)
    uses = result.optima.to_array()
    always, never = set(uses.all(axis=0).nonzero()[0]), set((~uses.any(axis=0)).nonzero()[0])
    sometimes = min(set(range(len(model.columns))) - always - never)
    questions = departures(model, int(result.cost), room)
    assert questions.find(always, never) is None
    assert sometimes in questions.find(always, never | {sometimes})
    assert sometimes not in questions.find(always | {sometimes}, never)


@pytest.mark.parametrize("room", [8, 100, 10_000])
def test_rewards_that_outweigh_a_real_cost_hide_nothing(room):
    # One hub at 200 covers all; its 201 leaves together cost 1 more, and earn 201 rewards.
    star = [[0, leaf] for leaf in range(1, 202)]
    model = pqm.CoverModel.build(map(str, range(204)), [*star, [202, 203]], costs=[200, *[1] * 203])
    questions = departures(model, 201, room)
    assert questions.find([0], range(1, 202)) is None
    assert questions.find([0], range(1, 203)) == (0, 202)
