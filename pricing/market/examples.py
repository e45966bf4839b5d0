"""Example files. All are simulated from a fixed seed; none is market data."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from pricing.market.curve import par_yields
from pricing.market.periods import period_of
from pricing.model.rate_models import Vasicek
from pricing.model.rates import Rates
from pricing.model.validation import check_choice
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.decay import decay_integral

_SEED = 5
_HISTORY = Vasicek(x0=0.06, kappa=1.2, theta=0.04, sigma=0.012)
_PRICING_KAPPA, _PRICING_THETA = 0.35, 0.05
_LONG_SHARE = 0.3  # of a move in the short rate
_SHARE_VOLATILITY, _SHARE_CORRELATION, _SHARE_YEARS = 0.45, -0.2, 5
_TENORS = {f"{n} Mo": n / 12 for n in (1, 3, 6)} | {
    f"{n} Yr": n for n in (1, 2, 3, 5, 7, 10, 20, 30)
}
# The first spread, b, c and the monthly noise of each rating.
_RATINGS = {
    "A": (0.012, -0.15, -0.003, 0.0003),
    "BBB": (0.022, -0.35, -0.007, 0.0006),
    "BB": (0.045, -0.7, -0.015, 0.0012),
}


class ExampleFile(NamedTuple):
    name: str
    description: str  # says that the data is simulated, and from which parameters
    data: bytes


def example_file(kind: str) -> ExampleFile:
    """A simulated CSV file of ``rates``, ``long_rates``, ``curve``, ``prices`` or ``spreads``."""
    check_choice("kind", kind, tuple(_files()))
    return _files()[kind]


def _file(kind: str, description: str, header: str, lines: Iterable[str]) -> ExampleFile:
    text = "\n".join(["# Simulated example data", header, *lines, ""])
    return ExampleFile(f"simulated_{kind}.csv", f"Simulated: {description}", text.encode())


def _rate_path(shocks: Floats) -> Floats:
    model, path = _HISTORY, [_HISTORY.x0]
    kept = math.exp(-model.kappa / 252)
    deviation = model.sigma * math.sqrt(decay_integral(2 * model.kappa, 1 / 252))
    for shock in shocks[1:].tolist():
        path.append(model.theta + kept * (path[-1] - model.theta) + deviation * shock)
    return floats(path).round(4)


@cache
def _files() -> dict[str, ExampleFile]:
    # NumPy promises the same numbers in every version only for this older generator.
    random = np.random.RandomState(_SEED)
    days = np.arange("2005-01-01", "2025-01-01", dtype="datetime64[D]")
    days = days[np.is_busday(days)]
    days = days[np.arange(days.size) % 29 != 14]  # holidays
    shocks, others = random.standard_normal((2, days.size))
    rates = _rate_path(shocks)
    mixed = _SHARE_CORRELATION * shocks + math.sqrt(1 - _SHARE_CORRELATION**2) * others
    log_prices = np.cumsum(_SHARE_VOLATILITY * mixed / math.sqrt(252))
    prices = 40 * np.exp(log_prices - log_prices[-1])
    recent = slice(-252 * _SHARE_YEARS, None)

    curves = []
    for day, rate in zip(days[:-21:-1], rates[:-21:-1], strict=True):
        pricing = Rates("vasicek", rate, _PRICING_KAPPA, _PRICING_THETA, _HISTORY.sigma)
        yields = par_yields(pricing, floats(list(_TENORS.values())))
        yields += 0.0002 * random.standard_normal(yields.size)
        curves.append(",".join([str(day), *(f"{100 * each:.2f}" for each in yields)]))

    ends = np.flatnonzero(np.diff(period_of(days, "monthly"), append=0))[-121:]
    spreads = []
    for rating, (first, b, c, noise) in _RATINGS.items():
        changes = b * np.diff(rates[ends]) + c * np.expm1(np.diff(log_prices[ends]))
        changes += noise * random.standard_normal(changes.size)
        levels = first + np.append(0.0, np.cumsum(changes - changes.mean()))
        spreads += [
            f"{days[at]},{rating},{100 * level:.3f},{100 * rates[at]:.2f},{prices[at]:.2f}"
            for at, level in zip(ends, levels, strict=True)
        ]

    walk = 0.0003 * random.standard_normal(days.size).cumsum()
    long_rates = _PRICING_THETA + _LONG_SHARE * (rates - _HISTORY.theta) + walk

    slopes = "; ".join(f"{name}: b {b:g}, c {c:g}" for name, (_, b, c, _) in _RATINGS.items())
    return {
        "rates": _file(
            "rates",
            f"a daily Vasicek rate with κ {_HISTORY.kappa:g}, θ {_HISTORY.theta:.0%} and "
            f"σ {_HISTORY.sigma:.1%}.",
            "Date,Short rate (%)",
            (f"{day},{100 * rate:.2f}" for day, rate in zip(days, rates, strict=True)),
        ),
        "long_rates": _file(
            "long_rates",
            f"a daily 30-year yield that follows {_LONG_SHARE:.0%} of each move in the example "
            "rate, plus a random walk on which the example spreads do not depend.",
            "Date,30-year yield (%)",
            (f"{day},{100 * rate:.2f}" for day, rate in zip(days, long_rates, strict=True)),
        ),
        "curve": _file(
            "curve",
            f"Vasicek par curves with κ {_PRICING_KAPPA:g}, θ {_PRICING_THETA:.0%} and "
            f"σ {_HISTORY.sigma:.1%}, and 2 bp of noise.",
            ",".join(["Date", *_TENORS]),
            curves,
        ),
        "prices": _file(
            "prices",
            f"a daily share price with a volatility of {_SHARE_VOLATILITY:.0%} and a correlation "
            f"of {_SHARE_CORRELATION:g} with the example rate.",
            "Date,Adj Close",
            (f"{day},{p:.2f}" for day, p in zip(days[recent], prices[recent], strict=True)),
        ),
        "spreads": _file(
            "spreads",
            f"month-end spreads by rating ({slopes}).",
            "Date,Rating,Spread (%),Treasury yield (%),Share price",
            spreads,
        ),
    }
