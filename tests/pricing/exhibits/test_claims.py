"""Each shape holds where it should, and fails where it should."""

import numpy as np
import pytest

from pricing.exhibits import claims
from pricing.exhibits.computed import Panel, Quantity, Series

NAN = np.nan
ANY = Quantity("Any", "", 2)


def panels(*lines, x=None, limit=None):
    across = np.array(x or range(len(lines[0])), float)
    series = tuple(
        Series(name, "plain", ANY, across, np.array(y, float), {}, limit)
        for name, y in zip("ab", lines, strict=False)
    )
    return {"A": Panel("A", "sweep", "", "", ANY, ANY, series)}


@pytest.mark.parametrize(
    ("shape", "fits", "misfits"),
    [
        (claims.rises("A"), [1, 1, NAN, 2], [[1, 3, 2], [1, 1], [1, NAN], [NAN, NAN]]),
        (claims.rises("A", slack=0.1), [1, 0.95, 2], [[1, 0.92, 0.84, 2], [1, 1.05]]),
        (claims.rises("A", over=(1, 2)), [9, 1, 2, 0], [[0, 2, 1, 9], [0]]),
        (claims.falls("A"), [3, 2, 2], [[3, 1, 2], [1, 2]]),
        (claims.humped("A"), [1, 3, 2], [[1, 2, 3], [3, 2, 1], [1, 3, 1, 2, 0]]),
        (claims.u_shaped("A"), [3, 1, 2], [[1, 3, 2], [3, 2, 1]]),
        (claims.stays_between("A", low=0, high=2), [0, 2], [[-1, 1], [1, 3], [NAN]]),
        (claims.dips_below("A", level=0), [1, -1, 1], [[1, 0, 1]]),
    ],
)
def test_a_shape_tells_lines_apart(shape, fits, misfits):
    assert shape(panels(fits))
    assert not any(shape(panels(misfit)) for misfit in misfits)
    assert not shape(panels(fits, [NAN] * len(fits)))


def test_a_shape_reads_from_left_to_right():
    assert claims.rises("A")(panels([3, 2, 1], x=[30, 20, 10]))


def test_ordered_lines_may_touch_but_neither_cross_nor_coincide():
    above = claims.ordered("A", "a", "b")
    assert above(panels([1, 3], [1, 2]))
    assert not above(panels([0, 3], [1, 2]))
    assert not above(panels([1, 2], [1, 2]))


def test_a_line_converges_only_if_it_ends_near_its_limit():
    converges = claims.converges("A", within=0.1)
    assert converges(panels([6, 4.5, 5.05], limit=5))
    assert not converges(panels([6, 5, 5.2], limit=5))
    assert not converges(panels([5.01, 5.05], limit=5))


def test_a_claim_carries_its_note_only_where_it_fails():
    claim = claims.Claim("It rises.", claims.rises("A"), fails_because="It falls.")
    assert claim.verdict(panels([1, 2])) == ("It rises.", True, "")
    assert claim.verdict(panels([2, 1])) == ("It rises.", False, "It falls.")
