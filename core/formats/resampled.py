"""Channels that were sampled at other times than the run that they belong to."""

import numpy as np

from loadlens.core.model.arrays import Floats


def mean_step(time: Floats) -> float:
    return float(time[-1] - time[0]) / max(len(time) - 1, 1)


def at_times(time: Floats, own_time: Floats, values: Floats) -> Floats:
    """A channel at the run's `time`, by straight lines between its own samples.

    It keeps its first and last value for a step, since outputs seldom start and end together. Beyond that it is NaN.
    """
    # Text files round their times, which is no cause to move a value.
    if len(own_time) == len(time) and np.abs(own_time - time).max() <= 0.25 * mean_step(time):
        return values
    slack = 1.001 * max(mean_step(own_time), mean_step(time))
    inside = (time >= own_time[0] - slack) & (time <= own_time[-1] + slack)
    return np.where(inside, np.interp(time, own_time, values), np.nan)
