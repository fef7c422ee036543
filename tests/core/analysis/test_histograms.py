import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

from loadlens.core.analysis import histograms as h
from loadlens.core.analysis.rainflow import count_cycles


def merged(encoded, weights, bins, absolute=False):
    heads, data, starts = encoded
    part = h.Histograms(heads.T.copy(), data, np.column_stack([starts[:-1], starts[1:]]))
    axes = h.common_axes([(part, np.arange(len(weights)))], bins, absolute)
    out = np.zeros((1, axes[0].bins, axes[1].bins))
    h.add_histograms(out, part, np.zeros(len(weights), dtype=np.int64), weights, axes, absolute)
    return out[0], axes


runs = st.lists(st.tuples(st.integers(-3, 6), st.floats(-1e4, 1e4)), min_size=1, max_size=4)


def signals_of(shapes):
    noise = np.random.default_rng(0).normal(size=(len(shapes), 300))
    return np.array([row * 10.0**power + offset for row, (power, offset) in zip(noise, shapes, strict=True)])


@given(runs, st.sampled_from([None, 7, 46]))
def test_cycles_of_unlike_runs_merge_exactly(shapes, bins):
    signals, weights = signals_of(shapes), np.arange(1.0, len(shapes) + 1)
    matrix, (means, ranges) = merged(h.cycle_histograms(count_cycles(signals)), weights, bins)
    expected = np.zeros_like(matrix)
    for signal, weight in zip(signals, weights, strict=True):
        size, mean, count = np.array([cycle[:3] for cycle in rainflow.extract_cycles(signal)]).T
        expected += np.histogram2d(mean, size, [means.edges, ranges.edges], weights=2 * count * weight)[0]
        assert means.edges[0] <= mean.min() <= mean.max() < means.edges[-1]
        assert size.max() < ranges.edges[-1]
    assert matrix.tolist() == expected.tolist()
    assert bins is None or max(matrix.shape) <= bins


@given(runs, st.booleans())
def test_levels_of_unlike_runs_merge_exactly(shapes, absolute):
    signals = signals_of(shapes)
    extents = np.column_stack([signals.min(axis=1), signals.max(axis=1)])
    encoded = h.level_histograms(signals, np.arange(300.0), extents)
    counts, (levels, _) = merged(encoded, np.ones(len(shapes)), 46, absolute)
    seconds = np.broadcast_to(np.r_[0.5, np.ones(298), 0.5], signals.shape)
    expected = np.histogram(np.abs(signals) if absolute else signals, levels.edges, weights=seconds)[0]
    assert expected.sum() == 299 * len(shapes)
    assert counts[:, 0] * 299 / h.WHOLE_RUN == pytest.approx(expected, rel=1e-4)


def test_uneven_steps_count_by_their_time():
    signal = np.array([[0.0, 0, 5, 5]])
    encoded = h.level_histograms(signal, np.array([0.0, 1, 2, 10]), np.array([[0.0, 5]]))
    counts, _ = merged(encoded, np.ones(1), 2)
    assert counts[:, 0] / h.WHOLE_RUN == pytest.approx([0.15, 0.85], rel=1e-6)


def test_a_constant_has_no_cycles_and_one_level():
    signal = np.full((1, 5), 38.6)
    assert merged(h.cycle_histograms(count_cycles(signal)), np.ones(1), 46)[0].sum() == 0
    counts, (levels, _) = merged(h.level_histograms(signal, np.arange(5.0), signal[:, :2]), np.ones(1), 46)
    assert counts[0, 0] == counts.sum() == h.WHOLE_RUN
    assert levels.edges[[0, -1]] == pytest.approx([38.6, 38.6])
