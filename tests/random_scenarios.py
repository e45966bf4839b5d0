"""Seeded scenarios across the slider ranges, corners included."""

import numpy as np

from pricing import Scenario, ScenarioError


def random_scenario(seed, *, dated_vasicek=False):
    """With `dated_vasicek`, one that both the spectral and the lattice engine can price."""
    rng = np.random.default_rng(seed)
    while True:
        try:
            return Scenario.from_dict(_draw(rng, dated_vasicek))
        except ScenarioError as error:
            if "discount factor" not in str(error):
                raise


def _draw(rng, dated_vasicek):
    def slide(low, high):
        return float(np.clip(low + (high - low) * rng.uniform(-0.06, 1.06), low, high))

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def when():
        return "coupon_dates" if dated_vasicek else pick("coupon_dates", "anytime")

    model = "vasicek" if dated_vasicek else pick("vasicek", "cir")
    lowest_rate, highest_sigma = (0.0, 0.3) if model == "cir" else (-0.02, 0.05)
    maturity = pick(slide(0.25, 30), slide(0.25, 10), round(slide(1, 30)))
    frequency = pick(1, 2, 2, 4, 12, *([] if dated_vasicek else ["continuous"] * 2))
    bond = {"face": 100, "coupon": slide(0, 0.15), "frequency": frequency, "maturity": maturity}
    for right, share, low, high in (("call", 0.5, 1.0, 1.1), ("put", 0.2, 0.8, 1.0)):
        if rng.random() < share:
            strike = {"start": slide(0, maturity / 2), "price": slide(low, high)}
            bond[right] = {"when": when(), "schedule": [strike]}
    if rng.random() < 0.5:
        bond["conversion"] = {"when": when(), "ratio": slide(0, 0.9)}

    value = 100 * float(np.exp(slide(np.log(0.3), np.log(5))))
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
            "volatility": slide(0.05, 0.8),
            "payout": slide(0, 0.15),
            "rate_correlation": slide(-0.95, 0.95),
        },
        "rates": {
            "model": model,
            "r0": slide(lowest_rate, 0.15),
            "kappa": pick(slide(0.05, 2), slide(0.05, 0.5)),
            "theta": slide(lowest_rate, 0.15),
            "sigma": slide(0, highest_sigma),
        },
        "bond": bond,
        "default": default,
    }
