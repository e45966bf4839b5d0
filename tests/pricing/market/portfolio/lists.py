"""Made-up lists of bonds, on the Treasury curve of 25 June 2024."""

from pricing import Scenario
from pricing.market import analyse_portfolio, typical_firm
from pricing.market.portfolio_example import PAR_YIELDS, SETTLEMENT, TENORS

CURVE = {"kind": "par", "tenors": TENORS, "rates": PAR_YIELDS}


def analysed(header, *rows, curve=CURVE, **options):
    file = "\n".join([header, *rows]).encode()
    return analyse_portfolio(file, SETTLEMENT, curve=curve, workers=1, **options)


def durations(row):
    return [row.figures[f"{name}_duration"] for name in ("fixed_spread", "barrier", "endogenous")]


def scenario_of(row, spread=0.007):
    """The row's bond with a typical firm, stated as a user of `analyse_bond` would."""
    terms = row.holding.terms
    bond = {name: getattr(terms, name) for name in ("coupon", "frequency", "maturity", "day_count")}
    if terms.calls:
        steps = [{"start": start, "price": price / 100} for start, price in terms.calls]
        bond["call"] = {"when": terms.call_style, "schedule": steps}
    return Scenario.from_dict(
        {
            "settlement": SETTLEMENT,
            "firm": typical_firm(row.figures["rating_class"] or "BBB"),
            "rates": {"model": "vasicek", "kappa": 0.05, "sigma": 0.01, "curve": CURVE},
            "bond": bond | {"face": 100, "extra_spread": spread},
            "default": {"rule": "endogenous", "recovery": {"of": "firm", "rate": 0.5}},
        }
    )
