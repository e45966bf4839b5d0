"""From the scenario's controls to a question for `pricing`."""

from __future__ import annotations

from collections.abc import Container
from typing import Any

from callbacks import refusals
from callbacks.key_paths import put
from layouts import fields as f
from layouts.fields.kinds import FormError, Values, rounded
from layouts.fields.rights import Redemption
from pricing import Scenario, ScenarioError, engines
from pricing.analytics.comparison import Question, Side

_Read = dict[str, Any]


def read_question(values: Values, *, in_money: bool = False) -> Question:
    """The bond and the debt each have a face of 100, or with `in_money` those that were given."""
    off = f.switched_off(values)
    return question_from(f.read(f.INPUTS, values, off), values, off, in_money=in_money)


def question_from(
    read: _Read, values: Values, off: Container[str], *, in_money: bool = False
) -> Question:
    """As `read_question`, for a caller that has read the controls already."""
    read = read if in_money else _per_100(read)
    debt_face = read[(f.debt.FACE if f.debt.is_given(values) else f.bond.FACE).id]
    market = _market(read, off, debt_face)
    recovery = _recovery(read, read[f.default.ENDOGENOUS_BASIS.id], debt_face)
    if f.default.REST.id not in off:
        recovery["rest"] = read[f.default.REST.id]
    endogenous = _scenario(market, {"rule": "endogenous", "recovery": recovery}, off)
    exogenous = _scenario(market, _exogenous(read, values, debt_face), off)
    left, right = (
        Side(scenario, engines.AUTO if engine.id in off else read[engine.id])
        for scenario, engine in ((endogenous, f.engine.ENDOGENOUS), (exogenous, f.engine.EXOGENOUS))
    )
    messages = refusals.by_engine(f.engine.ENDOGENOUS, left)
    if messages := messages | refusals.by_engine(f.engine.EXOGENOUS, right):
        raise FormError(messages)
    match = read.get(f.default.MATCH.id, False)
    by_recovery = match and read[f.default.MATCH_BY.id] == "recovery"
    return Question(left, right, match, float(read[f.engine.TOLERANCE.id]), by_recovery)


def _per_100(read: _Read) -> _Read:
    scaled = read | {f.bond.FACE.id: f.FACE, f.debt.FACE.id: f.FACE}
    if shares := read.get(f.bond.SHARES.id):
        scaled[f.bond.SHARES.id] = rounded(shares * f.FACE / read[f.bond.FACE.id])
    return scaled


def _market(read: _Read, off: Container[str], debt_face: float) -> dict[str, Any]:
    """The scenario less its rule of default."""
    data: dict[str, Any] = {}
    for field in f.INPUTS:
        if field.path and field.id not in off and read[field.id] != field.absent:
            put(data, field.path, field.to_scenario(read[field.id], debt_face))
    if f.debt.FACE.id not in off:
        _add_issue(data["bond"], read)
    elif read[f.firm.ASSET_LIST.id] or read[f.firm.ASSET_COUNT.id] > 1:
        data["firm"] = _firm_of_assets(read, debt_face)
    for right in f.rights.REDEMPTIONS:
        if (when := read[right.when.id]) != "never":
            put(data, f"bond.{right.when.id}.when", when)
            put(data, right.later.part_of, _schedule(right, read))
    if rows := read[f.curve.POINTS.id]:
        block = f.curve.block(read[f.curve.KIND.id], rows, read[f.curve.SHIFT.id])
        put(data, f.curve.POINTS.part_of, block)
    return data


def _add_issue(bond: dict[str, Any], read: _Read) -> None:
    """The shares and the rank of one issue among other debt."""
    if "conversion" in bond:
        bond["conversion"]["shares"] = read[f.bond.SHARES.id]
    ahead, equal = (read[field.id] for field in f.debt.RANK)
    if ahead or equal not in (None, 1):
        bond["rank"] = {"ahead": ahead, "equal": rounded(1 - ahead) if equal is None else equal}


def _schedule(right: Redemption, read: _Read) -> list[dict[str, Any]]:
    if right.dated.id not in read:
        steps = [(read[right.start.id], read[right.price.id]), *read[right.later.id]]
    elif not (steps := read[right.dated.id]):
        needed = f"Give a date and a price, or set {right.when.label} to Never."
        raise FormError({right.dated.id: needed})
    return [{"start": right.dated.key.to_scenario(x, 1), "price": y} for x, y in steps]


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


def _recovery(read: _Read, basis: str, debt_face: float) -> dict[str, Any]:
    cost = f.default.FIXED_COST
    fixed_cost = cost.to_scenario(read[cost.id], debt_face) if basis == "firm" else 0.0
    return {"of": basis, "rate": read[f.default.RECOVERY.id], "fixed_cost": fixed_cost}


def _exogenous(read: _Read, values: Values, debt_face: float) -> dict[str, Any]:
    rule = f.default.exogenous_rule(values)
    recovery = _recovery(read, f.default.exogenous_basis(values), debt_face)
    if (rate := read[f.default.EXOGENOUS_RECOVERY.id]) is not None:
        recovery["rate"] = rate
    if rule == "cash_flow":
        recovery["rest"] = read[f.default.REST.id]
        return {"rule": rule, "test": read[f.default.CASH_FLOW_TEST.id], "recovery": recovery}
    return {"rule": rule, "level": read[f.default.BARRIER.id], "recovery": recovery}


def _scenario(market: dict[str, Any], default: dict[str, Any], off: Container[str]) -> Scenario:
    try:
        return Scenario.from_dict(market | {"default": default})
    except ScenarioError as error:
        raise refusals.beside_its_control(error, off) from error
