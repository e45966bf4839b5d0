"""Castillo (2004): a firm of several assets that sells them to pay its coupons."""

from __future__ import annotations

from functools import partial

from pricing.engines import simulation
from pricing.exhibits.case import Case, Changes
from pricing.exhibits.claims import Claim, Panels, falls, ordered, rises
from pricing.exhibits.exhibit import Exhibit, Paper
from pricing.exhibits.inputs import RATE_VOLATILITY, Input
from pricing.exhibits.lines import Line
from pricing.exhibits.measures import DEFAULT_PROBABILITY, HOST_PRICE, PRICE, Measure
from pricing.exhibits.panels import CaseTable, Row, Sweep, evenly
from pricing.exhibits.printed import Differs, Printed
from pricing.model.scenario import Scenario


def _four_assets(volatility: float) -> list[dict[str, float]]:
    return [{"value": 37.5, "volatility": volatility, "payout": 0} for _ in range(4)]


_BOND = Scenario.from_dict(
    {
        "firm": {"assets": _four_assets(0.15), "asset_correlation": 0.5, "rate_correlation": 0},
        "rates": {"model": "cir", "r0": 0.09, "kappa": 0.5, "theta": 0.09, "sigma": 0.1},
        "bond": {"face": 100, "coupon": 0.0942, "frequency": 1, "maturity": 10},
        "default": {
            "rule": "cash_flow",
            "test": "after_coupon",
            "recovery": {"of": "firm", "rate": 1},
        },
    }
)
_CONSISTENT: Changes = {"default.test": "before_coupon"}
_BOTH_TESTS = (Line("After the coupon"), Line("Before the coupon", _CONSISTENT))
_SWEPT = (
    "The bond is that of Table 1, and every point uses the same random numbers. The range of the "
    "input is ours."
)


def _price_on_curve(case: Case) -> float:
    found = case.shared(simulation.price_alone, case.scenario, case.tolerance, 0, 1.0)
    case.record(converged=found.standard_error <= case.tolerance)
    return case.scenario.bond.face * found.price


# A curve needs none of the extra paths that a full result spends on slopes and on defaults.
_CURVE_PRICE = Measure("Price", "per 100", _price_on_curve)
_figure = partial(Exhibit, scenario=_BOND, changes={"tolerance": 4e-4})
_under_both_tests = partial(
    Sweep,
    subtitle="Assets tested after the coupon is taken out, as in the paper, or before",
    measure=_CURVE_PRICE,
    lines=_BOTH_TESTS,
)

_COUNTS_COUPON_TWICE = (
    "The paper takes the coupon out of the assets and then asks them to cover it again; this row "
    "counts it once."
)
_TABLE_1 = Exhibit(
    id="castillo-table-1",
    label="Table 1",
    title="A ten-year bond of a firm with four assets",
    description=(
        "Four assets of 37.5, each with 15% volatility and a correlation of 0.5 with the others, "
        "back a 9.42% annual bond of face 100. The CIR rate starts at its long-run 9%, with "
        "κ = 0.5 and σᵣ = 10%. The firm sells assets to pay coupons and defaults when they fall "
        "short, and holders recover all that is left. The printed figures follow only if the "
        "coupon is taken out before the assets are compared with the payment due."
    ),
    scenario=_BOND,
    panels=[
        CaseTable(
            title="Price and default probability under each reading of the test",
            heading="Assets are tested",
            rows=[Row(line.name, line.changes) for line in _BOTH_TESTS],
            measure=PRICE,
            lines=[
                Line(
                    "Price",
                    printed=Printed(
                        [98.69, Differs(98.69, _COUNTS_COUPON_TWICE)],
                        decimals=2,
                        within=0.08,
                        note="Both are simulations, and the paper's values bin averages.",
                    ),
                ),
                Line(
                    "Default",
                    measure=DEFAULT_PROBABILITY,
                    printed=Printed(
                        [15.42, Differs(15.42, _COUNTS_COUPON_TWICE)],
                        decimals=2,
                        within=0.4,
                        note="Both are simulations; ours has a standard error of 0.1 points.",
                    ),
                ),
                Line("Host bond", measure=HOST_PRICE, role="reference"),
            ],
        )
    ],
)

_FIGURE_1 = _figure(
    id="castillo-figure-1",
    label="Figure 1",
    title="Assets that move together make a riskier bond",
    description=(
        "Correlation undoes diversification, so the total is more volatile and falls short more "
        f"often. Four assets cannot all have a correlation below −1/3. {_SWEPT}"
    ),
    panels=[
        _under_both_tests(
            title="Price against the correlation between assets",
            along=Input("Correlation between each pair of assets", "", "firm.asset_correlation"),
            values=evenly(-0.2, 1, 5),
        )
    ],
    claims=[Claim("The price falls as the assets become more correlated.", falls("A"))],
)

_FIGURE_2 = _figure(
    id="castillo-figure-2",
    label="Figure 2",
    title="Volatility costs the holders of a straight bond",
    description=(
        "Holders share in the firm's losses but not in its gains. Each asset's volatility runs "
        f"from 5% to 40%, and the axis shows that of their total today. {_SWEPT}"
    ),
    panels=[
        _under_both_tests(
            title="Price against the volatility of total assets",
            along=Input("Asset volatility", "%", lambda v: {"firm.assets": _four_assets(v)}, 100),
            against=Measure(
                "Volatility of total assets", "%", lambda case: case.scenario.firm.volatility, 100
            ),
            values=evenly(0.05, 0.4, 8),
        )
    ],
    claims=[Claim("The price falls as total assets become more volatile.", falls("A"))],
)

_FIGURE_3 = _figure(
    id="castillo-figure-3",
    label="Figure 3",
    title="Assets that rise with the rate make a cheaper bond",
    description=(
        "Assets drift at the short rate, so a positive correlation adds the rate's swings to "
        "their own. With 0.5 between the assets, their correlation with the rate cannot pass "
        f"±0.79. {_SWEPT}"
    ),
    panels=[
        _under_both_tests(
            title="Price against the correlation of the assets with the rate",
            along=Input("Correlation of each asset with the rate", "", "firm.rate_correlation"),
            values=evenly(-0.75, 0.75, 5),
        )
    ],
    claims=[Claim("The price falls as the assets follow the rate more closely.", falls("A"))],
)

_FIGURE_4 = _figure(
    id="castillo-figure-4",
    label="Figure 4",
    title="Rate volatility: convexity against default risk",
    description=(
        "A riskless bond gains from rate volatility because its price is convex in the rate. The "
        f"risky bond gains that too, but its firm's growth becomes less certain. {_SWEPT}"
    ),
    panels=[
        _under_both_tests(
            title="Price against the volatility of the rate",
            along=RATE_VOLATILITY,
            values=evenly(0, 0.24, 7),
            lines=[*_BOTH_TESTS, Line("Host bond", measure=HOST_PRICE, role="reference")],
        )
    ],
    claims=[
        Claim("The price rises slightly with the volatility of the rate.", rises("A")),
        Claim("Convexity makes the riskless bond gain.", rises("A", "Host bond")),
    ],
)


def _conversion_adds_much(panels: Panels) -> bool:
    return bool((panels["A"]["Convertible"].y / panels["A"]["Straight"].y).max() > 1.1)


def _converting(ratio: float) -> Changes:
    return {"bond.conversion": {"when": "coupon_dates", "ratio": ratio}}


_FIGURE_5 = _figure(
    id="castillo-figure-5",
    label="Figure 5",
    title="What the right to convert is worth",
    description=(
        "Holders may swap the bond for a share of the firm on any coupon date, keeping that "
        "date's coupon. The paper also tried dates between coupons and found no difference. "
        f"{_SWEPT}"
    ),
    opens_with=_converting(0.4),
    panels=[
        Sweep(
            title="Price against the share of the firm received on converting",
            along=Input("Conversion ratio", "%", _converting, 100),
            values=evenly(0, 0.9, 10),
            measure=_CURVE_PRICE,
            lines=[
                Line("Convertible"),
                Line("Straight", {"bond.conversion": None}, role="reference"),
            ],
        )
    ],
    claims=[
        Claim(
            "The convertible gains with the share that it converts into.",
            rises("A", "Convertible", slack=0.01),
        ),
        Claim(
            "It is never worth less than the straight bond.",
            ordered("A", "Convertible", "Straight", slack=0.01),
        ),
        Claim("The right can add a great deal: over a tenth of the price.", _conversion_adds_much),
    ],
)

PAPER = Paper(
    id="castillo",
    name="Castillo (2004)",
    citation=(
        "Augusto Castillo (2004). Firm and Corporate Bond Valuation: A Simulation Dynamic "
        "Programming Approach. Cuadernos de Economía 41(124), 345–360."
    ),
    summary="Straight and convertible bonds of a firm with many assets, priced by simulation.",
    exhibits=[_TABLE_1, _FIGURE_1, _FIGURE_2, _FIGURE_3, _FIGURE_4, _FIGURE_5],
)
