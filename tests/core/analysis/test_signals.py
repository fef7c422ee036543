import numpy as np
import pytest

from loadlens.core.analysis.expressions import make_signal
from loadlens.core.analysis.signals import despike, moving_average, window
from loadlens.core.model.signal import Call, Ref, Signal, Step


def test_window_counts_from_the_start_of_the_run_and_allows_for_rounding():
    time = 100 + np.arange(101) * float(np.float32(0.1))
    assert window(time, 2, 5) == slice(20, 71)
    assert window(time, 0, None) == slice(0, 101)


def test_moving_average_narrows_at_the_ends():
    assert moving_average(np.array([9.0, 0, 3, 0, 3, 6]), 2) == pytest.approx([9, 4, 3, 2.4, 3, 6])


def test_despike_draws_a_line_across_the_spike_and_four_neighbours():
    clean = np.sin(np.arange(400) / 10)
    spiked = clean.copy()
    spiked[200] = 50
    expected = clean.copy()
    expected[195:207] = np.linspace(clean[195], clean[206], 12)  # The steps into 200 and 201 are flagged.
    assert despike(spiked) == pytest.approx(expected)


def test_despike_leaves_a_ramp_and_a_constant():
    ramp = np.arange(100) * 0.1
    assert despike(ramp).tolist() == ramp.tolist()
    assert despike(np.ones(20)).tolist() == [1] * 20


def test_arithmetic_comes_first_and_then_each_step():
    channels = {Ref("a"): np.array([3.0, 0, 6]), Ref(3): np.array([4.0, 0, 8])}
    magnitude = Call("*", (2.0, Call("hypot", (Ref("a"), Ref(3)))))
    assert make_signal(Signal(magnitude), channels, np.arange(3.0)).tolist() == [10, 0, 20]
    assert make_signal(Signal(magnitude, (Step("average", (1,)),)), channels, np.arange(3.0)).tolist() == [10, 10, 20]
    assert make_signal(Signal(magnitude, (Step("zero"),)), channels, np.arange(3.0)).tolist() == [0, 0, 0]
