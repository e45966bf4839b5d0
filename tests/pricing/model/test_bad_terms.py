"""Dates, curves and spreads that cannot be priced, and the methods that do not take them."""

import pytest

from pricing import (
    BondOption,
    FloatingRateNote,
    Scenario,
    ScenarioError,
    longstaff_schwartz_1995,
    price,
    price_instrument,
)
from tests.reference import changed, recovering, redemption, reference

MGM = reference("mgm-6.5-2032-oas")
OPENING = reference("opening-endogenous")


def curve(tenors, rates, kind="par"):
    return {"rates": {"curve": {"kind": kind, "tenors": tenors, "rates": rates}}}


def bond(**terms):
    return {"bond": terms}


def calls(*starts):
    return bond(call={"when": "dates", "schedule": [{"start": s, "price": 1} for s in starts]})


FAULTS = [
    (bond(maturity="2031-02-29"), "bond.maturity", "no such date", "has 28 days"),
    ({"settlement": "2024-26-06"}, "settlement", "no such date", "the year, the month and the day"),
    (
        bond(maturity="04/05/2032"),
        "bond.maturity",
        "two ways",
        "2032-04-05 for 5 April, or 2032-05-04",
    ),
    (bond(maturity="15.4.2032"), "bond.maturity", "must be a date", "2032-04-15"),
    (bond(maturity="7.5"), "bond.maturity", "must be a number", "without quotes"),
    ({"settlement": 45469}, "settlement", "is 45469", "2024-01-31"),
    ({"settlement": "0024-06-26"}, "settlement", "from 1903", "Check the year"),
    (bond(maturity="2024-06-26"), "bond.maturity", "after settlement, 2024-06-26", "Correct"),
    (bond(maturity="2132-04-15"), "bond.maturity", "over 100 years", "Check the year"),
    ({"settlement": None}, "bond.maturity", "needs a settlement", "Add"),
    (
        bond(first_coupon="2024-10-01"),
        "bond.first_coupon",
        "count back",
        "2024-04-15 or 2024-10-15",
    ),
    (bond(first_coupon="2023-10-15"), "bond.first_coupon", "accrues only from", "after that"),
    (bond(first_coupon="2032-10-15"), "bond.first_coupon", "matures on", "on or before"),
    (bond(first_coupon="2025-04-15", accrues_from=None), "bond.accrues_from", "is missing", "Add"),
    (
        bond(accrues_from="2024-07-01"),
        "bond.accrues_from",
        "after settlement",
        "Settle on or after",
    ),
    (bond(accrues_from="2014-04-09"), "bond.accrues_from", "over 3 years", "Check the year"),
    (bond(settlement="2024-06-26"), "bond.settlement", "not a known key", "beside bond"),
    (bond(day_count="act/366"), "bond.day_count", "must be one of", "'ACT/ACT'"),
    (bond(maturity=8), "bond.accrues_from", "is in years", "as a date"),
    (bond(frequency="continuous"), "bond.accrues_from", "no periods", "Leave it out"),
    (
        calls("2028-04-15", "2027-04-15"),
        "bond.call.schedule[1].start",
        "on 2028-04-15",
        "earliest first",
    ),
    (calls(5, "2027-04-15"), "bond.call.schedule[1].start", "at 5", "earliest first"),
    (
        bond(call={"make_whole_spread": 50}),
        "bond.call.make_whole_spread",
        "is 50",
        "0.005 is 50 bp",
    ),
    (bond(put={"make_whole_spread": 0}), "bond.put.make_whole_spread", "only a call", "Move it"),
    (bond(extra_spread=1.8), "bond.extra_spread", "is 1.8", "as a decimal"),
    (bond(conversion={"when": "dates", "ratio": 0}), "bond.conversion.when", "one of", "'anytime'"),
    (bond(conversion={"when": "anytime", "ratio": 0.3}), "firm", "is missing", "Add it"),
    ({"default": {"rule": "endogenous", **recovering(0.5)}}, "firm", "is missing", "Add it"),
    (curve([1, 5, 2], [0.04] * 3), "rates.curve.tenors[2]", "before it is 5", "rising order"),
    (curve([1, 1], [0.04] * 2), "rates.curve.tenors[1]", "before it is 1", "each once"),
    (curve([3, 120], [0.04] * 2), "rates.curve.tenors[1]", "is 120", "in years"),
    (curve([1, 2], [0.04, 4.2]), "rates.curve.rates[1]", "is 4.2", "as a decimal"),
    (curve([1, 2], [0.04]), "rates.curve.rates", "2 tenors", "one rate for each"),
    (curve([], []), "rates.curve.tenors", "must be a list", "1 to 5000"),
    (curve([1], [0.04], "forward"), "rates.curve.kind", "one of", "'par', 'zero'"),
    (curve([10, 30], [0.04, 0.44]), "rates.curve.rates[1]", "no forward rate", "Check these two"),
    (
        curve([1, 2], [0.04, -0.05], "zero") | bond(maturity="2064-04-15"),
        "rates.curve",
        "below zero",
        "Check",
    ),
    ({"rates": {"model": "cir"}}, "rates.r0", "shapes the volatility", "Add it"),
    ({"rates": {"curve": None}}, "rates.r0", "is missing", "Add it"),
]


@pytest.mark.parametrize(("changes", "field", "cause", "way_out"), FAULTS)
def test_a_bad_term_is_named_with_its_cause_and_a_way_out(changes, field, cause, way_out):
    with pytest.raises(ScenarioError) as refusal:
        changed(MGM, **changes)
    assert refusal.value.field == field
    assert str(refusal.value).startswith(field)
    assert cause in str(refusal.value)
    assert way_out in str(refusal.value)


FEATURES = {
    "calendar dates": {"settlement": "2024-06-26", **bond(maturity="2030-01-15")},
    "a call on listed dates": bond(call=redemption(1, 2.2, "dates")),
    "a yield curve": curve([1], [0.04]),
    "an extra spread": bond(extra_spread=0.01),
}
ASSETS = {"assets": [{"value": 70, "volatility": 0.2, "payout": 0}] * 2, "asset_correlation": 0}
METHODS = {
    **{
        engine: lambda scenario, engine=engine: price(scenario, engine)
        for engine in ("simulation", "binomial", "chebyshev", "numeraire")
    },
    "cash flow": lambda scenario: price(changed(scenario, default={"rule": "cash_flow"})),
    "assets": lambda s: price(
        Scenario.from_dict(s.to_dict() | {"firm": ASSETS | {"rate_correlation": 0}})
    ),
    "option": lambda scenario: price_instrument(scenario, BondOption("put", 1, 1)),
    "floater": lambda scenario: price_instrument(scenario, FloatingRateNote()),
    "recursion": longstaff_schwartz_1995,
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("feature", FEATURES)
def test_a_method_that_does_not_take_a_term_refuses_it_by_name(feature, method):
    with pytest.raises(ScenarioError, match=feature):
        METHODS[method](changed(OPENING, **FEATURES[feature]))


def test_an_option_ignores_a_make_whole_call_as_the_bonds_price_does():
    def option(call):
        scenario = changed(OPENING, bond={"call": call, "conversion": None, "maturity": 3})
        return price_instrument(scenario, BondOption("put", 1, 1), 1e-2).price

    assert option({"make_whole_spread": 0.005}) == option(None) > 0
