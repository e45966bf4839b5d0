"""The controls of the two rules of default. Most are shared, so none has a key to itself."""

from __future__ import annotations

from layouts.fields import bond, debt
from layouts.fields.firm import has_several_assets
from layouts.fields.kinds import Checkbox, Choice, Number, Off, Values
from layouts.text import fixed
from pricing.analytics.comparison import Question
from pricing.model import limits
from pricing.model.contract import Default
from pricing.model.limits import Range


def exogenous_rule(values: Values) -> str:
    """Other debt allows only a barrier, and no engine watches one on several assets."""
    if debt.is_given(values):
        return "barrier"
    return "cash_flow" if has_several_assets(values) else str(values.get(EXOGENOUS_RULE.id))


def exogenous_basis(values: Values) -> str:
    if debt.is_given(values):
        chosen = str(values.get(BARRIER_BASIS.id))
        follows = chosen == "same" or _cannot_recover_host(values)
        return str(values.get(ENDOGENOUS_BASIS.id)) if follows else chosen
    chosen = str(values.get(EXOGENOUS_BASIS.id))
    return "firm" if chosen == "host" and _is_cash_flow(values) else chosen


def _cannot_recover_host(values: Values) -> bool:
    if values.get(BARRIER_BASIS.id) != "host":
        return False
    is_ranked = debt.AHEAD.typed(values) or debt.EQUAL.typed(values) not in (None, 1)
    return bool(is_ranked) or not bond.has_no_shares(values)


def _is_cash_flow(values: Values) -> bool:
    return exogenous_rule(values) == "cash_flow"


def _recovers_no_firm(values: Values) -> bool:
    return values.get(ENDOGENOUS_BASIS.id) != "firm" and exogenous_basis(values) != "firm"


def _about_recovery(question: Question, _: Values) -> str:
    own, other = (x.scenario.default.recovery for x in (question.endogenous, question.exogenous))
    differs = own and other and other.rate != own.rate and not question.by_recovery
    return "Endogenous only: see Default" if differs else ""


_NO_BARRIER = (Off(_is_cash_flow, "Off: the cash-flow rule has no barrier."),)
_BASES = {"firm": "Firm value", "face": "Face"}
_HOST = "The host bond makes the same promised payments, with no default and no options."

# fmt: off
RECOVERY = Number(
    "recovery", "Recovery",
    "The share that creditors get at default. Each model has its own basis for it, which you can "
    "change under Default.",
    "60", Range(0, 100), 1, limits.FRACTION, hint=_about_recovery, shock=10,
)
MATCH = Checkbox(
    "match", "Match prices",
    "Adjusts the barrier model until both give the same price today, so that what still differs "
    "is the risk.",
    "on", off=_NO_BARRIER, caption="never",
)
MATCH_BY = Choice(
    "match_by", "by",
    "By recovery, the barrier stays where you set it and what holders get there is solved, which "
    "moves smoothly with every slider. By barrier, both models keep your recovery, but there may "
    "be no barrier that fits.",
    "barrier", {"recovery": "Recovery", "barrier": "Barrier"}, opens_on="recovery",
    off=(Off(lambda values: _is_cash_flow(values) or not values.get(MATCH.id), hides=True),),
    caption="never",
)
EXOGENOUS_RULE = Choice(
    "exogenous_rule", "Exogenous rule",
    "The constant barrier is that of Longstaff and Schwartz. Schöbel's grows like a riskless "
    "zero-coupon bond, and applies to straight bonds only. Under Castillo's cash-flow rule the "
    "firm sells assets to pay, and defaults when they do not cover a payment.",
    "barrier",
    {"barrier": "Barrier", "growing_barrier": "Growing barrier", "cash_flow": "Cash flow"},
    part_of="default.rule",
    off=(debt.hidden_with_it("One issue among other debt takes a barrier."),
         Off(has_several_assets, "A firm of several assets takes the cash-flow rule.")),
)
BARRIER = Number(
    "barrier", "Barrier level",
    "The firm value, per 100 of debt, at which the exogenous model defaults.",
    "95", Range(0, 250), 0.5, limits.BARRIER, unit="", off=_NO_BARRIER, shock=5,
)
CASH_FLOW_TEST = Choice(
    "cash_flow_test", "Assets are tested",
    "Testing after the coupon has been taken out counts it twice, as Castillo's Table 1 does.",
    "before_coupon", {"before_coupon": "Before the coupon", "after_coupon": "After it"},
    off=(debt.hidden_with_it("It needs the cash-flow rule."),
         Off(lambda values: not _is_cash_flow(values), "Off unless the rule is Cash flow.")),
)
ENDOGENOUS_BASIS = Choice(
    "endogenous_basis", "Endogenous recovery is of",
    "Recovery of face is never more than the firm is worth.", "firm", _BASES,
)
EXOGENOUS_BASIS = Choice(
    "exogenous_basis", "Exogenous recovery is of", _HOST, "host", {"host": "Host bond", **_BASES},
    off=(debt.hidden_with_it("One issue among other debt has its own choice."),),
    hint=lambda _, values: "Only a barrier can recover the host, so firm value is used."
    * (exogenous_basis(values) != values.get("exogenous_basis")),
)
# It is apart from the last so that each keeps its own default when the debt is switched.
BARRIER_BASIS = Choice(
    "debt_barrier_basis", EXOGENOUS_BASIS.label,
    f"With the same recovery, the models differ only in when the firm defaults. {_HOST}",
    "same", {"same": "Same as endogenous", **EXOGENOUS_BASIS.options}, is_menu=True,
    off=debt.WITH_IT,
    hint=lambda _, values: "A rank or shares cannot go with the host, so the endogenous is used."
    * _cannot_recover_host(values),
)
EXOGENOUS_RECOVERY = Number(
    "exogenous_recovery", "Exogenous recovery",
    "Leave it empty and the Recovery slider drives both models. Matching by Recovery solves it.",
    "", None, 1, limits.FRACTION, example="50",
)
FIXED_COST = Number(
    "fixed_cost", "Fixed cost of default",
    "Per 100 of debt. It comes off any recovery of firm value.",
    "0", Range(0, 30), 0.5, Range(0, limits.FIRM_VALUE_TO_FACE.high), unit="", is_money=True,
    off=(Off(_recovers_no_firm, "Off while neither model recovers firm value."),),
    caption="if changed", shock=2,
)
REST = Choice(
    "rest", "What holders do not recover",
    "If shareholders keep the rest of the firm, they choose to default sooner.",
    "lost", {"lost": "Is lost", "shareholders": "Goes to shareholders"}, caption="if changed",
    off=(debt.hidden_with_it("With other debt, it is lost."),),
)
# fmt: on
GROUP = (
    *(EXOGENOUS_RULE, BARRIER, CASH_FLOW_TEST),
    *(ENDOGENOUS_BASIS, EXOGENOUS_BASIS, BARRIER_BASIS, EXOGENOUS_RECOVERY, FIXED_COST, REST),
)


def solved_inputs(question: Question, solved: Default | None) -> dict[Number, str]:
    """The controls that matching has overruled, each with the value that it found."""
    asked, found = question.exogenous.scenario.default, {}
    if solved and solved.level != asked.level:
        found[BARRIER] = fixed(solved.level, 2, BARRIER.scale)
    if solved and solved.recovery and solved.recovery != asked.recovery:
        found[EXOGENOUS_RECOVERY] = f"{fixed(solved.recovery.rate, 2, 100)}%"
    return found
