"""From a scenario to the controls that hold it, and back to a file."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from callbacks import form
from callbacks.boxes import FormError, Values
from layouts import fields as f
from layouts.field_kinds import Field, Number, Numbers
from pricing import Scenario
from pricing.model import schedule
from pricing.model.contract import Default, assets_of


def _held(field: Field, value: Any) -> dict[str, str]:
    return {field.id: field.text(value) if isinstance(field, Number | Numbers) else str(value)}


def _firm(scenario: Scenario) -> Iterator[tuple[Field, Any]]:
    firm, assets = scenario.firm, assets_of(scenario.firm)
    yield f.FIRM_VALUE, firm.value / scenario.bond.face
    yield f.CORRELATION, firm.rate_correlation
    yield from ((f.VOLATILITY, assets[0].volatility), (f.PAYOUT, assets[0].payout))
    yield f.ASSET_COUNT, len(assets)
    if len(set(assets)) > 1:
        yield f.ASSET_LIST, [(each.value, each.volatility, each.payout) for each in assets]
    if len(assets) > 1:
        among = scenario.to_dict()["firm"]["asset_correlation"]
        if not isinstance(among, float):
            among = (sum(map(sum, among)) - len(assets)) / (len(assets) * (len(assets) - 1))
        yield f.ASSET_CORRELATION, among


def _bond(scenario: Scenario) -> Iterator[tuple[Field, Any]]:
    bond = scenario.bond
    yield from ((f.FACE_AMOUNT, bond.face), (f.COUPON, bond.coupon))
    yield from ((f.MATURITY, bond.maturity), (f.FREQUENCY, bond.frequency))
    for right, start, strike, later in f.REDEMPTIONS:
        terms = getattr(bond, right.id)
        yield right, terms.when if terms else "never"
        if terms:
            first, *rest = ((step.start, step.price) for step in terms.schedule)
            yield from ((start, first[0]), (strike, first[1]), (later, rest))
    yield f.CONVERSION_RATIO, bond.conversion.ratio if bond.conversion else 0.0
    if bond.conversion:
        yield f.CONVERSION, bond.conversion.when


def _defaults(rules: list[Default], face: float) -> Iterator[tuple[Field, Any]]:
    """Later rules prevail where the two sides share a control."""
    rates = {}
    for default in rules:
        is_endogenous = default.rule == "endogenous"
        if recovery := default.recovery:
            rates[is_endogenous] = recovery.rate
            yield (f.ENDOGENOUS_BASIS if is_endogenous else f.EXOGENOUS_BASIS), recovery.of
            if recovery.of == "firm":
                yield f.FIXED_COST, recovery.fixed_cost / face
            if default.level is None:
                yield f.REST, recovery.rest
        if default.rule == "none":
            yield from ((f.EXOGENOUS_RULE, "barrier"), (f.BARRIER, 0.0))
        elif not is_endogenous:
            yield f.EXOGENOUS_RULE, default.rule
            yield (f.CASH_FLOW_TEST, default.test) if default.test else (f.BARRIER, default.level)
    if rates:
        yield f.RECOVERY, rates.get(True, rates.get(False))
    if len(set(rates.values())) > 1:
        yield f.EXOGENOUS_RECOVERY, [(rates[False],)]


def _rules(scenario: Scenario) -> list[Default]:
    """The other side's rule, if the scenario has one, and then its own."""
    data = scenario.to_dict()
    other = data.get("compare", {}).get("default")
    others = [] if other is None else [Scenario.from_dict(data | {"default": other}).default]
    return [*others, scenario.default]


def values_for(scenario: Scenario) -> dict[str, Any]:
    """Every control of the scenario. Raises `ScenarioError` for a bad `compare` block."""
    values = f.opening_scenario()
    rates = ((field, getattr(scenario.rates, name)) for name, field in f.RATES.items())
    defaults = _defaults(_rules(scenario), scenario.bond.face)
    for field, value in (*_firm(scenario), *rates, *_bond(scenario), *defaults):
        values |= _held(field, value)
    # A scenario that brings its own barrier means that one.
    is_open = all(default.rule == "endogenous" for default in _rules(scenario))
    match = scenario.to_dict().get("compare", {}).get("match", is_open)
    return values | {f.MATCH: [f.MATCH] if match else []}


def scenario_of(values: Values) -> dict[str, Any]:
    """The file's contents, less its `view` block. Raises `FormError`."""
    question = form.read_question(values, in_money=True)
    other = question.exogenous.scenario.to_dict()["default"]
    compare = {"default": other, "match": bool(values.get(f.MATCH))}
    return question.endogenous.scenario.to_dict() | {"compare": compare}


def not_held(scenario: Scenario, values: Values) -> list[str]:
    """The inputs of `scenario` that `values` do not reproduce."""
    try:
        question = form.read_question(values, in_money=True)
    except FormError:
        return []  # The control at fault gets its own message.
    left, right = question.endogenous.scenario, question.exogenous.scenario
    found = list(_differences(_market(scenario), _market(left), ""))
    for path, default in zip(("default", "compare.default"), _rules(scenario)[::-1], strict=False):
        if default.rule != "none":
            held = (left if default.rule == "endogenous" else right).default
            found += _differences(_rule(default), _rule(held), path)
    return found


def _market(scenario: Scenario) -> dict[str, Any]:
    """In one spelling, where the format allows two."""
    data, assets = scenario.to_dict(), assets_of(scenario.firm)
    if len(assets) == 1:
        data["firm"] = asdict(assets[0]) | {"rate_correlation": scenario.firm.rate_correlation}
    if not schedule.conversion_ratio(scenario.bond):
        data["bond"].pop("conversion", None)
    return {part: data[part] for part in ("firm", "rates", "bond")}


def _rule(default: Default) -> dict[str, Any]:
    data = asdict(default)
    if default.level is not None:
        del data["recovery"]["rest"]  # Under a barrier nobody decides, so it has no effect.
    return data


def _differences(wanted: Any, held: Any, path: str) -> Iterator[str]:
    if isinstance(wanted, Mapping) and isinstance(held, Mapping):
        for key in {**wanted, **held}:
            yield from _differences(wanted.get(key), held.get(key), f"{path}.{key}".lstrip("."))
    elif isinstance(wanted, list) and isinstance(held, list) and len(wanted) == len(held):
        for n, pair in enumerate(zip(wanted, held, strict=True)):
            yield from _differences(*pair, f"{path}[{n}]")
    elif isinstance(wanted, int | float) and isinstance(held, int | float):
        if not math.isclose(wanted, held, rel_tol=1e-11):
            yield path
    elif wanted != held:
        yield path
