"""From a scenario to the controls that hold it, and back to a file."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from callbacks import form
from callbacks.key_paths import ABSENT, at, keys_of
from layouts import fields as f
from layouts.fields.kinds import Field, FormError, Values
from pricing import Scenario
from pricing.model.contract import Default, assets_of


def _keyed(scenario: Scenario) -> Iterator[tuple[Field, Any]]:
    """The controls that have a key to themselves."""
    data = scenario.to_dict()
    for field in f.INPUTS:
        if field.path and (stored := at(data, keys_of(field.path))) is not ABSENT:
            yield field, field.from_scenario(stored, scenario.bond.face)
        elif field.absent is not None:
            yield field, field.absent


def _assets(scenario: Scenario) -> Iterator[tuple[Field, Any]]:
    firm, assets = scenario.firm, assets_of(scenario.firm)
    yield f.firm.VALUE, firm.value / scenario.bond.face
    yield from ((f.firm.VOLATILITY, assets[0].volatility), (f.firm.PAYOUT, assets[0].payout))
    yield f.firm.ASSET_COUNT, len(assets)
    if len(set(assets)) > 1:
        yield f.firm.ASSET_LIST, [(each.value, each.volatility, each.payout) for each in assets]
    if len(assets) > 1:
        among = scenario.to_dict()["firm"]["asset_correlation"]
        if not isinstance(among, float):
            among = (sum(map(sum, among)) - len(assets)) / (len(assets) * (len(assets) - 1))
        yield f.firm.ASSET_CORRELATION, among


def _redemptions(scenario: Scenario) -> Iterator[tuple[Field, Any]]:
    for right in f.bond.REDEMPTIONS:
        terms = getattr(scenario.bond, right.when.id)
        yield right.when, terms.when if terms else "never"
        if terms:
            first, *rest = ((step.start, step.price) for step in terms.schedule)
            yield from ((right.start, first[0]), (right.price, first[1]), (right.later, rest))


def _defaults(rules: list[Default], face: float) -> Iterator[tuple[Field, Any]]:
    """Later rules prevail where the two sides share a control."""
    rates = {}
    for default in rules:
        is_endogenous = default.rule == "endogenous"
        if recovery := default.recovery:
            rates[is_endogenous] = recovery.rate
            yield (
                (f.default.ENDOGENOUS_BASIS if is_endogenous else f.default.EXOGENOUS_BASIS),
                recovery.of,
            )
            if recovery.of == "firm":
                yield f.default.FIXED_COST, recovery.fixed_cost / face
            if default.level is None:
                yield f.default.REST, recovery.rest
        if default.rule == "none":
            yield from ((f.default.EXOGENOUS_RULE, "barrier"), (f.default.BARRIER, 0.0))
        elif not is_endogenous:
            yield f.default.EXOGENOUS_RULE, default.rule
            yield (
                (f.default.CASH_FLOW_TEST, default.test)
                if default.test
                else (f.default.BARRIER, default.level)
            )
    if rates:
        yield f.default.RECOVERY, rates.get(True, rates.get(False))
    if len(set(rates.values())) > 1:
        yield f.default.EXOGENOUS_RECOVERY, rates[False]


def _rules(scenario: Scenario) -> list[Default]:
    """The other side's rule, if the scenario has one, and then its own."""
    data = scenario.to_dict()
    other = data.get("compare", {}).get("default")
    others = [] if other is None else [Scenario.from_dict(data | {"default": other}).default]
    return [*others, scenario.default]


def values_for(scenario: Scenario) -> dict[str, Any]:
    """Every control of the scenario. Raises `ScenarioError` for a bad `compare` block."""
    defaults = _defaults(_rules(scenario), scenario.bond.face)
    found = (*_keyed(scenario), *_assets(scenario), *_redemptions(scenario), *defaults)
    values = f.opening_scenario() | {field.id: field.text(value) for field, value in found}
    # A scenario that brings its own barrier means that one.
    is_open = all(default.rule == "endogenous" for default in _rules(scenario))
    match = scenario.to_dict().get("compare", {}).get("match", is_open)
    return values | {f.default.MATCH.id: f.default.MATCH.holding(match)}


def scenario_of(values: Values) -> dict[str, Any]:
    """The file's contents, less its `view` block. Raises `FormError`."""
    question = form.read_question(values, in_money=True)
    other = question.exogenous.scenario.to_dict()["default"]
    compare = {"default": other, "match": bool(values.get(f.default.MATCH.id))}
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
    if not scenario.schedule.conversion_ratio:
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
