"""ASTM rainflow cycles with the samples at which they turn. The store's faster count keeps only their sizes."""

import numpy as np

from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.kernels import kernel


@kernel()
def _turning_points(signal: Floats, start: int, stop: int, out: Ints) -> int:
    """Of a plateau, the first sample is taken."""
    out[0] = start
    n = direction = 0
    for i in range(start + 1, stop):
        step = int(signal[i] > signal[i - 1]) - int(signal[i] < signal[i - 1])
        if step:
            n += step != direction
            out[n], direction = i, step
    return n + 1


@kernel()
def locate_cycles(signal: Floats, edges: Ints) -> tuple[Ints, Ints, Floats]:
    """Each cycle's earlier and later sample, and its count. Each stretch between two `edges` is counted by itself."""
    stack = np.empty(len(signal), np.int64)
    first, second, counts = np.empty_like(stack), np.empty_like(stack), np.empty(len(signal))
    n = 0
    for stretch in range(len(edges) - 1):
        bottom = top = 0
        for i in range(_turning_points(signal, edges[stretch], edges[stretch + 1], stack)):
            point = stack[i]
            while top - bottom >= 2:
                a, b = stack[top - 2], stack[top - 1]
                if abs(signal[point] - signal[b]) < abs(signal[b] - signal[a]):
                    break
                first[n], second[n] = a, b
                if top - bottom == 2:
                    counts[n] = 0.5
                    bottom += 1
                else:
                    counts[n] = 1.0
                    top -= 2
                n += 1
            stack[top] = point
            top += 1
        for i in range(bottom, top - 1):
            first[n], second[n], counts[n] = stack[i], stack[i + 1], 0.5
            n += 1
    return first[:n], second[:n], counts[:n]
