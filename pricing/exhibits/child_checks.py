"""Child's Tables 1, 2 and 4 to 6: the thesis's checks of its own method."""

from __future__ import annotations

from dataclasses import replace

from pricing.engines.textbook import chebyshev
from pricing.exhibits.case import Case, Changes, changed
from pricing.exhibits.child_bonds import (
    COUPON_BOND,
    MARKET,
    MERTON_BOND,
    UNIT_PRICE,
    numbers,
    per_unit,
)
from pricing.exhibits.claims import Claim, Panels, converges, falls
from pricing.exhibits.computed import rounding
from pricing.exhibits.exhibit import Exhibit
from pricing.exhibits.inputs import FIRM_VALUE, GRID_SIZE, SHORT_RATE, Input
from pricing.exhibits.lines import Line
from pricing.exhibits.measures import HOST_PRICE, Measure
from pricing.exhibits.panels import Convergence, Table, evenly
from pricing.exhibits.printed import Differs, Printed


def _on_nodes(case: Case) -> float:
    return case.scenario.bond.face * chebyshev.value(case.scenario, case.changes["grid_size"])


_CHEBYSHEV = per_unit(Measure("Price", "", _on_nodes))
_DEGREE = replace(GRID_SIZE, name="Grid size m")
_RATES = evenly(0.01, 0.1, 10)
_SIZES = (*range(20, 101, 10), 200)
_LOW_AT_ANY_SIZE = (
    "The thesis's grid settles up to 0.0015 below its own closed form, as it would if "
    "probability were lost off its edge."
)
_OTHER_NODES = "The thesis does not give its grid's bounds, so its nodes and its error differ."


def _against_merton(along: Input, values: tuple[float, ...], exact: str, on_200: str) -> Table:
    return Table(
        title="Merton's formula and the finest grid",
        along=along,
        values=values,
        measure=UNIT_PRICE,
        lines=[
            Line("Closed form", printed=Printed(numbers(exact), 4)),
            Line(
                "Chebyshev, m = 200",
                {"grid_size": 200},
                _CHEBYSHEV,
                Printed(numbers(on_200), 4, 0.002, _LOW_AT_ANY_SIZE),
            ),
        ],
    )


def _as_the_grid_grows(
    *lines: Line, sizes: tuple[int, ...] = _SIZES, subtitle: str = ""
) -> Convergence:
    return Convergence(
        key="B",
        title="The error of the Chebyshev method as its grid grows",
        subtitle=subtitle,
        along=_DEGREE,
        values=sizes,
        measure=_CHEBYSHEV,
        limit_measure=UNIT_PRICE,
        lines=lines,
    )


def _coarse(row: str, *first: Differs) -> Printed:
    return Printed([*first, *numbers(row)], 4, 0.01, _OTHER_NODES)


_APPROACHES_MERTON = Claim(
    "The method approaches Merton's price: within 0.0001 at m = 200.", converges("B", within=1e-4)
)
_ZERO = "A zero-coupon bond of 4.172 years with a nearly constant rate is Merton's risky debt"

TABLE_1 = Exhibit(
    id="child-table-1",
    label="Table 1",
    title="Chebyshev quadrature against Merton, by firm value",
    description=(
        f"{_ZERO}, which tests one step of the method on (m + 1)² nodes. The rate is 5% and firm "
        "volatility is 30%."
    ),
    scenario=MERTON_BOND,
    panels=[
        _against_merton(
            FIRM_VALUE,
            evenly(100, 500, 9),
            "0.6758 0.7573 0.7881 0.8007 0.8063 0.8089 0.8102 0.8108 0.8112",
            "0.6756 0.7572 0.7881 0.8007 0.8062 0.8088 0.8099 0.8102 0.8101",
        ),
        _as_the_grid_grows(
            Line(
                "Firm worth 100",
                {"firm.value": 100},
                printed=_coarse(
                    "0.6782 0.6770 0.6764 0.6761 0.6760 0.6759 0.6758 0.6757 0.6756",
                    Differs(
                        0.6819, "On so few nodes both grids err, on opposite sides of the limit."
                    ),
                ),
            ),
            Line(
                "Firm worth 500",
                {"firm.value": 500},
                printed=_coarse(
                    "0.8103 0.8102 0.8102 0.8102 0.8101 0.8101 0.8101 0.8101 0.8101 0.8101"
                ),
            ),
        ),
    ],
    claims=[_APPROACHES_MERTON],
)

_FLAT_RATE = Input("Riskless rate", "%", lambda r: {"rates.r0": r, "rates.theta": r}, 100)
TABLE_2 = Exhibit(
    id="child-table-2",
    label="Table 2",
    title="Chebyshev quadrature against Merton, by interest rate",
    description=(
        f"{_ZERO}, here at firm volatility 30%. The caption gives a face of 10, but the numbers "
        "are those of a firm worth twice a face of 1, with the long-run rate equal to today's."
    ),
    scenario=MERTON_BOND,
    panels=[
        _against_merton(
            _FLAT_RATE,
            _RATES,
            "0.9129 0.8807 0.8491 0.8182 0.7881 0.7588 0.7302 0.7025 0.6756 0.6495",
            "0.9114 0.8792 0.8476 0.8168 0.7867 0.7575 0.7289 0.7012 0.6744 0.6483",
        ),
        _as_the_grid_grows(
            Line(
                "r = 1%",
                _FLAT_RATE.at(0.01),
                printed=_coarse(
                    "0.9126 0.9117 0.9115 0.9114 0.9113 0.9113 0.9113 0.9113 0.9113 0.9114"
                ),
            ),
            Line(
                "r = 10%",
                _FLAT_RATE.at(0.1),
                printed=_coarse(
                    "0.6482 0.6486 0.6483 0.6483 0.6484 0.6483 0.6483 0.6483 0.6483 0.6483"
                ),
            ),
        ),
    ],
    claims=[_APPROACHES_MERTON],
)

_BASE_HOST = "1.1497 1.1282 1.1071 1.0864 1.0661 1.0462 1.0267 1.0076 0.9888 0.9704"
# Each row of Table 4: its change, its closed form, and what the thesis's method gave.
_TABLE_4: dict[str, tuple[Changes, str, str]] = {
    "Base": (
        {},
        _BASE_HOST,
        "1.1498 1.1282 1.1071 1.0864 1.0661 1.0462 1.0267 1.0076 0.9888 0.9705",
    ),
    "θ = 4%": (
        {"rates.theta": 0.04},
        "1.1720 1.1501 1.1285 1.1074 1.0867 1.0664 1.0465 1.0269 1.0078 0.9890",
        "1.1720 1.1500 1.1285 1.1074 1.0866 1.0663 1.0464 1.0269 1.0078 0.9890",
    ),
    "κ = 0.3": (
        {"rates.kappa": 0.3},
        "1.1837 1.1579 1.1326 1.1079 1.0837 1.0601 1.0371 1.0145 0.9925 0.9710",
        "1.1839 1.1581 1.1328 1.1080 1.0839 1.0603 1.0372 1.0147 0.9927 0.9712",
    ),
    "σᵣ = 23%": (
        {"rates.sigma": 0.23},
        "1.3124 1.2876 1.2633 1.2395 1.2162 1.1933 1.1708 1.1488 1.1273 1.1061",
        "1.3287 1.3040 1.2796 1.2557 1.2323 1.2093 1.1867 1.1645 1.1427 1.1213",
    ),
    "ρ = −0.5": (
        {"firm.rate_correlation": -0.5},
        _BASE_HOST,
        "1.1498 1.1283 1.1072 1.0865 1.0662 1.0463 1.0268 1.0076 0.9889 0.9705",
    ),
    "Volatility 40%": ({"firm.volatility": 0.4}, _BASE_HOST, _BASE_HOST),
}


def _in_closed_form(changes: Changes, row: str) -> Printed:
    if "rates.theta" not in changes:
        return Printed(numbers(row), 4)
    note = "One too high in the last digit. The thesis's own grid has it right."
    one_off = (1.1501, 1.0867, 1.0664, 1.0465)
    return Printed([Differs(v, note) if v in one_off else v for v in numbers(row)], 4)


def _by_the_thesis_grid(changes: Changes, row: str) -> Printed:
    if "rates.sigma" in changes:
        note = "The thesis's grid errs here: no risky straight bond is worth more than its host."
        return Printed([Differs(value, note) for value in numbers(row)], 4)
    return Printed(numbers(row), 4, 0.0003, "The error of the thesis's grid at m = 100.")


def _risky_equals_host(panels: Panels) -> bool:
    return all(abs(panels["B"][host.name].y - host.y).max() < 1e-4 for host in panels["A"].series)


TABLE_4 = Exhibit(
    id="child-table-4",
    label="Table 4",
    title="A very rich firm's bond is riskless",
    description=(
        f"The firm is worth 200 times the face of a 4.25% annual bond of 4.172 years, with "
        f"{MARKET}. The thesis labels its rows by the change in an input; the columns here give "
        "the new value."
    ),
    scenario=changed(COUPON_BOND, {"firm.value": 20_000}),
    panels=[
        Table(
            title="The host bond, in closed form",
            along=SHORT_RATE,
            values=_RATES,
            measure=per_unit(HOST_PRICE),
            lines=[
                Line(name, changes, printed=_in_closed_form(changes, host))
                for name, (changes, host, _) in _TABLE_4.items()
            ],
        ),
        Table(
            key="B",
            title="The bond that can default",
            subtitle="Recomputed accurately; the printed values are from the thesis's grid.",
            changes={"tolerance": 1e-5},
            along=SHORT_RATE,
            values=_RATES,
            measure=UNIT_PRICE,
            lines=[
                Line(name, changes, printed=_by_the_thesis_grid(changes, risky))
                for name, (changes, _, risky) in _TABLE_4.items()
            ],
        ),
    ],
    claims=[
        Claim("With default remote, the bond is within 0.0001 of its host.", _risky_equals_host)
    ],
)

_GAINS_MASS = (
    "The thesis's coarse grids overshoot the host bond, as weights that sum to more than one "
    "would. Ours are scaled to sum to one."
)
_UNCONVERGED = "The thesis's grid has not yet converged."
_HOST = Line("Host bond", measure=per_unit(HOST_PRICE), role="reference")


def _richer_firm_pays_more(panels: Panels) -> bool:
    return bool((panels["A"]["Richer firm"].y > panels["A"]["Risky bond"].y).all())


_ROUNDS_UP = "The recomputed price is just past the point at which it rounds up."
TABLE_5 = Exhibit(
    id="child-table-5",
    label="Table 5",
    title="An indebted firm's coupon bond as the grid grows",
    description=(
        "Shareholders choose on each coupon date whether to default on a 4.25% annual bond of "
        f"4.172 years. The firm is worth twice face, with full recovery, {MARKET}. The printed "
        "table is transposed. We read its rows as m = 20 to 100 and 200, and its nine columns as "
        "rates of 2% to 10%."
    ),
    scenario=COUPON_BOND,
    panels=[
        Table(
            title="Price against the short rate",
            subtitle="The printed values are the thesis's last row. The richer firm is Table 6's.",
            along=SHORT_RATE,
            values=_RATES[1:],
            measure=UNIT_PRICE,
            lines=[
                Line(
                    "Risky bond",
                    printed=Printed(
                        [
                            *(1.00, Differs(0.98, _ROUNDS_UP), 0.97, 0.96, 0.94, 0.93),
                            *(Differs(0.91, _ROUNDS_UP), 0.90, 0.89),
                        ],
                        decimals=2,
                    ),
                ),
                Line("Richer firm", {"firm.value": 400}),
                _HOST,
            ],
        ),
        _as_the_grid_grows(
            Line(
                "r = 5%",
                printed=Printed(
                    [
                        *(Differs(value, _GAINS_MASS) for value in (4.35, 1.76, 1.29, 1.08)),
                        *(Differs(value, _UNCONVERGED) for value in (0.99, 0.97)),
                        *(0.96, 0.96, 0.96),
                    ],
                    decimals=2,
                ),
            ),
            sizes=_SIZES[:-1],
            subtitle="From m = 80 the printed error is rounding. The slow m = 200 is left out.",
        ),
    ],
    claims=[
        Claim("The price falls as the short rate rises.", falls("A")),
        Claim("The richer firm's bond is worth more at every rate.", _richer_firm_pays_more),
        Claim(
            "By m = 100 the method has converged to the two decimals printed.",
            converges("B", within=rounding(2), over=(20, 100)),
        ),
    ],
)

TABLE_6 = Exhibit(
    id="child-table-6",
    label="Table 6",
    title="A risky coupon bond as the grid grows",
    description=(
        "Shareholders choose on each coupon date whether to default on a 4.25% annual bond of "
        f"4.172 years. The firm is worth four times face, with full recovery, {MARKET}."
    ),
    scenario=changed(COUPON_BOND, {"firm.value": 400}),
    panels=[
        Table(
            title="Price against the short rate",
            subtitle="The printed values are the thesis's at m = 200.",
            along=SHORT_RATE,
            values=_RATES,
            measure=UNIT_PRICE,
            lines=[
                Line(
                    "Risky bond",
                    printed=Printed(
                        numbers("1.12 1.10 1.08 1.06 1.04 1.02 1.00 0.99 0.97 0.95"), 2
                    ),
                ),
                _HOST,
            ],
        ),
        _as_the_grid_grows(
            Line(
                "r = 5%",
                printed=Printed(
                    [
                        *(Differs(value, _GAINS_MASS) for value in (1.89, 1.40, 1.18, 1.08)),
                        Differs(1.05, _UNCONVERGED),
                        *(1.04, 1.04, 1.04),
                    ],
                    decimals=2,
                ),
            ),
            sizes=_SIZES[1:-1],
            subtitle="From m = 80 the printed error is rounding to two decimals.",
        ),
    ],
    claims=[
        Claim("The price falls as the short rate rises.", falls("A")),
        Claim("By m = 100 the method has converged to 0.02% of face.", converges("B", within=2e-4)),
    ],
)
