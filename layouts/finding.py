"""The sentence under the two cards: what matters about how the models differ."""

from __future__ import annotations

from layouts.fields import FACE
from layouts.text import fixed
from pricing import Result
from pricing.analytics.comparison import Comparison
from pricing.analytics.outputs import default_boundary

_SAME_PRICE = 0.005  # A smaller gap would print as zero.
# A gap is worth saying if it is at least this large, and this share of the larger figure.
_DURATION_GAP, _PROBABILITY_GAP = (0.2, 0.05), (0.01, 0.1)


def boundary(result: Result) -> str:
    return fixed(default_boundary(result), 2, FACE / result.scenario.debt_face)


def _differ(first: float | None, second: float | None, least: tuple[float, float]) -> bool:
    if first is None or second is None:
        return False
    return abs(second - first) >= max(least[0], least[1] * max(abs(first), abs(second)))


def finding(comparison: Comparison) -> tuple[str, str]:
    """The verdict, and the figures behind it."""
    left, right = comparison.endogenous, comparison.exogenous
    if left.scenario.firm.debt and left.decision_today == "default":
        way_out = f"Shareholders would carry on only with a Firm value above {boundary(left)}."
        return "The firm is already past its default boundary.", way_out
    if comparison.why_unmatched:
        way_out = "Matching by Recovery reaches further." * (not comparison.question.by_recovery)
        used = f"Your barrier of {boundary(right)} is used, and its card says why."
        return "Prices not matched.", f"{used} {way_out}".strip()
    gap, found = right.dirty_price - left.dirty_price, _differences(left, right)
    model = "cash-flow" if right.scenario.default.level is None else "barrier"
    same_price = comparison.is_matched or abs(gap) < _SAME_PRICE
    price = f"The {model} model's price is {abs(gap):,.2f} {'higher' if gap > 0 else 'lower'}."
    if left.effective_duration is None or right.effective_duration is None:
        return "Same price." if same_price else price, "A worthless bond has no duration."
    if not found:
        agree = "Durations and default probabilities are close"
        return ("The models agree.", f"{agree} too.") if same_price else (price, f"{agree}.")
    detail = f"{', and its '.join(found.values())}."
    if not same_price:
        return price, f"Its {detail}"
    verdict = "Same price, different hedge." if "duration" in found else "Same price and hedge."
    return verdict, f"{'The' if 'duration' in found else 'But the'} {model} model's {detail}"


def _differences(left: Result, right: Result) -> dict[str, str]:
    found = {}
    if _differ(left.effective_duration, right.effective_duration, _DURATION_GAP):
        longer = (right.effective_duration or 0.0) - (left.effective_duration or 0.0)
        more = "longer" if longer > 0 else "shorter"
        found["duration"] = f"duration is {abs(longer):.1f} years {more}"
    if _differ(left.default_probability, right.default_probability, _PROBABILITY_GAP):
        own, other = (fixed(each.default_probability, 0, 100) for each in (right, left))
        found["probability"] = f"default probability is {own}% against {other}%"
    return found
