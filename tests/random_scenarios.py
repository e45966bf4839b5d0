"""Seeded scenarios across the slider ranges or the typed ones, corners included."""

import calendar
import datetime as dt
import math
from typing import NamedTuple

import numpy as np
import QuantLib as ql

from pricing import Scenario, ScenarioError


class _Ranges(NamedTuple):
    value: tuple
    volatility: tuple
    correlation: float
    payout: float
    rate: tuple
    kappa: tuple
    sigma: dict
    ratio: float
    coupon: float
    maturity: tuple


_SLIDERS = _Ranges(
    (0.3, 5),
    (0.05, 0.8),
    0.95,
    0.15,
    (-0.02, 0.15),
    (0.05, 2),
    {"vasicek": 0.05, "cir": 0.3},
    0.9,
    0.15,
    (0.25, 30),
)
_TYPED = _Ranges(
    (0.01, 1000),
    (0.01, 1.5),
    0.99,
    0.3,
    (-0.05, 0.5),
    (0, 10),
    {"vasicek": 0.25, "cir": 1},
    1,
    0.5,
    (1 / 365, 100),
)


def random_scenario(seed, *, dated_vasicek=False, typed=False, rule=None):
    """With `dated_vasicek`, one that both the spectral and the lattice engine can price.

    `rule` asks for `growing_barrier` or `cash_flow`, with a bond that suits it.
    """
    rng = np.random.default_rng(seed)
    while True:
        data = _draw(rng, _TYPED if typed else _SLIDERS, dated_vasicek or rule is not None)
        try:
            return Scenario.from_dict(_under(rule, data, rng) if rule else data)
        except ScenarioError as error:
            if "discount factor" not in str(error):
                raise


def _under(rule, data, rng):
    if rule == "cash_flow":
        data["bond"].pop("put", None)
        default = {"test": str(rng.choice(["before_coupon", "after_coupon"]))}
    else:
        data["firm"]["payout"] = 0
        data["bond"] = {k: data["bond"][k] for k in ("face", "coupon", "frequency", "maturity")}
        default = {"level": rng.uniform(0.2, 0.98) * min(data["firm"]["value"] / 100, 1.5)}
    recovery = {"of": "firm" if rule == "cash_flow" else "host", "rate": rng.random()}
    return data | {"default": {"rule": rule, "recovery": recovery, **default}}


def _draw(rng, ranges, dated_vasicek):
    def slide(low, high):
        return float(np.clip(low + (high - low) * rng.uniform(-0.06, 1.06), low, high))

    def slide_by_ratio(low, high):
        return float(np.clip(np.exp(slide(np.log(low), np.log(high))), low, high))

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def when():
        return "coupon_dates" if dated_vasicek else pick("coupon_dates", "anytime")

    model = "vasicek" if dated_vasicek else pick("vasicek", "cir")
    rates = (0.0 if model == "cir" else ranges.rate[0], ranges.rate[1])
    shortest, longest = ranges.maturity
    short = slide_by_ratio if ranges is _TYPED else slide
    maturity = pick(slide(shortest, longest), short(shortest, 10), round(slide(1, 30)))
    frequency = pick(1, 2, 2, 4, 12, *([] if dated_vasicek else ["continuous"] * 2))
    coupon = slide(0, ranges.coupon)
    bond = {"face": 100, "coupon": coupon, "frequency": frequency, "maturity": maturity}
    for right, share, low, high in (("call", 0.5, 1.0, 1.1), ("put", 0.2, 0.8, 1.0)):
        if rng.random() < share:
            strike = {"start": slide(0, maturity / 2), "price": slide(low, high)}
            bond[right] = {"when": when(), "schedule": [strike]}
    if rng.random() < 0.5:
        bond["conversion"] = {"when": when(), "ratio": slide(0, ranges.ratio)}

    value = 100 * slide_by_ratio(*ranges.value)
    rule = pick("none", *["endogenous"] * 5, *([] if dated_vasicek else ["barrier"] * 4))
    default = {"rule": rule}
    if rule != "none":
        basis = pick("firm", "firm", "face", *(["host"] * 3 if rule == "barrier" else []))
        default["recovery"] = {"of": basis, "rate": slide(0, 1)}
        if basis == "firm":
            default["recovery"] |= pick({}, {}, {"fixed_cost": 5}, {"rest": "shareholders"})
    if rule == "barrier":
        default["level"] = slide(0.2, 0.98) * min(value / 100, 1.5)
    return {
        "firm": {
            "value": value,
            "volatility": slide(*ranges.volatility),
            "payout": slide(0, ranges.payout),
            "rate_correlation": slide(-ranges.correlation, ranges.correlation),
        },
        "rates": {
            "model": model,
            "r0": slide(*rates),
            "kappa": pick(slide(*ranges.kappa), slide(ranges.kappa[0], 0.5)),
            "theta": slide(*rates),
            "sigma": slide(0, ranges.sigma[model]),
        },
        "bond": bond,
        "default": default,
    }


TENORS = (1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30)
DAY_COUNTS = ("30/360", "30E/360", "ACT/ACT", "ACT/365", "ACT/360")
# The short end and the long end of a curve.
_SHAPES = {
    "ordinary": (0.03, 0.045),
    "steep": (0.001, 0.07),
    "inverted": (0.12, 0.04),
    "negative": (-0.009, -0.001),
}


def random_curve(rng):
    """Made up: one of four shapes, with a hump and a few basis points of noise."""
    short, long = list(_SHAPES.values())[rng.integers(len(_SHAPES))]
    decay = np.exp(-np.array(TENORS) / rng.uniform(1, 5))
    rates = long + (short - long) * decay + rng.uniform(-0.02, 0.02) * decay * (1 - decay)
    rates += rng.normal(0, 3e-4, rates.size)
    return {"kind": str(rng.choice(["par", "zero"])), "tenors": TENORS, "rates": rates.round(5)}


def random_dates(rng, years, frequency):
    """A settlement date, and a bond's calendar terms. Month ends and odd coupons are common."""

    def at_month_end(date):
        return date.replace(day=calendar.monthrange(date.year, date.month)[1])

    settlement = dt.date(2020, 1, 1) + dt.timedelta(int(rng.integers(2000)))
    settlement = at_month_end(settlement) if rng.random() < 0.15 else settlement
    maturity = settlement + dt.timedelta(math.ceil(365 * years))
    terms = {"maturity": at_month_end(maturity) if rng.random() < 0.25 else maturity}
    if frequency == "continuous":
        return settlement, terms
    terms["day_count"] = str(rng.choice(DAY_COUNTS))
    if rng.random() < 0.4:
        terms["accrues_from"] = settlement - dt.timedelta(int(rng.integers(360 // frequency)))
        dates = quantlib_cycle(terms["maturity"], frequency, terms["accrues_from"])
        terms["first_coupon"] = dates[min(rng.integers(2), len(dates) - 1)].to_date()
    return settlement, terms


def quantlib_cycle(maturity, frequency, after):
    """The regular coupon dates that follow a date."""
    start, end = ql.Date.from_date(after) - 800, ql.Date.from_date(maturity)
    unmoved = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward
    dates = ql.Schedule(start, end, ql.Period(12 // frequency, ql.Months), *unmoved, True)
    return [date for date in dates if date.to_date() > after]


def random_real_bond(seed, **kind):
    """`random_scenario` with dates and a curve, and often listed dates or an extra spread."""
    rng, data = np.random.default_rng([seed, 1]), random_scenario(seed, **kind).to_dict()
    bond = data["bond"]
    years = bond["maturity"]
    data["settlement"], terms = random_dates(rng, years, bond["frequency"])
    bond |= terms | {"extra_spread": rng.choice([0, rng.uniform(-0.02, 0.06)])}
    for right in filter(None, (bond.get("call"), bond.get("put"))):
        (strike,) = right["schedule"]
        days = {round(365 * strike["start"]) - 30, *rng.integers(365 * years + 1, size=2).tolist()}
        right["when"] = "dates" if rng.random() < 0.4 else right["when"]
        right["schedule"] = [
            {
                "start": data["settlement"] + dt.timedelta(day),
                "price": 1 + (strike["price"] - 1) / n,
            }
            for n, day in enumerate(sorted(days), start=1)
        ]
    while True:
        try:
            return Scenario.from_dict(
                data | {"rates": data["rates"] | {"curve": random_curve(rng)}}
            )
        except ScenarioError as error:
            if "discount factor" not in str(error):
                raise
            data["rates"]["sigma"] /= 2


def random_issue(seed, **kind):
    """One of the bonds above as one issue among a firm's debt, with a rank or shares."""
    rng = np.random.default_rng([seed, 2])
    data = (random_real_bond if rng.random() < 0.5 else random_scenario)(seed, **kind).to_dict()
    firm, bond, default = data["firm"], data["bond"], data["default"]
    life = math.exp(rng.uniform(*np.log([0.25, 100] if kind.get("typed") else [1, 20])))
    firm["debt"] = {"face": 100, "coupon": rng.uniform(0, 0.12), "average_maturity": life}
    if not kind.get("typed"):
        # Most of the other bonds' firms would be in default with so much debt.
        firm["value"] = 100 * math.exp(rng.uniform(0, math.log(8)))
    if default["rule"] == "none":
        default |= {"rule": "endogenous", "recovery": {"of": "firm", "rate": rng.random()}}
    default["recovery"].pop("rest", None)
    conversion = bond.pop("conversion", None)
    if default["recovery"]["of"] == "host":
        return Scenario.from_dict(data)
    if rng.random() < 0.4:
        ahead = rng.choice([0, rng.uniform(0, 0.7)])
        bond["rank"] = {"ahead": ahead, "equal": rng.uniform(0.2, 1) * (1 - ahead)}
    if conversion and rng.random() < 0.7:
        shares = rng.uniform(0.2, 1.5) * 100 / 40
        bond["conversion"] = {"when": conversion["when"], "shares": shares, "share_price": 40}
        if "call" in bond and rng.random() < 0.5:
            bond["call"]["trigger"] = 1.3
    return Scenario.from_dict(data)
