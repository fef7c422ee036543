import numpy as np
import pytest

from loadlens.core.analysis.statistics import circular, mean_directions, moments, pooled


def test_moments_by_hand_with_the_first_of_equal_extremes():
    signal = np.array([[2.0, -4, 6, -4, 6, 0.5, 0.5]])
    expected = [-4, 6, 1, np.sqrt(101.5 / 7), 11, 12, 0.5, 23 / 7]
    assert moments(signal, np.arange(10.0, 17))[0] == pytest.approx(expected)


@pytest.mark.parametrize("length", [*range(1, 20), 64, 65, 1001])
def test_the_first_extremes_of_any_length_are_numpys(length):
    signals = np.random.default_rng(length).integers(-6, 7, (200, length)).astype(float)
    found = moments(signals, np.arange(float(length)))[:, [0, 1, 4, 5, 6]].T
    wanted = signals.min(1), signals.max(1), signals.argmin(1), signals.argmax(1), abs(signals).min(1)
    assert np.array_equal(found, wanted)


def test_a_ripple_on_a_large_offset_keeps_its_deviation():
    signal = 2.0**40 + np.tile([0.25, -0.25], 500)[None]
    assert moments(signal, np.arange(1000.0))[0, 3] == pytest.approx(0.25)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("where", [0, 1, 2])
def test_one_bad_sample_voids_only_its_row(bad, where):
    signals = np.ones((2, 3))
    signals[0, where] = bad
    result = moments(signals, np.arange(3.0))
    assert np.isnan(result[0]).all()
    assert np.isfinite(result[1]).all()


def test_pooling_equals_joining_the_channels():
    channels = np.random.default_rng(1).normal([[0], [5], [9]], [[1], [2], [3]], size=(3, 50))
    mean, std = pooled(channels.mean(axis=1), channels.std(axis=1))
    assert (mean, std) == pytest.approx((channels.mean(), channels.std()))


def test_circular_mean_across_north():
    angles = np.radians([350, 10])
    mean, spread = circular(np.sin(angles).mean(), np.cos(angles).mean())
    assert (mean, spread) == pytest.approx((0, np.sin(np.radians(10))), abs=1e-12)


def test_mean_directions_agree_with_the_library_s_sine_and_cosine():
    degrees = np.random.default_rng(1).uniform(-720, 720, (500, 21))
    degrees[:17] = np.arange(-720.0, 721, 90)[:, None]
    expected = np.column_stack([function(np.radians(degrees)).mean(axis=1) for function in (np.sin, np.cos)])
    np.testing.assert_allclose(mean_directions(degrees, np.pi / 180), expected, rtol=0, atol=4e-15)
