"""Explicit vectors give what NumPy gives."""

import numba
import numpy as np

from pricing.numerics import lanes


@numba.njit
def exercise_all(numbers, whole, out):
    a, b = lanes.load(numbers, 1), lanes.load(whole, 0)
    lanes.store(
        out, 0, lanes.where((a > 0) & ~(b < 3) | (a < -1), lanes.root(a * a + 1), 2 - a / b)
    )
    lanes.store(out, 8, lanes.from_below(a, b) - lanes.from_above(a, b))
    lanes.store(whole, 0, b + lanes.copies(10))
    return lanes.bits(a > 0), lanes.lowest_bit(lanes.bits(a > 0))


def test_lanes_compute_select_and_slide_as_arrays_do():
    numbers, whole, out = np.linspace(-2, 2.5, 10), np.arange(1, 9, dtype=np.int32), np.empty(16)
    a, b = numbers[1:9], whole.astype(float)
    assert exercise_all(numbers, whole, out) == (0b11110000, 4)
    chosen = np.where((a > 0) & ~(b < 3) | (a < -1), np.hypot(a, 1), 2 - a / b)
    both = np.append(a, b)
    np.testing.assert_allclose(out, np.append(chosen, both[7:15] - both[1:9]))
    np.testing.assert_array_equal(whole, b + 10)


def test_an_aligned_array_starts_on_a_cache_line():
    assert {lanes.aligned((size, 3)).ctypes.data % 64 for size in range(1, 20)} == {0}
