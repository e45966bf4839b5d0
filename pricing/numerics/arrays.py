"""Array types used throughout the library."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Singles = NDArray[np.float32]
Integers = NDArray[np.integer[Any]]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)
