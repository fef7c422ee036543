import numpy as np
import pytest
from scipy.spatial import ConvexHull

from loadlens.core.analysis.extremes import characteristic_maximum, convex_hull, simultaneous_loads


def test_upper_half_of_four_minima():
    level, run = characteristic_maximum(-np.array([-1.0, -2, -3, -4]), np.zeros(4, dtype=int), "upper_half")
    assert (-level, run) == (-3.5, 2)


@pytest.mark.parametrize(("method", "expected"), [("max", (10, 0)), ("mean", (6, 1)), ("upper_half", (7, 0))])
def test_the_worst_group_governs(method, expected):
    values, groups = np.array([10.0, 6, 4, 6, 1]), np.array([7, 2, 7, 2, 7])
    assert characteristic_maximum(values, groups, method) == expected


def test_resultants_are_taken_at_each_sample():
    loads = np.array([[4.0, 0, 3], [0, 4, 4], [1, 2, 3], [0, 0, 0], [1, -7, 1], [9, 8, 7]])
    table = simultaneous_loads(loads, np.array([10.0, 11, 12]))
    assert table[3, 0].tolist() == [3, 4, 3, 5, 0, 1, 7, 1, 12]
    assert table[5, 1].tolist() == [0, 4, 2, 4, 0, -7, 8, 7, 11]
    assert table[1, 0, -1] == 11


@pytest.mark.parametrize("seed", range(3))
def test_hull_equals_qhulls(seed):
    points = np.random.default_rng(seed).normal(size=(2, 500))
    assert sorted(convex_hull(*points)) == sorted(ConvexHull(points.T).vertices)


def test_hull_of_a_line_and_of_a_point():
    assert convex_hull(np.array([1.0, 0, 2, 2]), np.array([1.0, 0, 2, 2])).tolist() == [1, 2]
    assert convex_hull(np.ones(4), np.ones(4)).tolist() == [0]
