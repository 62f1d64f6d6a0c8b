"""The dense search's row prices may only save time."""

from dataclasses import replace
from itertools import count, product
from random import Random

import numpy as np
import pytest
from pqm_backends.bnb.core.part import Part
from pqm_backends.bnb.dense.dense_prices import DensePrices
from pqm_backends.bnb.dense.dense_search import DenseSearch

import pqm
from pqm.certificates.checker.certificate import Checker
from pqm.model.generators import generate

COSTS = {
    "unit": lambda draws: 1,
    "tied": lambda draws: draws.randint(1, 3),
    "nearly tied": lambda draws: 10**11 + draws.randrange(2),
    "far apart": lambda draws: draws.choice([1, 2, 10**6, 10**6 + 1, 10**12]),
}


@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("family", ["dense-mesh", "dense-cover", "sparse-cover"])
def test_prices_lose_no_optimum(family, costs):
    priced_out = 0
    for seed in range(6):
        draws, model = Random(seed), generate(family, 28, seed, demand=1 + seed % 2)
        model = replace(model, costs=tuple(COSTS[costs](draws) for _ in model.costs))
        part, found = Part.of(model, model.costs), []
        for priced in (False, True):
            search = DenseSearch(part, sum(model.costs), lambda: None, priced)
            found.append(sorted(search.optima(sum(model.costs), 10**9).taken.tolist()))
        assert found[0] and found[0] == found[1]
        priced_out += search.priced_out
    assert priced_out


@pytest.mark.parametrize("seed", range(40))
def test_no_prices_however_wild_drop_a_column_of_a_cover_that_fits(seed):
    draws = np.random.default_rng(seed)
    matrix = draws.random((12, 8)) < 0.5
    matrix[np.arange(12), draws.integers(8, size=12)] = True
    costs = draws.integers(1, 4, size=8) * 7 ** (seed % 12) + draws.integers(2, size=8)
    need = np.minimum(matrix.sum(axis=1), draws.integers(3, size=12))
    choices = np.array(list(product((0, 1), repeat=8)))
    covers = choices[(choices @ matrix.T >= need).all(axis=1)]
    room = int((covers @ costs).min())
    wanted = covers[covers @ costs == room].any(axis=0)

    prices = np.floor(2 ** draws.uniform(0, draws.uniform(10, 32, (200, 1)), (200, 12))).astype(np.float32)
    bound, usable = DensePrices(matrix, costs, room), np.tile(costs <= room, (200, 1))
    for _ in range(10):
        prices, usable, _ = bound.narrow(prices, np.tile(need, (200, 1)), usable, np.full(200, room))
    assert usable[:, wanted].all()
    assert not usable.all()


def test_a_certificate_changes_nothing_in_the_search_and_the_checker_keeps_up(tmp_path):
    """With no prices of its own, the checker would need about 35,000 nodes for this mesh."""
    model, path = generate("dense-mesh", 60, 1), tmp_path / "mesh.cert"
    plain, nodes = pqm.solve(model), count()
    assert plain.work["nodes priced out"] and "bound nodes" not in plain.work
    assert pqm.solve(model, certificate=path).work == plain.work
    checker = Checker(path.read_bytes(), nodes.__next__)
    checker.read_model()
    assert checker.answer().count == plain.count
    assert next(nodes) < plain.work["dense nodes"]
