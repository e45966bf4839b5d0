"""What links and files that know nothing of this page do to it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from layouts import shell
from layouts.fields.kinds import Field
from layouts.pages import market
from layouts.your_bond import fields as f

_SHARES_TAB = "shares"
_MOVED = (
    "The Shares tab of Market data is now the Issuer part of Your bond. The link's bond is still "
    "in the side panel of the other pages."
)
_CARRIED = " Its shares and its debt are read as millions."


def from_shares_tab(texts: Mapping[str, str]) -> tuple[dict[str, str], list[str]]:
    """A released view of Market data's Shares tab as one of this page, and a line that says so."""
    if texts.get(market.TASK.id) != _SHARES_TAB:
        return dict(texts), []
    kept = {name: text for name, text in texts.items() if name != market.TASK.id}
    if texts.get(shell.PAGE) != market.PAGE.id:
        return kept, []
    moved: dict[Field, Field] = {
        **{market.MARKET_CAP: f.MARKET_VALUE, market.DEBT: f.DEBT},
        **{market.EQUITY_VOLATILITY: f.SHARE_VOLATILITY},
        **{market.START: f.HISTORY_START, market.END: f.HISTORY_END},
    }
    # Unless the link changed one of them, they were the tab's example.
    is_own = any(old.id in texts for old in market.SHARES_TAB if old in moved)
    if is_own:
        kept |= {new.id: kept.pop(old.id, old.base) for old, new in moved.items()}
    return kept | {shell.PAGE: f.PAGE_ID}, [_MOVED + _CARRIED * is_own]


def sparing_your_bond(values: Mapping[str, Any]) -> dict[str, Any]:
    """A lesson, an exhibit or a file resets every value. It leaves this page, unless it has one."""
    own = {field.id for field in f.ALL}
    if own <= values.keys() and not any(values[name] for name in own):
        return {name: value for name, value in values.items() if name not in own}
    return dict(values)
