"""The firm's controls."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from layouts.fields import debt
from layouts.fields.kinds import FormError, Number, NumberList, Off, Values
from layouts.text import money
from pricing import Scenario
from pricing.analytics.comparison import Question
from pricing.model import limits
from pricing.model.limits import Range

_BANK_VOLATILITY = Range(0.1, 4)  # in percent


def has_several_assets(values: Values) -> bool:
    if debt.is_given(values):
        return False
    with suppress(FormError):  # The control at fault gets its own message.
        return bool((len(ASSET_LIST.read(values)) or ASSET_COUNT.read(values)) > 1)
    return False


def _lists_assets(values: Values) -> bool:
    is_filled = bool(str(values.get(ASSET_LIST.id) or "").strip("; \t\n"))
    return is_filled and not debt.is_given(values)


def is_bank(scenario: Scenario) -> bool:
    """Whether its assets move so little that charts need a narrower range of them."""
    return bool(scenario.firm.debt) and 100 * scenario.firm.volatility <= _BANK_VOLATILITY.high


def _has_bank_scales(values: Values) -> bool:
    """Each of the two scales of volatility ends short of the other, so no drag changes it."""
    return debt.is_given(values) and 100 * (VOLATILITY.typed(values) or 1) <= _BANK_VOLATILITY.high


def _volatility_scale(values: Values) -> dict[str, Any]:
    is_low = _has_bank_scales(values)
    return {"slider": _BANK_VOLATILITY, "step": 0.05, "shock": 0.25} if is_low else {}


def _value_scale(values: Values) -> dict[str, Any]:
    if not debt.is_given(values):
        return {}
    if _has_bank_scales(values):
        return {"slider": Range(90, 130), "step": 0.1, "shock": 1, "too_high": _PER_100}
    return {"slider": Range(50, 800), "too_high": _PER_100}


def _about_value(question: Question, values: Values) -> str:
    scenario = question.endogenous.scenario
    if scenario.firm.debt is None:
        return ""
    cover, owed = scenario.firm.value / scenario.debt_face, debt.FACE.read(values)
    return f"Per 100 of debt: assets of {money(cover * owed)} against {money(owed)}."


_PER_100 = "This is per 100 of Total debt. For assets of 20.8bn and debt of 10bn, type 208."
_LISTED = (Off(_lists_assets, "Off while Unlike assets lists them."),)
_ONE_ASSET = debt.hidden_with_it("A firm with other debt has one asset.")

# fmt: off
VOLATILITY = Number(
    "volatility", "Firm volatility", "How much the value of the firm's assets moves in a year.",
    "25", Range(5, 80), 0.5, limits.VOLATILITY, symbol="σ",
    path="firm.volatility", off=_LISTED, shock=5, variant=_volatility_scale,
)
CORRELATION = Number(
    "correlation", "Correlation",
    "Between shocks to the firm's value and to the short rate. Below zero, the firm tends to "
    "lose value when rates rise.",
    "-0.2", Range(-0.95, 0.95), 0.01, limits.CORRELATION, unit="", scale=1, symbol="ρ",
    path="firm.rate_correlation", shock=0.2,
)
VALUE = Number(
    "firm_value", "Firm value",
    "The market value of the firm's assets, for each 100 of the face of all of its debt.",
    "130", Range(30, 500), 1, limits.FIRM_VALUE_TO_FACE, unit="", symbol="V", is_money=True,
    path="firm.value", shock=10, variant=_value_scale, hint=_about_value,
)
PAYOUT = Number(
    "payout", "Payout", "The share of its assets that the firm pays out each year.",
    "3", Range(0, 15), 0.1, limits.PAYOUT,
    path="firm.payout", off=_LISTED, shock=1,
)
ASSET_COUNT = Number(
    "asset_count", "Assets",
    "How many assets the firm holds. They are alike unless you list them below. A firm of several "
    "is priced by simulation.",
    "1", Range(1, limits.MAX_ASSETS), 1, Range(1, limits.MAX_ASSETS), unit="", scale=1,
    is_whole=True, off=(_ONE_ASSET, *_LISTED), caption="if changed", shock=1,
)
ASSET_CORRELATION = Number(
    "asset_correlation", "Asset correlation", "Between the shocks to any two of the assets.",
    "0.5", Range(-0.5, 1), 0.01, limits.ASSET_CORRELATION, unit="", scale=1,
    part_of="firm.asset_correlation", shock=0.1,
    off=(_ONE_ASSET,
         Off(lambda values: not has_several_assets(values), "Off while the firm has one asset.")),
)
ASSET_LIST = NumberList(
    "asset_list", "Unlike assets",
    "For each asset: its size relative to the others, its volatility and its payout in percent.",
    "",
    (replace(VALUE, label="Size", allowed=limits.MONEY, scale=1),
     replace(VOLATILITY, label="Volatility"), PAYOUT),
    "2: 20: 3; 1: 35: 0", limits.MAX_ASSETS, off=(_ONE_ASSET,),
)
# fmt: on
GROUP = (VALUE, PAYOUT, *debt.FIELDS, ASSET_COUNT, ASSET_CORRELATION, ASSET_LIST)
