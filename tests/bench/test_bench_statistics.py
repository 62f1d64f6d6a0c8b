import math
from itertools import product

import numpy as np
import pytest
from scipy import stats

from pqm.bench.statistics import performance_ratios, profile, ratio_interval, shifted_geometric_mean


def test_the_shifted_geometric_mean_of_a_worked_example():
    # Shifted by 0.01 these are 0.1, 1 and 80, whose product is 2 cubed.
    assert shifted_geometric_mean([0.09, 0.99, 79.99]) == pytest.approx(1.99)


def test_the_profile_of_a_worked_example():
    never = math.inf
    ratios = performance_ratios([[1, 2], [6, 2], [never, 5], [never, never]])
    assert ratios.tolist() == [[1, 2], [3, 1], [never, 1], [never, never]]
    assert profile(ratios[:, 0], [1, 2.9, 3, 1e9]).tolist() == [0.25, 0.25, 0.5, 0.5]
    assert profile(ratios[:, 1], [1, 2]).tolist() == [0.5, 0.75]


def ratio(ours, theirs, axis=-1):
    return (stats.gmean(ours + 0.01, axis=axis) - 0.01) / (stats.gmean(theirs + 0.01, axis=axis) - 0.01)


def test_the_interval_on_one_network_is_scipys_paired_bootstrap():
    generator = np.random.default_rng(5)
    theirs = generator.lognormal(0, 1, 30)
    ours = theirs * generator.lognormal(1, 0.3, 30)
    expected = stats.bootstrap(
        (ours, theirs), ratio, paired=True, method="percentile", random_state=generator
    )
    assert ratio_interval([ours], [theirs]) == pytest.approx(tuple(expected.confidence_interval), rel=0.01)


def test_the_interval_over_networks_matches_every_resample_written_out():
    ours, theirs = np.array([[1, 2], [5, 7], [20, 30]]), np.array([[1, 1], [2, 3], [2, 4]])
    draws = list(product(range(3), range(2), range(2)))
    picks = np.array(
        [[2 * n + run for n, *runs in three for run in runs] for three in product(draws, repeat=3)]
    )
    exact = np.quantile(ratio(ours.ravel()[picks], theirs.ravel()[picks]), [0.025, 0.975])
    assert ratio_interval(list(ours), list(theirs)) == pytest.approx(tuple(exact), rel=0.05)
