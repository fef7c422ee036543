"""Peaks, Pareto fits and the tail search, against brute force and scipy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from loadlens.core.analysis.pareto import fit_pareto, fit_scale, fit_tops
from loadlens.core.analysis.peaks import crossing_peaks, in_sector, window_peaks
from loadlens.core.analysis.tails import BAND, Tail, long_term_level, search_tail, stacked, tail_sizes


def search(runs, max_shape=-0.1, max_width=0.15, seed=0, **more):
    return search_tail(runs, np.full(len(runs), 600.0), max_shape, max_width, 200, np.random.default_rng(seed), **more)


def draw(runs, shape=-0.3, seed=1):
    return stats.genpareto(shape, 100, 20).rvs((runs, 50), np.random.default_rng(seed))


@given(st.lists(st.sampled_from([-np.inf, 0.0, 1.0, 2.0, 3.0, 4.0]), min_size=2, max_size=60), st.integers(1, 8))
def test_a_peak_is_the_first_largest_of_its_window(values, half):
    def is_peak(i):
        start = max(i - half, 0)
        return values[i] > -np.inf and start + np.argmax(values[start : i + half + 1]) == i

    time = (500 + 0.1 * np.arange(len(values))).astype(np.float32).astype(float)
    assert window_peaks(np.array(values), time, 0.2 * half).tolist() == list(filter(is_peak, range(len(values))))


def test_sectors_wrap_and_blades_follow_one_azimuth():
    azimuth = np.array([[0.0, 60, 170, 190, 191, 300, 355, -180]])
    assert [np.flatnonzero(row).tolist() for row in in_sector(azimuth, 3, (170, 190))] == [[2, 3, 7], [1], [5]]
    assert np.flatnonzero(in_sector(azimuth, 1, (350, 10))).tolist() == [0, 6]
    assert in_sector(azimuth, 3, (0, 360)).all()
    assert in_sector(np.array([[180.0], [185.0]]), 2, (170, 190)).all()


def test_peaks_between_up_crossings():
    assert crossing_peaks(np.array([9.0, -1, 2, 1, 3, -4, 0, 5, 5, -1, 1])).tolist() == [4, 7, 10]
    assert not len(crossing_peaks(np.array([1.0, 0, -1])))


@pytest.mark.parametrize("shape", [-0.9, -0.4, 0, 0.5])
@pytest.mark.parametrize("count", [10, 40, 500, 9000])
def test_the_likelihood_is_no_worse_than_scipys_or_the_uniforms(shape, count):
    for seed in range(3):
        excesses = stats.genpareto(shape, 0, 3e4).rvs(count, np.random.default_rng(seed))
        ours, theirs = fit_pareto(excesses), stats.genpareto.fit(excesses, floc=0)[::2]
        rivals = [(-1, excesses.max()), (shape, 3e4), *[theirs] * int(theirs[0] >= -1)]
        own, *others = (stats.genpareto.logpdf(excesses, c, scale=s).sum() for c, s in (ours, *rivals))
        assert ours[0] >= -1 and own >= max(others) - 1e-8


def test_the_scale_under_a_held_shape():
    excesses = draw(1)[0] - 100
    assert fit_scale(excesses, -0.1) == approx(stats.genpareto.fit(excesses, fc=-0.1, floc=0)[2], rel=1e-4)


def test_peaks_that_equal_the_threshold_are_no_excesses():
    tops = np.array([[9.0, 8, 7, 7, 7], [7, 7, 7, 7, 7]])
    assert fit_tops(tops, np.array([4, 4]), np.nan).T.tolist() == [[7, 2, -1, 2], [7, 0, -1, 0]]


@pytest.mark.parametrize(
    ("peaks", "runs", "sizes"),
    [(135, 4, [13, 12, 11, 10]), (170, 15, [17, 16, 15]), (50, 1, [10]), (100, 20, [20]), (10, 1, []), (20, 20, [])],
)
def test_the_sizes_that_are_tried(peaks, runs, sizes):
    assert tail_sizes(peaks, runs) == sizes


def test_of_very_many_sizes_some_are_tried_at_equal_ratios():
    sizes = tail_sizes(1_000_000, 1000)
    assert sizes == pytest.approx([100_000 * 0.01 ** (step / 99) for step in range(100)], abs=0.5)


def test_the_ten_minute_extreme_follows_its_formula():
    tail = Tail(*np.array([100, 0.1, -0.25, 8, 50.0]))
    assert tail.exceedance(116) == approx(1 - (1 - 0.1 * 0.5**4) ** 50)
    assert tail.level(1 - (1 - 0.1 * 0.5**4) ** 50) == approx(116)
    assert (tail.exceedance(132.001), tail.exceedance(-1e3)) == (0, 1)
    assert Tail(*np.array([100, 0.1, 0, 8, 1.0])).exceedance(108) == approx(0.1 / np.e)


def test_the_passing_tail_with_the_least_error_is_taken():
    runs = draw(6)
    falling, errors = np.sort(runs.ravel())[::-1], {}
    for size in range(10, 31):
        excesses = falling[:size] - falling[size]
        shape, _, scale = stats.genpareto.fit(excesses, floc=0)
        uniform = shape < -1 or stats.genpareto.nnlf((shape, 0, scale), excesses) > size * np.log(excesses[0])
        shape, scale = (-1, excesses[0]) if uniform else (shape, scale)
        if shape < -0.1:
            fitted = stats.genpareto.isf(np.arange(1, size + 1) / (size + 1), shape, scale=scale)
            errors[size] = np.sqrt(np.mean((fitted - excesses) ** 2))
    fit, best = search(runs, max_width=100), min(errors, key=errors.get)
    assert (fit.verdict, fit.size, fit.tried, fit.bounded) == ("passed", best, 21, len(errors))
    assert fit.error == approx(errors[best], rel=1e-3)
    assert (fit.tail.threshold[0], fit.tail.share[0], fit.tail.rate[0]) == (falling[best], best / 300, 50)

    stricter = search(runs, max_width=fit.width)
    assert stricter.size != best or stricter.verdict == "unconverged"


@pytest.mark.parametrize(("criteria", "verdict"), [({"max_shape": -1}, "shape"), ({"max_width": 1e-6}, "unconverged")])
def test_without_a_pass_the_smallest_tail_has_its_shape_held(criteria, verdict):
    fit = search(draw(12), **criteria)
    assert (fit.verdict, fit.size, set(fit.tail.shape)) == (verdict, 12, {-0.1})


def test_whole_runs_are_resampled_from_six_runs_on():
    run = draw(1)[0]
    assert search([run] * 6).width == 0
    assert search([run] * 5).width > 0


def test_a_search_can_be_stopped():
    with pytest.raises(ZeroDivisionError):
        search(draw(6), tick=lambda: 1 / 0)


def test_the_50_year_load_of_known_peaks_is_recovered():
    bins, weights = [stats.genpareto(-0.3, 100 * size, 20 * size) for size in (0.9, 1)], np.array([0.5, 0.3])
    truth = optimize.brentq(lambda x: weights @ [1 - own.cdf(x) ** 50 for own in bins] - 3.8e-7, 100, 200)
    found = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        tails = stacked([search(own.rvs((40, 50), rng), seed=seed).tail for own in bins])
        levels = long_term_level(tails, weights, 3.8e-7)
        found.append([levels[0], *np.quantile(levels[1:], BAND)])
    value, lower, upper = np.array(found).T
    assert value.mean() == approx(truth, rel=0.015)
    assert np.mean((lower < truth) & (truth < upper)) >= 0.7
