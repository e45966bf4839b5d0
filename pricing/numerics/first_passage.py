"""First-passage probabilities of a Gaussian process, from Fortet's equation."""

from __future__ import annotations

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import ndtr

from pricing.numerics.arrays import Floats


def cumulative_passage(
    mean: Floats,
    variance: Floats,
    hit_mean: Floats,
    hit_variance: Floats,
    same_step: float | None = None,
) -> Floats:
    """The probability of having touched zero by the end of each step.

    `mean` and `variance` describe the process at those ends, and the `hit_` pair at the instant
    in each step to which its touches are assigned. To be below zero at an end, a path must have
    touched zero and then moved down; increments are taken to be independent. `same_step`
    overrides the chance of being below zero at the end of the step of the touch.
    """
    spread = np.sqrt(np.maximum(variance[:, None] - hit_variance, 1e-300))
    below_after_touch = ndtr(np.clip((hit_mean - mean[:, None]) / spread, -30, 30))
    if same_step is not None:
        np.fill_diagonal(below_after_touch, same_step)
    below = ndtr(-mean / np.sqrt(variance))
    return np.clip(np.cumsum(solve_triangular(below_after_touch, below, lower=True)), 0.0, 1.0)
