"""The engine's own random numbers."""

import numpy as np
import pytest
from scipy import stats

from pricing.engines.simulation import normals

PATHS = np.arange(200_000)


def test_they_are_normal_and_unrelated_across_rows_keys_and_neighbouring_paths():
    keys = [(0, 1, 0, 0), (0, 1, 0, 1), (0, 1, 1, 0), (1, 1, 0, 0), (0, 0, 0, 0)]
    drawn = np.vstack([normals.draw(9, PATHS, *key) for key in keys]).astype(float)
    assert stats.kstest(drawn[::4].ravel(), "norm").pvalue > 1e-3
    assert np.exp(drawn).mean() == pytest.approx(np.exp(0.5), abs=3e-3)
    rows = np.vstack([drawn[:, 1:], drawn[:, :-1], drawn[:, 1:] ** 2])
    source = np.r_[0 : 2 * len(drawn), 0 : len(drawn)]
    # A row and its own square are not independent.
    assert np.abs(np.corrcoef(rows)[source != source[:, None]]).max() < 5 / np.sqrt(PATHS.size)


def test_a_path_keeps_its_numbers_whatever_is_drawn_with_it():
    some = np.array([5, 17, 4000])
    assert (normals.draw(3, some, 7) == normals.draw(10, PATHS, 7)[:3, some]).all()


def test_a_mirror_image_has_the_opposite_numbers():
    assert (normals.draw(6, ~PATHS, 7) == -normals.draw(6, PATHS, 7)).all()
