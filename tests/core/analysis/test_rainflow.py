from collections import Counter

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

from loadlens.core.analysis.rainflow import count_cycles, count_windap, damage_sums, equivalent_load, goodman


def tally(cycles):
    counts = Counter()
    for size, count in zip(cycles.ranges, cycles.counts, strict=True):
        counts[round(size, 9)] += count
    return dict(counts)


def test_the_example_of_astm_e1049():
    cycles = count_cycles(np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2]))
    assert tally(cycles) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


def test_ends_are_reversals_and_the_residue_counts_half():
    assert tally(count_cycles(np.array([-10, 0, 10, 9.7, 10, 1]))) == {0.3: 1.0, 20: 0.5, 9: 0.5}


@pytest.mark.parametrize(
    ("signal", "expected"),
    [
        ([3.0], {}),
        ([3, 3, 3], {}),
        ([1, 4], {3: 0.5}),
        ([0, 0, 1, 1, 2, 2, 0, 0], {2: 1.0}),
    ],
)
def test_plateaus_and_short_signals(signal, expected):
    assert tally(count_cycles(np.array(signal))) == expected


def test_damage_and_equivalent_load_by_hand():
    cycles = count_cycles(np.array([0, 4, 1, 3, 0]))  # One cycle of 2 and two halves of 4.
    damage = damage_sums(cycles, [1, 3, 12, 2.5, 13])[0]
    assert damage == pytest.approx([6, 72, 2**12 + 4**12, 2**2.5 + 32, 2**13 + 4**13])
    assert equivalent_load(damage[1], 3, 9) == pytest.approx(2)


def test_rows_are_counted_apart():
    cycles = count_cycles(np.array([[0, 1, 0], [5, 5, 5], [100, 97, 100]]))
    assert damage_sums(cycles, [2])[:, 0].tolist() == [1, 0, 9]


coarse = st.integers(-4, 4).map(float)
fine = st.integers(-(10**9), 10**9).map(lambda n: n / 1000)


@given(st.lists(coarse, min_size=3, max_size=80) | st.lists(fine, min_size=3, max_size=200))
def test_cycles_equal_those_of_the_rainflow_package(signal):
    expected = [cycle[:3] for cycle in rainflow.extract_cycles(signal) if cycle[0] > 0]
    cycles = count_cycles(np.array(signal))
    assert sorted(zip(cycles.ranges, cycles.means, cycles.counts, strict=True)) == sorted(expected)


@pytest.mark.parametrize("seed", range(5))
def test_damage_of_long_rounded_signals_equals_that_of_the_rainflow_package(seed):
    signal = np.random.default_rng(seed).normal(size=20_000).cumsum().round()
    slopes = [*range(1, 13), 3.5]
    expected = [sum(n * size**m for size, n in rainflow.count_cycles(signal)) for m in slopes]
    assert damage_sums(count_cycles(signal), slopes)[0] == pytest.approx(expected, rel=1e-12)


def test_windap_drops_small_reversals_and_rounds_ranges():
    assert tally(count_windap(np.array([-10, 0, 10, 9.7, 10, 1]))) == {20: 0.5, 9.2: 0.5}


def test_windap_starts_at_the_first_real_turning_point():
    # Levels 102, 100, 255, 0: the dip of 2 is dropped, and 155 / 5.1 rounds to 30 thresholds.
    assert tally(count_windap(np.array([102, 100, 255, 0]))) == {153: 0.5, 255: 0.5}
    assert tally(count_windap(np.array([7, 7, 7]))) == {}


def test_goodman_by_hand():
    cycles = count_cycles(np.array([-30, -10]))
    assert goodman(cycles, 100).ranges == pytest.approx([25])
    assert np.isnan(goodman(cycles, 20).ranges).all()
