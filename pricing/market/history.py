"""Vasicek and CIR parameters from a history of rates."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pricing.errors import ScenarioError
from pricing.market import likelihood
from pricing.market.periods import DAYS_A_YEAR, STEPS_A_YEAR, Dates, steps_of
from pricing.market.series import PLAUSIBLE_RATES, Series, between
from pricing.model import limits
from pricing.model.rates import Rates
from pricing.model.validation import check_choice
from pricing.numerics.arrays import Floats, floats

_LEAST_OBSERVATIONS = 10
# Half of the basis point to which rates are quoted: the most that a quote of 0 can hide.
_ZERO = 0.00005
# Dickey and Fuller's 5% point for a regression with a constant, in large samples.
_UNIT_ROOT = 2.86
_BAND_POINTS = 120
_REAL_WORLD = (
    "These are real-world parameters: they describe how the rate has moved. Prices need "
    "risk-neutral ones, which differ by a risk premium; fit those to today's curve."
)


class RateBand(NamedTuple):
    """The expected rate, and the band that holds it with a probability of 95%."""

    dates: Dates
    mean: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class HistoryFit:
    """Real-world parameters, as decimals a year. `r0` is the last observation.

    `mean_reversion` is ``clear``, ``weak`` (a random walk is not ruled out) or ``none``, when
    `theta` has no meaning. `rates` is None unless the fit converged and a scenario can hold it.
    """

    model: str
    kappa: float
    theta: float | None
    sigma: float
    r0: float
    kappa_error: float | None
    theta_error: float | None
    sigma_error: float | None
    observations: int
    log_likelihood: float
    mean_reversion: str
    converged: bool
    rates: Rates | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    series: Series = field(repr=False)  # the part that was fitted

    def expected_path(self) -> RateBand:
        """What the model expects over the history, knowing only its first observation."""
        dates = self.series.dates
        return self._band(dates[0], self.series.values[0], (dates[-1] - dates[0]).item().days)

    def forecast(self, years: float = 10.0) -> RateBand:
        """What the model expects after the last observation."""
        years = limits.checked_number("years", years, limits.MATURITY)
        return self._band(self.series.dates[-1], self.r0, round(years * DAYS_A_YEAR))

    def _band(self, start: np.datetime64, rate: float, length: int) -> RateBand:
        # Closer together at first, where the band opens fastest.
        days = np.unique((length * np.linspace(0, 1, _BAND_POINTS) ** 2).round())
        point = floats([self.kappa, self.kappa * (self.theta or 0.0), self.sigma])
        law = self.model, point, floats(rate), days / DAYS_A_YEAR
        low, high = (likelihood.quantile(*law, level) for level in (0.025, 0.975))
        return RateBand(
            start + days.astype("timedelta64[D]"), likelihood.moments(*law)[0], low, high
        )

    def to_dict(self) -> dict[str, object]:
        """The figures that `bondscope fit-rates` prints."""
        names = (
            "model kappa theta sigma r0 observations kappa_error theta_error sigma_error "
            "log_likelihood mean_reversion converged"
        )
        return {
            **{name: getattr(self, name) for name in names.split()},
            "start": str(self.series.dates[0]),
            "end": str(self.series.dates[-1]),
            "frequency": self.series.frequency,
        }


def fit_rates(
    series: Series,
    model: str = "vasicek",
    *,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
) -> HistoryFit:
    """Fit `model` by exact maximum likelihood, from `start` to `end` inclusive."""
    check_choice("model", model, tuple(limits.RATE_VOLATILITY))
    series = between(series, start, end, _LEAST_OBSERVATIONS)
    values, frequency = series.values, series.frequency
    _check_values(series, model)
    years, gaps = steps_of(series.dates, frequency)
    notes, warnings = [_REAL_WORLD, _steps_note(frequency, int(gaps.sum()))], [*series.warnings]
    if model == "cir" and (zeros := int(np.sum(values == 0))):
        floor = min(_ZERO, values[values > 0].min() / 2)
        values = np.where(values == 0, floor, values)
        warnings.append(
            f"The CIR likelihood is not finite at 0, so the {zeros:,} observations of exactly 0 "
            f"count as {100 * floor:.3g}%, a rate that a quote would round to 0."
        )
    if series.timing == "average":
        warnings.append(
            f"These {frequency} rates seem to be averages over each period, which understates "
            "sigma by about 18% and lowers kappa. Daily or end-of-period rates do not."
        )
    steps = likelihood.Steps(values[:-1], values[1:], years)
    best = likelihood.maximise(model, steps)
    theta = best.alpha / best.kappa if best.kappa else None
    errors = _standard_errors(best, theta)
    is_clear = errors[0] is not None and best.kappa > _UNIT_ROOT * errors[0]
    reversion = "none" if theta is None else "clear" if is_clear else "weak"
    r0, rates = float(series.values[-1]), None
    warnings += [*_jump_warning(series, years), *_fit_warnings(best, reversion, errors[0])]
    if best.converged:
        try:
            rates = Rates(model, r0, best.kappa, r0 if theta is None else theta, best.sigma)
        except ScenarioError as error:
            warnings.append(f"A scenario cannot use this fit: {str(error).split('. ')[0]}")
    return HistoryFit(
        model,
        best.kappa,
        theta,
        best.sigma,
        r0,
        *errors,
        observations=values.size,
        log_likelihood=best.log_likelihood,
        mean_reversion=reversion,
        converged=best.converged,
        rates=rates,
        notes=tuple(notes),
        warnings=tuple(text.rstrip(".") + "." for text in warnings),
        series=series,
    )


def _check_values(series: Series, model: str) -> None:
    values = series.values
    if np.ptp(values[:-1]) == 0:
        raise ScenarioError(
            f"{series.name} stays at {100 * values[0]:g}%, so it shows no volatility. Choose a "
            "range of dates in which it moves.",
            "column",
        )
    if np.abs(values).max() > PLAUSIBLE_RATES.high:
        message = f"{series.name} reaches {np.abs(values).max():g}, but rates must be decimals."
        raise ScenarioError(f"{message} 0.05 is 5%.", "unit")
    if model == "cir" and values.min() < 0:
        at = int(np.argmax(values < 0))
        raise ScenarioError(
            f"{series.name} is {100 * values[at]:g}% on {series.dates[at]}, but CIR rates cannot "
            "be negative. Use the Vasicek model, or dates without negative rates.",
            "model",
        )


def _standard_errors(
    best: likelihood.Maximum, theta: float | None
) -> tuple[float | None, float | None, float | None]:
    if best.covariance is None:
        return None, None, None
    kappa, _, sigma = (math.sqrt(variance) or None for variance in np.diag(best.covariance))
    if not theta:
        return kappa, None, sigma
    slopes = floats([-theta, 1.0, 0.0]) / best.kappa
    return kappa, math.sqrt(slopes @ best.covariance @ slopes), sigma


def _steps_note(frequency: str, gaps: int) -> str:
    if frequency not in STEPS_A_YEAR:
        return "The dates are irregular, so each step is its own length in calendar time."
    longer = f" Longer gaps, of which there are {gaps:,}, count at their length." if gaps else ""
    return f"The data is {frequency}, at {STEPS_A_YEAR[frequency]:.4g} steps a year.{longer}"


def _jump_warning(series: Series, years: Floats) -> list[str]:
    squares = np.diff(series.values) ** 2 / years
    at = int(squares.argmax())
    if squares[at] < max(0.25, 25 / squares.size) * squares.sum():
        return []
    return [
        f"One move, from {100 * series.values[at]:g}% to {100 * series.values[at + 1]:g}% on "
        f"{series.dates[at + 1]}, makes {squares[at] / squares.sum():.0%} of the variance. Check "
        "that value and its unit."
    ]


def _fit_warnings(best: likelihood.Maximum, reversion: str, error: float | None) -> list[str]:
    if not best.converged:
        return [
            "The fit did not converge: the likelihood has no clear maximum, as when successive "
            "values are unrelated or move without noise. Do not use these figures."
        ]
    if reversion == "none":
        return [
            "The data shows no mean reversion. The fit is a random walk: kappa is 0, and theta "
            "has no meaning."
        ]
    found = []
    if reversion == "weak":
        found.append(
            f"The data shows no significant mean reversion: kappa is {best.kappa:.3g} with a "
            f"standard error of {error:.2g}, which a random walk could give. Kappa is likely "
            "overstated, and theta is uncertain."
        )
    if best.alpha == 0:
        found.append("Theta is at 0, the lowest that CIR allows, and so has no standard error.")
    return found
