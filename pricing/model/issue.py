"""A bond that is one issue among a firm's debt: which terms go with `firm.debt`, and which not."""

from __future__ import annotations

from dataclasses import replace

from pricing.errors import ScenarioError, invalid
from pricing.model import limits
from pricing.model.contract import Bond, Default, Firm, FirmOfAssets

_SOLE_DEBT = "leave out firm.debt, so that the bond is all of the debt."


def check_issue(firm: Firm, bond: Bond, default: Default) -> None:
    shares = bond.conversion.shares if bond.conversion else None
    trigger = bond.call.trigger if bond.call else None
    if firm.debt is None:
        terms = {"rank": bond.rank, "conversion.shares": shares, "call.trigger": trigger}
        for field in (f"bond.{name}" for name, given in terms.items() if given is not None):
            raise ScenarioError(
                f"{field} needs firm.debt: without that, the bond is all of the firm's debt. Add "
                'it, as "debt": {"face": 100, "coupon": 0.06, "average_maturity": 7}, or leave '
                f"out {field}.",
                field,
            )
        return
    if isinstance(firm, FirmOfAssets):
        message = "firm.assets does not go with firm.debt. Give one value, volatility and payout"
        raise ScenarioError(f"{message}, or {_SOLE_DEBT}", "firm.assets")
    if trigger is not None and bond.conversion is None:
        rule = "it is a multiple of a conversion price. Add bond.conversion, or leave it out."
        raise invalid("bond.call.trigger", trigger, rule)
    _check_conversion(bond, default)
    _check_default(bond, default)


def _check_conversion(bond: Bond, default: Default) -> None:
    if bond.conversion is None:
        return
    shares, price = bond.conversion.shares, bond.conversion.share_price
    if shares is None or price is None:
        rule = f"one issue converts into shares. Give shares and share_price, or {_SOLE_DEBT}"
        raise invalid("bond.conversion.ratio", bond.conversion.ratio, rule)
    if default.rule == "none":
        rule = "a share's value depends on when the firm defaults. Use 'endogenous' or 'barrier'."
        raise invalid("default.rule", default.rule, rule)
    if not limits.is_within(shares * price / bond.face, limits.PARITY):
        rule = (
            f"at {price:g} each they are worth over {limits.PARITY.high:g} times the face of "
            f"{bond.face:g}. Give the shares for that face, and their price in the same money."
        )
        raise invalid("bond.conversion.shares", shares, rule)


def _check_default(bond: Bond, default: Default) -> None:
    if default.rule in ("growing_barrier", "cash_flow"):
        rule = f"it is a rule for one bond. Use 'endogenous' or 'barrier', or {_SOLE_DEBT}"
        raise invalid("default.rule", default.rule, rule)
    if default.rule == "none" or default.recovery is None:
        return
    if default.recovery.rest != "lost":
        rule = f"with firm.debt, what creditors do not recover is lost. Use 'lost', or {_SOLE_DEBT}"
        raise invalid("default.recovery.rest", default.recovery.rest, rule)
    if default.recovery.of == "host" and (bond.rank or bond.conversion):
        need = "a rank" if bond.rank else "a share's value"
        rule = f"{need} depends on what all of the debt recovers. Use 'firm' or 'face'."
        raise invalid("default.recovery.of", "host", rule)


def without_conversion(bond: Bond) -> Bond:
    """A call with a trigger goes too: it exists only to force conversion."""
    is_soft = bond.call is not None and bond.call.trigger is not None
    return replace(bond, conversion=None, call=None if is_soft else bond.call)
