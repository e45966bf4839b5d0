"""From the scenario's controls to a question for `pricing`."""

from __future__ import annotations

from collections.abc import Container
from typing import Any

from callbacks.key_paths import put
from layouts import fields as f
from layouts.fields.kinds import Choice, FormError, Values, rounded
from pricing import Scenario, ScenarioError, engines
from pricing.analytics.comparison import Question, Side
from pricing.model import limits
from pricing.model.contract import has_several_assets

_Read = dict[str, Any]
_STRAIGHT_ONLY = (
    "A growing barrier needs a straight bond: no call, put, conversion or payout, with Vasicek "
    "rates and recovery of the host bond. Choose Barrier, or change all of those:"
)
_RATES_TOO_WILD = (
    "Vasicek rates would go so far below zero that a riskless discount factor exceeds "
    f"{limits.MAX_DISCOUNT_FACTOR:g}. Lower the rate volatility, raise the reversion speed or "
    "shorten the maturity."
)


def read_question(values: Values, *, in_money: bool = False) -> Question:
    """The bond has a face of 100, or with `in_money` the one that the user gave."""
    off = f.switched_off(values)
    return question_from(f.read(f.INPUTS, values, off), values, off, in_money=in_money)


def question_from(
    read: _Read, values: Values, off: Container[str], *, in_money: bool = False
) -> Question:
    """As `read_question`, for a caller that has read the controls already."""
    face = read[f.bond.FACE.id] if in_money else f.FACE
    market = _market(read | {f.bond.FACE.id: face}, off, face)
    basis, rest = read[f.default.ENDOGENOUS_BASIS.id], read[f.default.REST.id]
    recovery = _recovery(read, basis, face) | {"rest": rest}
    endogenous = _scenario(market, {"rule": "endogenous", "recovery": recovery})
    exogenous = _scenario(market, _exogenous(read, values, face))
    left = Side(endogenous, read[f.engine.ENDOGENOUS.id])
    right = Side(exogenous, read[f.engine.EXOGENOUS.id])
    if messages := _refusal(f.engine.ENDOGENOUS, left) | _refusal(f.engine.EXOGENOUS, right):
        raise FormError(messages)
    match = read.get(f.default.MATCH.id, False)
    return Question(left, right, match, float(read[f.engine.TOLERANCE.id]))


def _market(read: _Read, off: Container[str], face: float) -> dict[str, Any]:
    """The scenario less its rule of default."""
    data: dict[str, Any] = {}
    for field in f.INPUTS:
        if field.path and field.id not in off and read[field.id] != field.absent:
            put(data, field.path, field.to_scenario(read[field.id], face))
    if read[f.firm.ASSET_LIST.id] or read[f.firm.ASSET_COUNT.id] > 1:
        data["firm"] = _firm_of_assets(read, face)
    for right in f.bond.REDEMPTIONS:
        if (when := read[right.when.id]) != "never":
            steps = [(read[right.start.id], read[right.price.id]), *read[right.later.id]]
            schedule = [{"start": start, "price": price} for start, price in steps]
            data["bond"][right.when.id] = {"when": when, "schedule": schedule}
    return data


def _firm_of_assets(read: _Read, face: float) -> dict[str, Any]:
    value, firm = read[f.firm.VALUE.id], {"rate_correlation": read[f.firm.CORRELATION.id]}
    listed = read[f.firm.ASSET_LIST.id] or int(read[f.firm.ASSET_COUNT.id]) * [
        (1.0, read[f.firm.VOLATILITY.id], read[f.firm.PAYOUT.id])
    ]
    total = sum(size for size, _, _ in listed)
    assets = [
        {"value": rounded(value * size / total * face), "volatility": volatility, "payout": payout}
        for size, volatility, payout in listed
    ]
    if len(assets) == 1:
        return assets[0] | firm
    return {"assets": assets, "asset_correlation": read[f.firm.ASSET_CORRELATION.id], **firm}


def _recovery(read: _Read, basis: str, face: float) -> dict[str, Any]:
    cost = f.default.FIXED_COST
    fixed_cost = cost.to_scenario(read[cost.id], face) if basis == "firm" else 0.0
    return {"of": basis, "rate": read[f.default.RECOVERY.id], "fixed_cost": fixed_cost}


def _exogenous(read: _Read, values: Values, face: float) -> dict[str, Any]:
    rule = f.default.exogenous_rule(values)
    recovery = _recovery(read, f.default.exogenous_basis(values), face)
    if (rate := read[f.default.EXOGENOUS_RECOVERY.id]) is not None:
        recovery["rate"] = rate
    if rule == "cash_flow":
        recovery["rest"] = read[f.default.REST.id]
        return {"rule": rule, "test": read[f.default.CASH_FLOW_TEST.id], "recovery": recovery}
    return {"rule": rule, "level": read[f.default.BARRIER.id], "recovery": recovery}


def _scenario(market: dict[str, Any], default: dict[str, Any]) -> Scenario:
    try:
        return Scenario.from_dict(market | {"default": default})
    except ScenarioError as error:
        # Each input is in range by now, which leaves the rules that span several of them.
        if error.field == "rates.sigma":
            raise FormError({f.rates.VOLATILITY.id: _RATES_TOO_WILD}) from error
        for right in f.bond.REDEMPTIONS:
            if error.field.startswith(right.later.part_of):
                order = f"List each year once, in rising order, and all after {right.start.label}."
                raise FormError({right.later.id: order}) from error
        at_fault = f.firm.ASSET_CORRELATION if "correlation" in error.field else f.bond.FACE
        words = str(error).replace("firm.asset_correlation", "Asset correlation")
        words = words.replace("firm.rate_correlation", "Correlation")
        raise FormError({at_fault.id: words}) from error


def _refusal(control: Choice, side: Side) -> dict[str, str]:
    scenario = side.scenario
    try:
        able = control.options[engines.able_engines(scenario, engines.AUTO)[0]]
    except ScenarioError:
        if scenario.default.rule == "growing_barrier":
            return {f.default.EXOGENOUS_RULE.id: _STRAIGHT_ONLY}
        is_pool = has_several_assets(scenario.firm)
        cause, way_out = (
            ("Several assets need", "one asset") if is_pool else ("This needs", "a barrier")
        )
        message = (
            f"{cause} simulation, which cannot price {engines.refusal('simulation', scenario)}. "
            f"Change that under Bond, or use {way_out}."
        )
        return {f.firm.ASSET_COUNT.id if is_pool else f.default.EXOGENOUS_RULE.id: message}
    if feature := engines.refusal(side.engine, scenario):
        chosen = control.options[side.engine]
        return {control.id: f"{chosen} cannot price {feature}. Choose {able} or Auto."}
    return {}
