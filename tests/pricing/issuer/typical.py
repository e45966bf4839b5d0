"""The seven-year bond of each rating's typical firm, on the Treasury curve of 25 June 2024."""

from pricing import Scenario
from pricing.market import analyse_bond, typical_firm
from pricing.result import price
from tests.reference import REAL_BONDS


def typical_bond(rating):
    firm = typical_firm(rating)
    bond = {"face": 100, "coupon": firm["debt"]["coupon"], "frequency": 2, "maturity": 7}
    rates = REAL_BONDS["issue-senior"]["scenario"]["rates"]
    default = {"rule": "endogenous", "recovery": {"of": "firm", "rate": 0.5}}
    return Scenario.from_dict({"firm": firm, "rates": rates, "bond": bond, "default": default})


def typical_figures(rating):
    """The model's spread, and the fixed-spread, barrier and endogenous durations at its price."""
    result = price(typical_bond(rating))
    found = analyse_bond(result.scenario, clean_price=result.clean_price, horizons=[1])
    return result.spread, list(found.durations.values())
