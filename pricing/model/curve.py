"""Today's yield curve. The forward rate is flat between tenors, and beyond the last."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pricing.errors import ScenarioError, invalid
from pricing.model import limits
from pricing.model.coupons import SAME_DATE
from pricing.model.validation import DECIMALS, check_choice
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.lazy import lazy

CURVE_KINDS = ("par", "zero")
_PAR_PERIOD = 0.5


def par_coupons(tenor: float) -> tuple[Floats, Floats]:
    """Their times, latest first, and the years that each pays for.

    They count back from the tenor, and a short first one pays pro rata. Up to six months that is
    simple interest, as the Treasury's bond-equivalent yield is.
    """
    times = tenor - _PAR_PERIOD * np.arange(math.ceil(tenor / _PAR_PERIOD - SAME_DATE))
    return times, np.minimum(times, _PAR_PERIOD)


class ParBonds:
    """The semiannual bonds whose coupons are the par yields at some tenors."""

    def __init__(self, tenors: ArrayLike) -> None:
        times, fractions = zip(*map(par_coupons, floats(tenors).ravel().tolist()), strict=True)
        self._times, self._fractions = np.concatenate(times), np.concatenate(fractions)
        self._maturities = np.cumsum([0, *map(len, times[:-1])])

    def yields(self, zeros_at: Callable[[Floats], Floats]) -> Floats:
        zeros = zeros_at(self._times)
        annuities = np.add.reduceat(self._fractions * zeros, self._maturities)
        return floats((1 - zeros[self._maturities]) / annuities)


class _Steps(NamedTuple):
    """Each flat stretch of the forward rate."""

    starts: Floats
    integrals: Floats  # up to its start
    forwards: Floats


@dataclass(frozen=True)
class YieldCurve:
    """`par` yields as the US Treasury quotes them, or continuously compounded `zero` rates."""

    kind: str
    tenors: tuple[float, ...]
    rates: tuple[float, ...]

    def __post_init__(self) -> None:
        check_choice("rates.curve.kind", self.kind, CURVE_KINDS)
        self._check_list("tenors", limits.MATURITY, "It is in years: three months are 0.25.")
        self._check_list("rates", limits.RATE, DECIMALS)
        if len(self.rates) != len(self.tenors):
            raise ScenarioError(
                f"rates.curve.rates has {len(self.rates)} entries, but there are "
                f"{len(self.tenors)} tenors. Give one rate for each tenor.",
                "rates.curve.rates",
            )
        for n, (shorter, longer) in enumerate(pairwise(self.tenors), start=1):
            if longer <= shorter + SAME_DATE:
                rule = f"the tenor before it is {shorter:g}. List each once, in rising order."
                raise invalid(f"rates.curve.tenors[{n}]", longer, rule)
        _steps(self)

    def _check_list(self, name: str, allowed: limits.Range, hint: str) -> None:
        field, given = f"rates.curve.{name}", getattr(self, name)
        listed = given.tolist() if isinstance(given, np.ndarray) else given
        if not (isinstance(listed, list | tuple) and 1 <= len(listed) <= limits.MAX_TENORS):
            raise invalid(field, given, f"it must be a list of 1 to {limits.MAX_TENORS} numbers.")
        checked = [
            limits.checked_number(f"{field}[{n}]", each, allowed, hint)
            for n, each in enumerate(listed)
        ]
        object.__setattr__(self, name, tuple(checked))

    @lazy
    def _steps(self) -> _Steps:
        return _steps(self)

    def forward_rates(self, years: ArrayLike) -> Floats:
        """Instantaneous; on a tenor, the one that starts there."""
        starts, _, forwards = self._steps
        return floats(forwards[starts[1:].searchsorted(floats(years) + SAME_DATE)])

    def integrals(self, years: ArrayLike) -> Floats:
        """Of the forward rate from today: minus the log prices of zeros."""
        starts, integrals, forwards = self._steps
        step = starts[1:].searchsorted(floats(years))
        return floats(integrals[step] + forwards[step] * (floats(years) - starts[step]))

    def zero_rates(self, years: ArrayLike) -> Floats:
        times = np.maximum(floats(years), SAME_DATE)
        return self.integrals(times) / times

    def par_yields(self, years: ArrayLike) -> Floats:
        return ParBonds(years).yields(lambda times: np.exp(-self.integrals(times)))


@lru_cache(maxsize=64)
def _steps(curve: YieldCurve) -> _Steps:
    times, integrals = np.append(0.0, curve.tenors), np.zeros(len(curve.tenors) + 1)
    if curve.kind == "zero":
        integrals[1:] = times[1:] * curve.rates
    for n, rate in enumerate(curve.rates if curve.kind == "par" else (), start=1):
        forward = _par_forward(times[:n], integrals[:n], times[n], rate)
        integrals[n] = integrals[n - 1] + forward * (times[n] - times[n - 1])
    forwards, (low, high) = np.diff(integrals) / np.diff(times), limits.FORWARD_RATE
    for n in np.flatnonzero(~((low <= forwards) & (forwards <= high)))[:1]:
        raise invalid(
            f"rates.curve.rates[{n}]",
            curve.rates[n],
            f"no forward rate from {low:.0%} to {high:.0%} leads to it from the rate at "
            f"{times[n]:g} years. Check these two rates and their tenors.",
        )
    return _Steps(times[:-1], integrals[:-1], forwards)


def _par_forward(known: Floats, integrals: Floats, tenor: float, rate: float) -> float:
    """The flat forward rate past the `known` times that prices a par bond at par; else NaN."""
    times, fractions = par_coupons(tenor)
    amounts = rate * fractions
    amounts[0] += 1
    amounts *= np.exp(-np.interp(times, known, integrals))
    waits, forward = np.maximum(times - known[-1], 0.0), rate
    for _ in range(50):
        if not abs(forward) < 2 * limits.FORWARD_RATE.high:
            break
        values = amounts * np.exp(-forward * waits)
        if abs(gap := float(values.sum()) - 1) < 1e-14:
            return forward
        forward += gap / max(float(values @ waits), 1e-100)
    return math.nan
