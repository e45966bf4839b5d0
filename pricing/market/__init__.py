"""From a user's own market data to the inputs of a scenario.

The names exported here are the public API. Submodules are internal and may change.
"""

from pricing.market.curve import CurveFit, fit_curve
from pricing.market.equity import (
    EquityVolatility,
    RateCorrelation,
    equity_volatility,
    rate_correlation,
)
from pricing.market.examples import example_file
from pricing.market.history import HistoryFit, fit_rates
from pricing.market.reading.curves import read_curve
from pricing.market.reading.histories import read_prices, read_rates
from pricing.market.reading.questions import AmbiguousInput
from pricing.market.reading.reading import Reading
from pricing.market.reading.spreads import Spreads, read_spreads
from pricing.market.regression import SpreadRegression, predicted_slopes, regress_spreads
from pricing.market.series import ParCurve, Series

__all__ = [
    "AmbiguousInput",
    "CurveFit",
    "EquityVolatility",
    "HistoryFit",
    "ParCurve",
    "RateCorrelation",
    "Reading",
    "Series",
    "SpreadRegression",
    "Spreads",
    "equity_volatility",
    "example_file",
    "fit_curve",
    "fit_rates",
    "predicted_slopes",
    "rate_correlation",
    "read_curve",
    "read_prices",
    "read_rates",
    "read_spreads",
    "regress_spreads",
]
