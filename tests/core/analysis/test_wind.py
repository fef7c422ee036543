from math import exp

import numpy as np
import pytest

from loadlens.core.analysis.wind import adjusted_probability, bin_probability, union
from loadlens.core.model.climate import Weibull, WindTable


@pytest.mark.parametrize(("k", "a"), [(1.5, 11.0773), (2, 11.2838), (3, 11.1985)])
def test_scale_from_mean(k, a):
    assert Weibull.from_mean(10, k).a == pytest.approx(a, abs=5e-5)


def test_bins_of_class_one():
    edges = np.array([[2.0, 6], [3, 5], [-1, 1]])
    expected = [0.215359, 0.110030, 0.007823]
    assert bin_probability(Weibull.from_mean(10), edges) == pytest.approx(expected, abs=5e-7)


def test_a_table_is_taken_in_proportion_to_the_overlap():
    table = WindTable((0, 7, 8, 9), (0.01, 0.12, 0.10, 0.08))
    edges = np.array([[7, 9], [7.25, 8.75], [-1, 1], [9, np.inf]])
    assert bin_probability(table, edges) == pytest.approx([0.2, 0.15, 0.01, 0.04])


def test_folding_and_renormalising_act_on_the_union():
    climate = Weibull(1, 1)
    edges = np.array([[1.0, 2], [1.5, 2.5], [3, 4]])
    covered = union(map(tuple, edges))
    assert covered.tolist() == [[1, 2.5], [3, 4]]
    plain = np.array([exp(-1) - exp(-2), exp(-1.5) - exp(-2.5), exp(-3) - exp(-4)])
    folded = np.array([1 - exp(-2), plain[1], exp(-3)])
    gap = exp(-2.5) - exp(-3)
    assert adjusted_probability(climate, edges, covered, True, False) == pytest.approx(folded)
    assert adjusted_probability(climate, edges, covered, True, True) == pytest.approx(folded / (1 - gap))
    inside = exp(-1) - exp(-4) - gap
    assert adjusted_probability(climate, edges, covered, False, True) == pytest.approx(plain / inside)
