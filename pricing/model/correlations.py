"""Which correlations among a firm's assets and the short rate can hold together."""

from __future__ import annotations

import math

import numpy as np

from pricing.errors import ScenarioError, invalid
from pricing.model import limits
from pricing.numerics.arrays import Floats, floats

Correlation = float | tuple[tuple[float, ...], ...]
_FIELD = "firm.asset_correlation"
_ROUNDING = 1e-9


def as_matrix(correlation: Correlation, count: int) -> Floats:
    if isinstance(correlation, tuple):
        return floats(correlation)
    return correlation + (1 - correlation) * np.eye(count)


def checked(given: object, count: int, with_rate: float) -> Correlation:
    """`given` as one number or a matrix, if `count` assets can have it and `with_rate` too."""
    if not isinstance(given, list | tuple | np.ndarray) or getattr(given, "ndim", 1) == 0:
        return _checked_for_all_pairs(given, count, with_rate)
    rows = _checked_rows(list(given), count)
    matrix = floats(rows)
    _check_entries_agree(matrix)
    # Given the rate's shock, the assets' correlations fall by its square and must stay possible.
    ones = np.ones(count)
    reach = 1 / math.sqrt(ones @ np.linalg.solve(matrix + 2 * _ROUNDING * np.eye(count), ones))
    if abs(with_rate) > reach:
        raise invalid(
            "firm.rate_correlation",
            with_rate,
            f"assets with this {_FIELD} cannot all follow the rate so closely. "
            f"Use a value {_span(-reach, reach)}.",
        )
    return rows


def _span(low: float, high: float) -> str:
    """Rounded inwards, so that the ends shown are allowed."""
    inner = math.ceil(low * 1e4 - 1e-6) / 1e4, math.floor(high * 1e4 + 1e-6) / 1e4
    if inner[0] > inner[1]:
        return f"of {(low + high) / 2:.12g}"
    return f"from {inner[0]:g} to {inner[1]:g}"


def _checked_for_all_pairs(given: object, count: int, with_rate: float) -> float:
    lowest = (count * with_rate**2 - 1) / (count - 1) if count > 1 else -1.0
    hint = f"This firm allows a value {_span(lowest, 1)}."
    number = limits.checked_number(_FIELD, given, limits.ASSET_CORRELATION, hint)
    if number >= lowest - _ROUNDING:
        return number
    rule = f"{count} assets cannot all have that correlation with each other"
    rule += f" and {with_rate:g} with the rate" if with_rate else ""
    rule += f". Use a value {_span(lowest, 1)}"
    if (room := (1 + (count - 1) * number) / count) >= 0:
        rule += f", or a firm.rate_correlation {_span(-math.sqrt(room), math.sqrt(room))}"
    raise invalid(_FIELD, number, f"{rule}.")


def _checked_rows(given: list[object], count: int) -> tuple[tuple[float, ...], ...]:
    lists = [row.tolist() if isinstance(row, np.ndarray) else row for row in given]
    square = [row for row in lists if isinstance(row, list | tuple) and len(row) == count]
    if not len(square) == len(given) == count:
        raise ScenarioError(
            f"{_FIELD} is not {count} rows of {count} numbers, but a matrix needs a row and a "
            "column for each asset. Complete it, or give one number for all pairs.",
            _FIELD,
        )
    rows = tuple(
        tuple(
            limits.checked_number(f"{_FIELD}[{i}][{j}]", entry, limits.ASSET_CORRELATION)
            for j, entry in enumerate(row)
        )
        for i, row in enumerate(square)
    )
    for i, row in enumerate(rows):
        if abs(row[i] - 1) > _ROUNDING:
            rule = "an asset moves exactly with itself. Put 1 on the diagonal."
            raise invalid(f"{_FIELD}[{i}][{i}]", row[i], rule)
        for j in range(i):
            if abs(row[j] - rows[j][i]) > _ROUNDING:
                rule = f"entry [{j}][{i}] is {rows[j][i]:g}. Make the matrix symmetric."
                raise invalid(f"{_FIELD}[{i}][{j}]", row[j], rule)
    return rows


def _check_entries_agree(matrix: Floats) -> None:
    """Cholesky's recursion gives the range that the entries before each one leave to it."""
    # The nudge lets a singular matrix, which is possible, through.
    nudged = matrix + _ROUNDING * np.eye(len(matrix))
    root = np.zeros_like(matrix)
    for i, row in enumerate(nudged):
        unexplained = row[i]
        for j in range(i):
            centre, reach = root[i, :j] @ root[j, :j], root[j, j] * math.sqrt(unexplained)
            if abs(row[j] - centre) >= reach:
                raise invalid(
                    f"{_FIELD}[{i}][{j}]",
                    float(row[j]),
                    "no assets can have it together with the entries before it. Use a value "
                    f"{_span(centre - reach, centre + reach)}, or change those.",
                )
            root[i, j] = (row[j] - centre) / root[j, j]
            unexplained = max(unexplained - root[i, j] ** 2, 0.0)
        root[i, i] = math.sqrt(unexplained)
