import numpy as np
import pytest

from loadlens.core.analysis.sampling import even_step

STEPS = np.arange(1, 96001)


@pytest.mark.parametrize(
    ("time", "step"),
    [
        (STEPS * 0.05, 0.05),
        (np.round(STEPS[:80] * 0.0125, 3), 0.0125),
        (np.round(STEPS * 0.00625, 3), 0.00625),
        (np.array([float(f"{t:.5E}") for t in STEPS * 0.0625]), 0.0625),
        ((STEPS * 0.00625).astype("f4").astype("f8"), 0.00625),
        (1243366200.04 + STEPS * 0.04, 0.04),
        (np.arange(-150.0, 151), 1),
        (np.array([0.0, 0.5]), 0.5),
    ],
)
def test_rounding_leaves_steps_even(time, step):
    assert even_step(time) == pytest.approx(step, rel=1e-3)


@pytest.mark.parametrize(
    "time",
    [
        [0.0],
        [1.0, 1.0],
        [0.0, 1.0, 3.0],
        [0.0, 1.0, 1.0, 2.0, 3.0],
        [0.0, 1.013, 2.0, 3.0],
        np.delete(np.round(STEPS * 0.1, 1), 3000),
        np.delete(1243366200.04 + STEPS * 0.04, 48000),
        STEPS * 0.1 + 0.005 * np.sin(STEPS),
    ],
)
def test_gaps_repeats_and_jitter_are_uneven(time):
    assert even_step(np.array(time)) is None
