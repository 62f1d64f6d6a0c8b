from itertools import product

import numpy as np
import pytest

from pqm.formulation.building import build_model
from pqm.formulation.matrices import paper_matrices
from pqm.model.network import Network
from pqm.readers.loading import load


def test_the_papers_three_bus_example():
    a, bj, bk, d = (
        matrix.toarray().tolist()
        for matrix in paper_matrices(Network("chain", ("1", "2", "3"), ((2, 1), (0, 1))))
    )
    voltages, blank = [[1, 1, 0], [1, 1, 1], [0, 1, 1]], [[0, 0, 0]] * 3
    assert a == [*voltages, [1, 1, 0], [0, 1, 1]]
    assert bj == [*blank, [1, 1, 0], [1, 1, 1]]
    assert bk == [*blank, [1, 1, 1], [0, 1, 1]]
    assert d == [*voltages, [2, 2, 0], [1, 2, 2], [2, 2, 1], [0, 2, 2]]


@pytest.mark.parametrize(
    "network",
    [
        load("ieee14"),
        Network("parallel", tuple("abcd"), ((0, 1), (1, 0), (1, 2))),
        Network("lone", ("a",), ()),
    ],
    ids=lambda network: network.name,
)
def test_d_and_the_model_have_the_same_solutions(network):
    d, model = paper_matrices(network).D, build_model(network)
    assert d.shape == (len(network.buses) + 2 * len(network.circuits), len(network.buses))
    vectors = np.array(list(product((0, 1), repeat=len(network.buses))))
    by_model = [model.violation(np.flatnonzero(x).tolist()) is None for x in vectors]
    assert ((d @ vectors.T) >= 1).all(axis=0).tolist() == by_model


def test_the_rows_of_d_are_those_of_the_model_on_a_large_network():
    network = load("ieee300")
    supports = {tuple(np.flatnonzero(row)) for row in paper_matrices(network).D.toarray()}
    assert supports == set(build_model(network).rows)
