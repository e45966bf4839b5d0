"""From the scenario's controls to a question for `pricing`."""

from __future__ import annotations

from typing import Any

from callbacks import boxes, control_states
from callbacks.boxes import FormError, Values
from layouts import fields as f
from layouts.field_kinds import Choice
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
    read = boxes.read(f.INPUTS, values, control_states.unused_controls(values))
    return question_from(read, values, in_money=in_money)


def question_from(read: _Read, values: Values, *, in_money: bool = False) -> Question:
    """As `read_question`, for a caller that has read the boxes already."""
    face = read[f.FACE_AMOUNT.id] if in_money else f.FACE
    market = {"firm": _firm(read, face), "rates": _rates(read), "bond": _bond(read, face)}
    recovery = _recovery(read, read[f.ENDOGENOUS_BASIS.id], face) | {"rest": read[f.REST.id]}
    endogenous = _scenario(market, {"rule": "endogenous", "recovery": recovery})
    exogenous = _scenario(market, _exogenous(read, control_states.exogenous_rule(values), face))
    left = Side(endogenous, read[f.ENDOGENOUS_ENGINE.id])
    right = Side(exogenous, read[f.EXOGENOUS_ENGINE.id])
    if messages := _refusal(f.ENDOGENOUS_ENGINE, left) | _refusal(f.EXOGENOUS_ENGINE, right):
        raise FormError(messages)
    match = bool(values.get(f.MATCH)) and exogenous.default.level is not None
    return Question(left, right, match, float(read[f.TOLERANCE.id]))


def _money(share: float, face: float) -> float:
    return float(f"{share * face:.14g}")


def _firm(read: _Read, face: float) -> dict[str, Any]:
    value, firm = read[f.FIRM_VALUE.id], {"rate_correlation": read[f.CORRELATION.id]}
    listed = read[f.ASSET_LIST.id] or int(read[f.ASSET_COUNT.id]) * [
        (1.0, read[f.VOLATILITY.id], read[f.PAYOUT.id])
    ]
    total = sum(size for size, _, _ in listed)
    assets = [
        {"value": _money(value * size / total, face), "volatility": volatility, "payout": payout}
        for size, volatility, payout in listed
    ]
    if len(assets) == 1:
        return assets[0] | firm
    return {"assets": assets, "asset_correlation": read[f.ASSET_CORRELATION.id], **firm}


def _rates(read: _Read) -> dict[str, Any]:
    return {name: read[field.id] for name, field in f.RATES.items()}


def _bond(read: _Read, face: float) -> dict[str, Any]:
    frequency = read[f.FREQUENCY.id]
    bond = {
        "face": face,
        "coupon": read[f.COUPON.id],
        "frequency": int(frequency) if frequency.isdigit() else frequency,
        "maturity": read[f.MATURITY.id],
    }
    for right, start, strike, later in f.REDEMPTIONS:
        if read[right.id] != "never":
            steps = [(read[start.id], read[strike.id]), *read[later.id]]
            schedule = [{"start": year, "price": price} for year, price in steps]
            bond[right.id] = {"when": read[right.id], "schedule": schedule}
    if ratio := read[f.CONVERSION_RATIO.id]:
        bond["conversion"] = {"when": read[f.CONVERSION.id], "ratio": ratio}
    return bond


def _recovery(read: _Read, basis: str, face: float) -> dict[str, Any]:
    fixed_cost = _money(read.get(f.FIXED_COST.id, 0.0), face) if basis == "firm" else 0.0
    return {"of": basis, "rate": read[f.RECOVERY.id], "fixed_cost": fixed_cost}


def _exogenous(read: _Read, rule: str, face: float) -> dict[str, Any]:
    recovery = _recovery(
        read, control_states.exogenous_basis(rule, read[f.EXOGENOUS_BASIS.id]), face
    )
    for (rate,) in read[f.EXOGENOUS_RECOVERY.id]:
        recovery["rate"] = rate
    if rule == "cash_flow":
        recovery["rest"] = read[f.REST.id]
        return {"rule": rule, "test": read[f.CASH_FLOW_TEST.id], "recovery": recovery}
    return {"rule": rule, "level": read[f.BARRIER.id], "recovery": recovery}


def _scenario(market: dict[str, Any], default: dict[str, Any]) -> Scenario:
    try:
        return Scenario.from_dict(market | {"default": default})
    except ScenarioError as error:
        # Each input is in range by now, which leaves the rules that span several of them.
        if error.field == "rates.sigma":
            raise FormError({f.RATE_VOLATILITY.id: _RATES_TOO_WILD}) from error
        for right, start, _, later in f.REDEMPTIONS:
            if error.field.startswith(f"bond.{right.id}.schedule"):
                order = f"List each year once, in rising order, and all after {start.label}."
                raise FormError({later.id: order}) from error
        at_fault = f.ASSET_CORRELATION if "correlation" in error.field else f.FACE_AMOUNT
        words = str(error).replace("firm.asset_correlation", "Asset correlation")
        words = words.replace("firm.rate_correlation", "Correlation")
        raise FormError({at_fault.id: words}) from error


def _refusal(control: Choice, side: Side) -> dict[str, str]:
    scenario = side.scenario
    try:
        able = control.options[engines.able_engines(scenario, engines.AUTO)[0]]
    except ScenarioError:
        if scenario.default.rule == "growing_barrier":
            return {f.EXOGENOUS_RULE.id: _STRAIGHT_ONLY}
        is_pool = has_several_assets(scenario.firm)
        cause, way_out = (
            ("Several assets need", "one asset") if is_pool else ("This needs", "a barrier")
        )
        message = (
            f"{cause} simulation, which cannot price {engines.refusal('simulation', scenario)}. "
            f"Change that under Bond, or use {way_out}."
        )
        return {f.ASSET_COUNT.id if is_pool else f.EXOGENOUS_RULE.id: message}
    if feature := engines.refusal(side.engine, scenario):
        chosen = control.options[side.engine]
        return {control.id: f"{chosen} cannot price {feature}. Choose {able} or Auto."}
    return {}
