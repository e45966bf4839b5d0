"""The figures at the top of the page, and the words that go with them."""

from __future__ import annotations

from collections.abc import Callable

from layouts.fields import FACE
from layouts.finding import boundary, finding
from layouts.idle_inputs import idle_inputs, recovery_by_converting
from layouts.parts import Metric
from layouts.text import fixed, gain
from pricing import Result, Scenario
from pricing.analytics.comparison import Comparison
from pricing.model.rights import holders_may_forestall_default
from pricing.model.street import street_yield

METRICS = {
    "price": Metric(
        "Price",
        "",
        "Per 100 of face, without accrued interest.",
    ),
    "yield": Metric(
        "Yield",
        "%",
        "The street yield to maturity at this price: compounded as often as the coupon is paid, on "
        "the bond's day count. It assumes no default, call, put or conversion.",
    ),
    "spread": Metric(
        "Spread",
        "bp",
        "The bond's yield less that of its host, both continuously compounded. The host makes the "
        "same payments with no default and no options, so a convertible's spread can be negative.",
    ),
    "duration": Metric(
        "Duration",
        "years",
        "Effective duration: the percentage that the price falls when the host bond's continuous "
        "yield rises by one point and the firm's value stays the same.",
    ),
    "probability": Metric(
        "Risk-neutral default",
        "%",
        "The risk-neutral probability of default before the bond matures or is called, put or "
        "converted. It is what prices imply, and is higher than a forecast would be.",
    ),
}


def _street_yield(result: Result) -> float | None:
    is_worthless = result.yield_to_maturity is None
    return None if is_worthless else street_yield(result.scenario, result.dirty_price)


# How to read each figure, its decimals and its scale.
_SHOWN: dict[str, tuple[Callable[[Result], float | None], int, float]] = {
    "price": (lambda result: result.clean_price, 2, 1),
    "yield": (_street_yield, 2, 100),
    "spread": (lambda result: result.spread, 0, 1e4),
    "duration": (lambda result: result.effective_duration, 2, 1),
    "probability": (lambda result: result.default_probability, 1, 100),
}
_BASES = {"firm": "firm value", "face": "face", "host": "the host bond"}
_ENDINGS = {
    "default": "The firm is in default today, so the price is what holders recover.",
    "call": "The issuer calls the bond today.",
    "forced_conversion": "The issuer calls the bond today, and holders convert.",
    "conversion": "Holders convert today.",
    "put": "Holders put the bond today.",
}
NEGATIVE_DURATION = -0.005


def texts(comparison: Comparison, pinned: Comparison | None, *, is_draft: bool) -> dict[str, str]:
    """The text of each element, by id."""
    found = dict(zip(("verdict", "verdict-detail"), finding(comparison), strict=True))
    for side, result in comparison.results.items():
        for name, (read, decimals, scale) in _SHOWN.items():
            value, before = read(result), read(pinned.results[side]) if pinned else None
            change = (
                "" if value is None or before is None else gain(value - before, decimals, scale)
            )
            found[f"{side}-{name}"] = fixed(value, decimals, scale)
            found[f"{side}-{name}-change"] = change and f"{change} vs pinned"
        horizon = f"{result.scenario.maturity:.{1 if result.scenario.maturity >= 1 else 2}f}"
        label = f"{METRICS['probability'].label}, {float(horizon):g} yr"
        found[f"{side}-probability-label"] = label
        found[f"{side}-rule"] = rule(result)
        is_solved = side == "exogenous" and comparison.question.by_recovery
        found[f"{side}-method"] = _method(result, is_draft, is_solved and comparison.is_matched)
        remarks = (_about_inputs(comparison, side), _remark(result), _make_whole(result))
        found[f"{side}-remark"] = " ".join(filter(None, remarks))
        missed = not (result.converged or is_draft)
        found[f"{side}-warning"] = missed * (
            warning(comparison.question.tolerance, result.error_estimate) + _why_unsure(result)
        )
    return found


def _about_inputs(comparison: Comparison, side: str) -> str:
    result, asked = comparison.results[side], comparison.question.exogenous.scenario.default
    if side == "endogenous":
        return "" if result.decision_today else idle_inputs(result)
    if comparison.question.by_recovery and result.scenario.default.level != asked.level:
        return f"No recovery matches at your barrier of {fixed(asked.level, 2, FACE)}, so it moved."
    return comparison.why_unmatched or ""


def warning(tolerance: float, error: float) -> str:
    return (
        f"The tolerance of {FACE * tolerance:g} was missed: this price may be off by about "
        f"{error:.2g}."
    )


def _why_unsure(result: Result) -> str:
    if result.scenario.firm.debt or not holders_may_forestall_default(result.scenario):
        return ""
    return (
        " Holders can convert or put just ahead of a costly default, which can make the price "
        "itself erratic. Remove the bankruptcy costs to steady it."
    )


def accuracy(engine: str, error: float, is_draft: bool, *, is_sampling_error: bool = False) -> str:
    if engine == "closed_form":
        return "Exact formula"
    size = f"{max(float(f'{error:.1g}'), 0.0001):g}"
    bound = f"standard error {size}" if is_sampling_error else f"±{size}"
    name = "Issuer engine" if engine == "issuer" else engine.capitalize().replace("_", " ")
    return f"{name}, {bound}" + ", refining…" * is_draft


def rule(result: Result) -> str:
    default = result.scenario.default
    if default.rule == "cash_flow":
        return "When assets do not cover a payment"
    if result.scenario.firm.debt:
        who = "Shareholders choose: today" if default.level is None else "A barrier"
        return f"{who} at {boundary(result)} per 100 of debt"
    if default.level is None:
        return "Shareholders choose when"
    kind = "A growing barrier, today" if default.rule == "growing_barrier" else "A barrier"
    return f"{kind} at a firm value of {fixed(default.level, 2, FACE)}"


def _method(result: Result, is_draft: bool, is_solved: bool) -> str:
    parts, matched = [], ", to match" * is_solved
    if share := recovery_by_converting(result):
        parts.append(f"Recovers {100 * share:.4g}% of firm value, by converting")
    elif recovery := result.scenario.default.recovery:
        # One issue gets its rank's part of what the debt recovers.
        is_shared = result.scenario.firm.debt and recovery.of != "host"
        who = "The debt recovers" if is_shared else "Recovers"
        rate = round(100 * recovery.rate, 1 if is_solved else 2)
        parts.append(f"{who} {rate:g}% of {_BASES[recovery.of]}{matched}")
    if result.accrued:
        parts.append(f"{fixed(result.dirty_price, 2)} with accrued interest")
    # Where holders can forestall default, a simulation's estimate also covers its policy.
    is_sampled = result.engine == "simulation" and not holders_may_forestall_default(
        result.scenario
    )
    parts.append(
        accuracy(result.engine, result.error_estimate, is_draft, is_sampling_error=is_sampled)
    )
    if (error := result.default_probability_error) and not is_draft:
        parts.append(f"Default probability, standard error {max(100 * error, 0.01):.2f} points")
    return "  ·  ".join(parts)


def standing(comparison: Comparison, side: str) -> str:
    """What a page without the Compare page's sentence must still say about one side."""
    ending = _ending(comparison.results[side]) or _if_negative(comparison.results[side])
    if side == "exogenous" and comparison.why_unmatched:
        return (
            f"Prices are not matched, so your barrier is used. {comparison.why_unmatched} {ending}"
        )
    return ending


def _make_whole(result: Result) -> str:
    if result.make_whole_price is None:
        return ""
    today = f"Today's make-whole price is {fixed(result.make_whole_price, 2)}."
    if result.clean_price > result.make_whole_price:
        return f"{today} The model's price is above it, since it takes that call as never used."
    return today


def _ending(result: Result) -> str:
    scenario = result.scenario
    if result.decision_today != "default" or not (result.accrued or scenario.firm.debt):
        return _ENDINGS.get(result.decision_today or "", "")
    recovered = fixed(result.dirty_price, 2) + ", accrued interest included" * bool(result.accrued)
    if scenario.firm.debt is None:
        return f"The firm is in default today. Holders recover {recovered}."
    worth = fixed(scenario.firm.value / scenario.debt_face, 2, FACE)
    words = (
        f"At {worth} the firm is already past that, and in default. Holders recover {recovered}."
    )
    worthless = " Its shares are worth nothing, so the charts leave out conversion."
    return words + worthless * scenario.schedule.is_convertible


def why_duration_is_negative(scenario: Scenario) -> str:
    if scenario.firm.debt is None:
        return "higher rates make the firm grow faster, away from default."
    helps = "lifts the shares" if scenario.schedule.is_convertible else "makes default less likely"
    return (
        "with the firm's value held, higher rates make it grow faster and cheapen its debt. That "
        f"{helps}, which outweighs the heavier discounting."
    )


def _if_negative(result: Result) -> str:
    # An unsettled solve of a bond that is all of the debt can get the sign wrong.
    is_sure = result.converged or result.scenario.firm.debt
    if is_sure and (result.effective_duration or 0) < NEGATIVE_DURATION:
        return f"Duration is negative: {why_duration_is_negative(result.scenario)}"
    return ""


def _remark(result: Result) -> str:
    """Explains a figure that is right but looks wrong."""
    scenario = result.scenario
    if words := _ending(result):
        return f"{words} Inputs about its future have no effect."
    if words := _if_negative(result):
        return words
    recovery = scenario.default.recovery
    if recovery and (recovery.of, recovery.rate) == ("host", 1) and result.default_probability:
        return "Holders recover the whole host bond, so default costs them no promised payment."
    is_all_debt = scenario.firm.debt is None
    if (
        is_all_debt
        and scenario.default.level is not None
        and result.dirty_price > scenario.firm.value
    ):
        return "The bond is worth more than the firm: a barrier model does not check who pays."
    if (result.spread or 0) < -0.00005 and scenario.schedule.live_rights - {"call"}:
        return "The spread is negative: holders' options are worth more than default costs them."
    return ""
