"""Corporate bonds whose issuer's value and the short rate are both random.

The names exported here are the public API. Submodules are internal and may change.
"""

from pricing.analytics.boundaries import Boundaries, Region
from pricing.analytics.matching import Match, match_barrier
from pricing.analytics.risk import Surface
from pricing.engines.longstaff_schwartz import longstaff_schwartz_1995
from pricing.errors import ScenarioError
from pricing.result import Result, price
from pricing.scenario import Scenario

__all__ = [
    "Boundaries",
    "Match",
    "Region",
    "Result",
    "Scenario",
    "ScenarioError",
    "Surface",
    "longstaff_schwartz_1995",
    "match_barrier",
    "price",
]
