"""Regressions of spreads on rates.

    ΔS = a + b ΔY + c I        Longstaff and Schwartz (1995)
    ΔS = a + b ΔY + c ΔTERM    Acharya and Carpenter (2002), equation 16, after Duffee (1998)

ΔS and ΔY are changes in the spread and the riskless yield, and I is the equity's simple return.
In the second, Y is the bill yield and TERM is a long yield less Y, so b is the response to a
parallel shift. All are decimals, so b and c are what they would be with all in percent.
"""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from pricing.analytics import hedging
from pricing.errors import ScenarioError, invalid
from pricing.market.equity import price_warnings
from pricing.market.joining import Calendar
from pricing.market.periods import Dates
from pricing.market.reading.bills import LONGEST_TERM
from pricing.market.reading.questions import AmbiguousInput, listed, quoted
from pricing.market.reading.spreads import Spreads
from pricing.market.reading.tenors import tenor_in
from pricing.market.series import Series, between
from pricing.model.host import host_rate_slope, host_yield_slope
from pricing.numerics.arrays import Floats, Integers, floats
from pricing.result import DEFAULT_TOLERANCE, Result

_LEAST_CHANGES = 6


class Coefficient(NamedTuple):
    """With its 95% interval. `t` is None for a perfect fit."""

    value: float
    standard_error: float
    t: float | None
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class GroupRegression:
    """Ordinary least squares on the mean change, in each period, of a group's bonds.

    `c` is the slope on `equity_returns` or on `term_changes`. The other is None.
    """

    group: str
    a: Coefficient
    b: Coefficient
    c: Coefficient
    r_squared: float | None
    correlation: float  # of ΔY with I or ΔTERM
    observations: int
    dates: Dates = field(repr=False)
    spread_changes: Floats = field(repr=False)
    rate_changes: Floats = field(repr=False)
    equity_returns: Floats | None = field(repr=False)
    fitted: Floats = field(repr=False)
    term_changes: Floats | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class SpreadRegression:
    groups: tuple[GroupRegression, ...]
    frequency: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


class PredictedSlopes(NamedTuple):
    """A model's b and c. The regression holds the equity fixed, and so does `b`.

    `b_fixed_firm` holds the firm's value fixed instead, as the papers' slope does.
    """

    b: float | None
    c: float | None
    b_fixed_firm: float | None


def predicted_slopes(result: Result, tolerance: float = DEFAULT_TOLERANCE) -> PredictedSlopes:
    """The slopes for a priced bond, with Y its host's yield and I its issuer's share return."""
    if not isinstance(result, Result):
        raise invalid("result", result, "it must be a Result. Use price.")
    scenario, slope = result.scenario, result.spread_rate_slope
    hedge = hedging.hedge(result, tolerance)
    if hedge is None or slope is None or not result.modified_duration:
        return PredictedSlopes(None, None, slope)
    # The bond moves as its hedge does: dP = host_bonds dH + equity_value I.
    per_yield = result.dirty_price * result.modified_duration
    bond, x = scenario.bond, scenario.rate_model.x0
    host_per_yield = bond.face * host_rate_slope(scenario, x) / host_yield_slope(scenario, x)
    b = -hedge.host_bonds * float(host_per_yield) / per_yield - 1
    return PredictedSlopes(b, 0.0 - hedge.equity_value / per_yield, slope)


def regress_spreads(
    spreads: Spreads,
    rates: Series | None = None,
    equity: Series | None = None,
    *,
    long_rates: Series | None = None,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
) -> SpreadRegression:
    """One regression for each group of `spreads`.

    `rates` and the prices `equity` are joined on dates, in place of the file's own columns.
    With `long_rates`, such as the 30-year yield, the term slope takes the equity's place. The
    rate is then the 3-month bill's yield.
    """
    _check_inputs(spreads, rates, equity, long_rates)
    dates = np.unique(spreads.dates)
    whole = Series(dates, np.zeros(dates.size), spreads.reading.column, spreads.timing)
    named = {
        f"{spreads.kind}s": whole,
        "rates": rates,
        "share prices": equity,
        "long rates": long_rates,
    }
    given = {
        name: between(each, start, end, _LEAST_CHANGES + 1)
        for name, each in named.items()
        if each is not None
    }
    calendar = Calendar(given)
    has_returns = not (equity or long_rates) and spreads.equity_kind == "return"
    if has_returns and calendar.is_faster(whole.frequency):
        message = f"The returns are {whole.frequency}, but the rates only {calendar.frequency}."
        raise ScenarioError(f"{message} Give rates that are as frequent.", "rates")
    warnings = [*spreads.reading.warnings, *calendar.warnings, *(rates.warnings if rates else ())]
    if equity:
        warnings += price_warnings(given["share prices"])
    if long_rates:
        warnings += long_rates.warnings
        if rates and (tenor_in(rates.name) or 0) > LONGEST_TERM:
            warnings.append(
                f"The rate is {quoted(rates.name)}, but this regression takes a bill's."
            )

    results, left_out, used = [], [], 0
    means = _mean_changes(spreads, calendar, rates, equity, long_rates)
    for group, (index, changes) in means.items():
        if index.size < _LEAST_CHANGES or not _has_full_rank(changes[1:3]):
            left_out.append(group)
        else:
            found = _least_squares(group, calendar.dates[index], *changes[:3])
            if long_rates:
                found = replace(found, equity_returns=None, term_changes=changes[2])
            results.append(found)
            used += int(changes[3].sum())
    other = "term slope" if long_rates else "equity"
    need = f"{_LEAST_CHANGES} consecutive changes in which the rate and the {other} move apart"
    if not results:
        spans = "; ".join(f"{name} {s.dates[0]} to {s.dates[-1]}" for name, s in given.items())
        message = f"The regression needs {need}, on dates that all series share ({spans})."
        raise ScenarioError(f"{message} Give longer histories of the same dates.", "file")
    if left_out:
        warnings.append(f"Left out {listed(left_out)}: a group needs {need}.")
    notes = [
        *calendar.notes,
        f"The {spreads.dates.size:,} rows give {used:,} changes between consecutive shared dates.",
    ]
    if spreads.kind == "yield" and not long_rates:
        notes.append("Each spread is the yield less the riskless rate.")
    elif spreads.kind == "yield" and rates and spreads.rates is not None:
        notes.append("Each spread is the yield less the riskless rate in its own file.")
    elif spreads.kind == "yield":
        warnings.append(
            "Each spread is the yield less the bill's, so c includes the move of the Treasury "
            "curve itself. Give spreads over Treasuries of the bonds' own maturity."
        )
    if len(spreads.groups) > len(set(spreads.groups)):
        notes.append(f"Changes in the file's {len(spreads.groups):,} series are averaged by date.")
    return SpreadRegression(tuple(results), calendar.frequency, tuple(notes), tuple(warnings))


def _check_inputs(
    spreads: Spreads, rates: Series | None, equity: Series | None, long_rates: Series | None
) -> None:
    if not isinstance(spreads, Spreads):
        raise invalid("spreads", spreads, "it must come from read_spreads.")
    if equity is not None and long_rates is not None:
        message = "The regression on the term slope has no equity term."
        raise ScenarioError(f"{message} Give equity or long_rates, not both.", "long_rates")
    others = [name for name in spreads.reading.columns if name != spreads.reading.column]
    for own, series, name, meaning in (
        (spreads.rates, rates, "rate", "a riskless rate"),
        (
            spreads.equity,
            equity if long_rates is None else long_rates,
            "equity",
            "share prices or returns",
        ),
    ):
        if own is None and series is None:
            message = f"The regression needs {meaning}. Give a second file, or name a column."
            if others:
                raise AmbiguousInput(message, f"{name}_column", others)
            raise ScenarioError(message, f"{name}_column")


def _mean_changes(
    spreads: Spreads,
    calendar: Calendar,
    rates: Series | None,
    equity: Series | None,
    long_rates: Series | None,
) -> dict[str, tuple[Integers, Floats]]:
    """By group, the calendar's indices that end a step, and rows of ΔS, ΔY, I or ΔTERM, bonds."""
    periods, frequency = calendar.periods, spreads.reading.frequency or ""
    shared = [
        calendar.of(each).at(periods) if each else None for each in (rates, long_rates or equity)
    ]
    present = np.ones(periods.size, bool)
    for values in shared:
        present &= values is None or ~np.isnan(values)
    before, after = calendar.single_steps(present)
    totals: dict[str, Floats] = {}
    edges = np.searchsorted(spreads.bonds, np.arange(len(spreads.groups) + 1))
    for group, first, last in zip(spreads.groups, edges[:-1], edges[1:], strict=True):

        def own(values: Floats | None, rows: slice = slice(first, last)) -> Floats:
            assert values is not None
            return calendar.sample(spreads.dates[rows], values[rows], frequency).at(periods)

        rate = own(spreads.rates) if shared[0] is None else shared[0]
        other = own(spreads.equity) if shared[1] is None else shared[1]
        spread = own(spreads.values)
        if spreads.kind == "yield":
            # A bill is the wrong benchmark for a bond, so the file's own comes first.
            has_benchmark = long_rates is not None and spreads.rates is not None
            spread = spread - (own(spreads.rates) if has_benchmark else rate)
        if long_rates:
            gain = (other - rate)[after] - (other - rate)[before]
        elif equity is None and spreads.equity_kind == "return":
            gain = other[after]
        else:
            gain = other[after] / other[before] - 1
        # The last row counts the bonds that have a change in each step.
        changes = floats(
            [spread[after] - spread[before], rate[after] - rate[before], gain, np.ones(after.size)]
        )
        total = totals.setdefault(group, np.zeros_like(changes))
        total += np.where(np.isnan(changes.sum(0)), 0.0, changes)
    for total in totals.values():
        total[:3] /= np.maximum(total[3], 1)
    return {group: (after[total[3] > 0], total[:, total[3] > 0]) for group, total in totals.items()}


def _has_full_rank(causes: Floats) -> bool:
    both_vary = np.ptp(causes, axis=1).min() > 1e-14
    return bool(both_vary and abs(np.corrcoef(causes[0], causes[1])[0, 1]) < 1 - 1e-10)


def _least_squares(
    group: str, dates: Dates, spread: Floats, rate: Floats, equity: Floats
) -> GroupRegression:
    design = np.column_stack([np.ones(spread.size), rate, equity])
    inverse = np.linalg.pinv(design)
    values, freedom = inverse @ spread, spread.size - 3
    fitted = design @ values
    unexplained, total = np.sum((spread - fitted) ** 2), spread.size * spread.var()
    errors = np.sqrt(unexplained / freedom * np.sum(inverse**2, axis=1))
    reach = float(special.stdtrit(freedom, 0.975))
    a, b, c = (
        Coefficient(x, error, x / error if error else None, x - reach * error, x + reach * error)
        for x, error in zip(values.tolist(), errors.tolist(), strict=True)
    )
    r_squared = float(1 - unexplained / total) if np.ptp(spread) > 1e-14 else None
    correlation = float(np.corrcoef(rate, equity)[0, 1])
    return GroupRegression(
        group, a, b, c, r_squared, correlation, spread.size, dates, spread, rate, equity, fitted
    )
