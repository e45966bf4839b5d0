"""Compiling or loading every kernel before a user has to wait for it."""

from __future__ import annotations

import importlib

from pricing.analytics.credit import credit_curve
from pricing.instruments.terms import BondOption
from pricing.instruments.valuation import price_instrument
from pricing.model.scenario import Scenario
from pricing.model.street import payments, street_yield
from pricing.result import price


def warm_up() -> None:
    scenario = Scenario.from_dict(
        {
            "firm": {"value": 150, "volatility": 0.3, "payout": 0.02, "rate_correlation": 0},
            "rates": {"model": "vasicek", "r0": 0.04, "kappa": 0.3, "theta": 0.04, "sigma": 0.01},
            "bond": {"face": 100, "coupon": 0.06, "frequency": 1, "maturity": 2},
            "default": {"rule": "endogenous", "recovery": {"of": "firm", "rate": 0.5}},
        }
    )
    # In the order that the opening page needs them: numba compiles one kernel at a time.
    price(scenario, "lattice", tolerance=1e-2).boundaries(1.0)
    barrier = {"rule": "barrier", "level": 0.6, "recovery": {"of": "host", "rate": 0.5}}
    price(Scenario.from_dict(scenario.to_dict() | {"default": barrier}), tolerance=1e-2)
    call = {"when": "anytime", "schedule": [{"start": 0, "price": 1}]}
    bond = scenario.to_dict()["bond"] | {"call": call}
    price(Scenario.from_dict(scenario.to_dict() | {"bond": bond}), tolerance=1e-2)
    price(Scenario.from_dict(scenario.to_dict() | {"bond": bond, "default": {"rule": "none"}}))
    debt = {"face": 100, "coupon": 0.06, "average_maturity": 5}
    firm = scenario.to_dict()["firm"] | {"debt": debt}
    issue = Scenario.from_dict(scenario.to_dict() | {"firm": firm})
    price(issue, tolerance=1e-2)
    credit_curve(issue, [1], tolerance=1e-2)
    for engine in ("spectral", "simulation"):
        price(scenario, engine, tolerance=1e-2).boundaries(1.0)
    payments(scenario).risk_at(street_yield(scenario, 100.0) or 0.0)
    importlib.import_module("pricing.model.day_counts")
    price_instrument(scenario, BondOption("put", 1, 1), tolerance=1e-2)
