"""From a user's own market data to the inputs of a scenario.

The names exported here are the public API. Submodules are internal and may change.
"""

from pricing.market.bond_analysis import BondAnalysis, analyse_bond
from pricing.market.book import Book, price_book
from pricing.market.curve import CurveFit, fit_curve
from pricing.market.equity import (
    EquityVolatility,
    RateCorrelation,
    equity_volatility,
    rate_correlation,
)
from pricing.market.examples import example_file
from pricing.market.history import HistoryFit, fit_rates
from pricing.market.implied import Implied, implied_by
from pricing.market.issuers import typical_firm
from pricing.market.portfolio.analysis import analyse_portfolio
from pricing.market.portfolio.report import Portfolio
from pricing.market.quote import Quote
from pricing.market.quote_figures import QuoteFigures, analyse_quote
from pricing.market.reading.curves import read_curve
from pricing.market.reading.histories import read_prices, read_rates
from pricing.market.reading.questions import AmbiguousInput
from pricing.market.reading.reading import Reading
from pricing.market.reading.spreads import Spreads, read_spreads
from pricing.market.regression import SpreadRegression, predicted_slopes, regress_spreads
from pricing.market.series import ParCurve, Series
from pricing.market.shares import FirmFit, fit_firm
from pricing.market.trace.cleaning import TraceReport, clean_trace

__all__ = [
    "AmbiguousInput",
    "BondAnalysis",
    "Book",
    "CurveFit",
    "EquityVolatility",
    "FirmFit",
    "HistoryFit",
    "Implied",
    "ParCurve",
    "Portfolio",
    "Quote",
    "QuoteFigures",
    "RateCorrelation",
    "Reading",
    "Series",
    "SpreadRegression",
    "Spreads",
    "TraceReport",
    "analyse_bond",
    "analyse_portfolio",
    "analyse_quote",
    "clean_trace",
    "equity_volatility",
    "example_file",
    "fit_curve",
    "fit_firm",
    "fit_rates",
    "implied_by",
    "predicted_slopes",
    "price_book",
    "rate_correlation",
    "read_curve",
    "read_prices",
    "read_rates",
    "read_spreads",
    "regress_spreads",
    "typical_firm",
]
