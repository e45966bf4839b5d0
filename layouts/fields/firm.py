"""The firm's controls."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from layouts.fields.kinds import FormError, Number, NumberList, Off, Values
from pricing.model import limits
from pricing.model.limits import Range


def has_several_assets(values: Values) -> bool:
    with suppress(FormError):  # The control at fault gets its own message.
        return bool((len(ASSET_LIST.read(values)) or ASSET_COUNT.read(values)) > 1)
    return False


def _lists_assets(values: Values) -> bool:
    return bool(str(values.get(ASSET_LIST.id) or "").strip("; \t\n"))


_LISTED = (Off(_lists_assets, "Off while Unlike assets lists them."),)

# fmt: off
VOLATILITY = Number(
    "volatility", "Firm volatility", "How much the value of the firm's assets moves in a year.",
    "25", Range(5, 80), 0.5, limits.VOLATILITY, symbol="σ",
    path="firm.volatility", off=_LISTED, shock=5,
)
CORRELATION = Number(
    "correlation", "Correlation",
    "Between shocks to the firm's value and to the short rate. Below zero, the firm tends to "
    "lose value when rates rise.",
    "-0.2", Range(-0.95, 0.95), 0.01, limits.CORRELATION, unit="", scale=1, symbol="ρ",
    path="firm.rate_correlation", shock=0.2,
    hint=lambda question, _: "No effect while rate volatility is 0."
    * (question.endogenous.scenario.rates.sigma == 0),
)
VALUE = Number(
    "firm_value", "Firm value",
    "The market value of the firm's assets, for each 100 of the bond's face.",
    "130", Range(30, 500), 1, limits.FIRM_VALUE_TO_FACE, unit="", symbol="V", is_money=True,
    path="firm.value", shock=10,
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
    is_whole=True, off=_LISTED, caption="if changed", shock=1,
)
ASSET_CORRELATION = Number(
    "asset_correlation", "Asset correlation", "Between the shocks to any two of the assets.",
    "0.5", Range(-0.5, 1), 0.01, limits.ASSET_CORRELATION, unit="", scale=1,
    part_of="firm.asset_correlation", shock=0.1,
    off=(Off(lambda values: not has_several_assets(values), "Off while the firm has one asset."),),
)
ASSET_LIST = NumberList(
    "asset_list", "Unlike assets",
    "For each asset: its size relative to the others, its volatility and its payout in percent.",
    "",
    (replace(VALUE, label="Size", allowed=limits.MONEY, scale=1),
     replace(VOLATILITY, label="Volatility"), PAYOUT),
    "2: 20: 3; 1: 35: 0", limits.MAX_ASSETS,
)
# fmt: on
GROUP = (VALUE, PAYOUT, ASSET_COUNT, ASSET_CORRELATION, ASSET_LIST)
