"""Corporate bonds whose issuer's value and the short rate are both random.

The names exported here are the public API. Submodules are internal and may change.
"""

from pricing.analytics.boundaries import Boundaries, Region
from pricing.analytics.credit import CreditCurve, credit_curve
from pricing.analytics.matching import Match, match_barrier
from pricing.analytics.risk import Surface
from pricing.engines.longstaff_schwartz import longstaff_schwartz_1995
from pricing.errors import ScenarioError
from pricing.instruments.terms import BondOption, FloatingRateNote, SpreadPut
from pricing.instruments.valuation import (
    InstrumentResult,
    note_at_par,
    price_instrument,
    price_instruments,
    price_note_at,
)
from pricing.model.scenario import Scenario
from pricing.result import Result, price

__all__ = [
    "BondOption",
    "Boundaries",
    "CreditCurve",
    "FloatingRateNote",
    "InstrumentResult",
    "Match",
    "Region",
    "Result",
    "Scenario",
    "ScenarioError",
    "SpreadPut",
    "Surface",
    "credit_curve",
    "longstaff_schwartz_1995",
    "match_barrier",
    "note_at_par",
    "price",
    "price_instrument",
    "price_instruments",
    "price_note_at",
]
