"""Seeded scenarios across the slider ranges or the typed ones, corners included."""

from typing import NamedTuple

import numpy as np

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
