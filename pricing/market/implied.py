"""The asset volatility, firm value, barrier or extra spread at which a bond is worth its quote."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from pricing import engines, progress
from pricing.analytics.credit import default_boundary
from pricing.analytics.matching import _harmless_depth
from pricing.engines import closed_form, simulation
from pricing.engines.issuer import NoEquity
from pricing.engines.solution import firm_to_face, todays_point
from pricing.errors import ScenarioError, invalid
from pricing.market.quote import Quote, in_terms_of, quoted_price
from pricing.model import limits
from pricing.model.contract import BARRIER_RULES, Firm, has_several_assets
from pricing.model.scenario import Scenario
from pricing.model.validation import check_choice
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.roots import Approximation, Finder
from pricing.result import DEFAULT_TOLERANCE, Result, checked_tolerance, price

UNKNOWNS = {
    "volatility": "asset volatility",
    "firm_value": "firm value",
    "barrier": "barrier",
    "extra_spread": "extra spread",
}
_EXTRA_SPREADS = (-0.05, -0.015, 0.0, 0.015, 0.05, 0.12, 0.25, 0.5)
_VOLATILITIES = (0.001, 0.004, 0.01, 0.025, *np.geomspace(0.05, 1.5, 22))
_FIRM_VALUES = (0.01, 0.03, 0.1, 0.2, *np.geomspace(0.3, 5, 20), 7, 10, 20, 50, 200, 1000)
# Shares of the log distance at which a barrier is harmless. The price bends most next to it.
_DEPTHS = (1e-6, 0.003, 0.01, *np.linspace(0.15, 1, 18) ** 2)
# A coarse price is trusted to this many times its change from a coarser one.
_SAFETY = 4.0
_COARSE_STANDARD_ERROR = 2e-3


@dataclass(frozen=True)
class ImpliedValue:
    """One value of the unknown that gives the quote, and the bond priced with it.

    Where the price does not move, `flat` is the stretch of values that all give the quote.
    """

    value: float
    result: Result
    flat: tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class Implied:
    """Every solution, lowest first. `reason` is None only if there is one and it is no stretch.

    `values` and `clean_prices` are the scanned curve: exact at the solutions and wherever it is
    near the quote, and from coarse grids elsewhere.
    """

    solutions: tuple[ImpliedValue, ...]
    reason: str | None
    converged: bool  # there is a solution, and the price of each met its tolerance
    clean_price: float  # what the quote stands for
    attainable: tuple[float | None, float | None]  # quoted as the quote is; None if unbounded
    values: Floats
    clean_prices: Floats


def implied_by(
    scenario: Scenario, quote: Quote, unknown: str, *, tolerance: float = DEFAULT_TOLERANCE
) -> Implied:
    """Solve for ``volatility``, ``firm_value``, ``barrier`` or ``extra_spread``.

    The scenario's own is ignored. A firm value is in money and a barrier is a fraction of the
    debt's face, as in a scenario. A price within `tolerance` of face of the quote gives the quote.
    """
    _check(scenario, quote, unknown)
    tolerance, face = checked_tolerance(tolerance), scenario.bond.face
    target, accrued = quoted_price(quote, scenario), scenario.schedule.accrued
    # Firm values are searched per unit of face, so that the money unit cannot matter.
    unit = scenario.debt_face if unknown == "firm_value" else 1.0

    @cache
    def priced(point: float) -> Result:
        return price(_with(scenario, unknown, unit * point), engines.AUTO, tolerance)

    @cache
    def approximate(point: float) -> Approximation:
        found = _approximate(_with(scenario, unknown, unit * point))
        return found._replace(value=found.value - target)

    def exact(point: float) -> float:
        try:
            return priced(point).dirty_price / face - target
        except NoEquity:
            # As equity vanishes, a share price that follows it makes the bond worth ever more.
            return limits.PARITY.high

    finder = Finder(approximate, exact, tolerance)
    with progress.stage(0.0, 0.5):
        curve = finder.scan(_scan_points(scenario, unknown))
    with progress.stage(0.5, 1.0):
        roots = finder.roots(curve)
    solutions, jumps = [], []
    for point, flat in roots:
        curve[point] = finder.exact(point)
        miss = abs(curve[point])
        if miss < 1 and miss <= max(tolerance, priced(point).error_estimate / face):
            stretch = (unit * flat[0], unit * flat[1]) if flat else None
            solutions.append(ImpliedValue(unit * point, priced(point), stretch))
        else:
            jumps.append(unit * point)
    progress.report(1.0)

    points = sorted(curve)
    dirty = np.maximum(floats([curve[point] for point in points]) + target, 0.0)
    ends = [in_terms_of(quote, scenario, float(end)) for end in (dirty.min(), dirty.max())]
    low, high = ends if quote.kind == "clean_price" else ends[::-1]
    found = Implied(
        solutions=tuple(solutions),
        reason=None,
        converged=bool(solutions) and all(each.result.converged for each in solutions),
        clean_price=face * (target - accrued),
        attainable=(low, high),
        values=unit * floats(points),
        clean_prices=face * (dirty - accrued),
    )
    return replace(found, reason=_reason(found, quote, unknown, jumps))


def _check(scenario: Scenario, quote: Quote, unknown: str) -> None:
    if not isinstance(scenario, Scenario):
        raise invalid("scenario", scenario, "it must be a Scenario. Use Scenario.from_dict.")
    if not isinstance(quote, Quote):
        raise invalid("quote", quote, "it must be a Quote, such as Quote('clean_price', 95).")
    check_choice("unknown", unknown, tuple(UNKNOWNS))
    if has_several_assets(scenario.firm):
        raise ScenarioError(
            "firm.assets lists several assets, but one quote cannot tell them apart. Give the "
            "firm one value, volatility and payout.",
            "firm.assets",
        )
    if unknown == "barrier" and scenario.default.rule not in BARRIER_RULES:
        rule = "that rule has no barrier to solve for. Use 'barrier' or 'growing_barrier'."
        raise invalid("default.rule", scenario.default.rule, rule)
    engines.able_engines(scenario, engines.AUTO)


def _with(scenario: Scenario, unknown: str, value: float) -> Scenario:
    if unknown == "barrier":
        return replace(scenario, default=replace(scenario.default, level=value))
    if unknown == "extra_spread":
        return replace(scenario, bond=replace(scenario.bond, extra_spread=value))
    old = scenario.firm
    pair = (old.value, value) if unknown == "volatility" else (value, old.volatility)
    return replace(scenario, firm=Firm(*pair, old.payout, old.rate_correlation, debt=old.debt))


def _scan_points(scenario: Scenario, unknown: str) -> list[float]:
    if unknown == "volatility":
        return [float(each) for each in _VOLATILITIES]
    if unknown == "extra_spread":
        return list(_EXTRA_SPREADS)
    depths = _harmless_depth(scenario) * floats(_DEPTHS)
    if unknown == "barrier":
        return [0.0, *(firm_to_face(scenario) * np.exp(-depths[::-1])).tolist()]
    points = floats(_FIRM_VALUES)
    level = scenario.default.level
    if scenario.is_one_issue:
        level = default_boundary(scenario, DEFAULT_TOLERANCE) / scenario.debt_face
    if level:
        points = np.append(points, level * np.exp(depths[::2]))
    return sorted(set(np.clip(points, *limits.FIRM_VALUE_TO_FACE).tolist()))


def _approximate(scenario: Scenario) -> Approximation:
    if scenario.default.rule == "cash_flow":
        found = simulation.price_alone(scenario, _COARSE_STANDARD_ERROR, seed=0, work_share=0.05)
        return Approximation(found.price, _SAFETY * _COARSE_STANDARD_ERROR)
    point = todays_point(scenario)
    if engines.refusal("closed_form", scenario) is None:
        return Approximation(closed_form.solve(scenario, 0.0).values(*point).price.item(), 0.0)
    coarse, fine = (engines.coarse_solve(scenario, n).values(*point).price.item() for n in (0, 1))
    # The two grids can agree by luck.
    return Approximation(fine, _SAFETY * abs(fine - coarse) + 5 * DEFAULT_TOLERANCE)


def _reason(found: Implied, quote: Quote, unknown: str, jumps: list[float]) -> str | None:
    name, kind = UNKNOWNS[unknown], quote.kind.replace("_", " ")

    def value(number: float) -> str:
        shown = f"{number:.2%}" if unknown in ("volatility", "extra_spread") else f"{number:.6g}"
        return f"{number:.4g} of face" if unknown == "barrier" else shown

    def figure(number: float | None) -> str:
        if number is None:
            return "infinity"
        return f"{number:z.5g}" if quote.kind == "clean_price" else f"{number:z.3%}"

    quoted = f"a {kind} of {figure(quote.value)}"
    places = [
        f"anything from {value(each.flat[0])} to {value(each.flat[1])}"
        if each.flat
        else value(each.value)
        for each in found.solutions
    ]
    said = [f"The price jumps past {quoted} at a {name} of about {value(at)}." for at in jumps]
    if len(places) > 1:
        said.append(
            f"More than one {name} gives {quoted}: {', '.join(places[:-1])} and {places[-1]}. "
            "The quote alone cannot choose between them."
        )
    elif places and found.solutions[0].flat:
        said.append(f"The quote does not fix the {name}: {places[0]} gives {quoted}.")
    elif not places and not jumps:
        low, high = map(figure, found.attainable)
        reach = f"stays at {low}" if low == high else f"runs from about {low} to {high}"
        said.append(
            f"No {name} from {value(found.values[0])} to {value(found.values[-1])} gives "
            f"{quoted}: the {kind} {reach}. Check the quote, or solve for another input."
        )
    return " ".join(said) or None
