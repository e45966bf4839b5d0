"""From a scenario to the controls that hold it, and back to a file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import Any

from callbacks import form
from callbacks.key_paths import ABSENT, at, keys_of
from layouts import fields as f
from layouts.fields.kinds import Field, FormError, Values, rounded
from pricing import Scenario
from pricing.model.contract import PARI_PASSU, Default, assets_of


def _keyed(scenario: Scenario, values: Values) -> Iterator[tuple[Field, Any]]:
    """The controls that have a key. Where two share one, `values` decide which is in view."""
    data, off, taken = scenario.to_dict(), f.switched_off(values), {""}
    for field in sorted(f.INPUTS, key=lambda field: field.id in off):
        if field.path not in taken:
            taken.add(field.path)
            if (stored := at(data, keys_of(field.path))) is not ABSENT:
                yield field, field.from_scenario(stored, scenario.debt_face)
            elif field.absent is not None:
                yield field, field.absent


def _market_kind(scenario: Scenario) -> Iterator[tuple[Field, Any]]:
    """The controls that decide which others are in view."""
    yield f.terms.GIVEN_IN, "dates" if scenario.settlement else "years"
    yield f.rates.MODEL, scenario.rates.model
    yield f.debt.SHARE, "one_issue" if scenario.firm.debt else "all"
    if curve := scenario.rates.curve:
        yield f.curve.KIND, curve.kind
        yield f.curve.POINTS, list(zip(curve.tenors, curve.rates, strict=True))


def _assets(scenario: Scenario) -> Iterator[tuple[Field, Any]]:
    firm, assets = scenario.firm, assets_of(scenario.firm)
    yield f.firm.VALUE, firm.value / scenario.debt_face
    yield from ((f.firm.VOLATILITY, assets[0].volatility), (f.firm.PAYOUT, assets[0].payout))
    yield f.firm.ASSET_COUNT, len(assets)
    if len(set(assets)) > 1:
        yield f.firm.ASSET_LIST, [(each.value, each.volatility, each.payout) for each in assets]
    if len(assets) > 1:
        among = scenario.to_dict()["firm"]["asset_correlation"]
        if not isinstance(among, float):
            among = (sum(map(sum, among)) - len(assets)) / (len(assets) * (len(assets) - 1))
        yield f.firm.ASSET_CORRELATION, among


def _issue(scenario: Scenario, rules: list[Default]) -> Iterator[tuple[Field, Any]]:
    """What only one issue among other debt has."""
    conversion, rank = scenario.bond.conversion, scenario.bond.rank or PARI_PASSU
    yield f.bond.SHARES, conversion.shares if conversion else 0
    yield f.debt.AHEAD, rank.ahead
    yield f.debt.EQUAL, None if rank.equal == rounded(1 - rank.ahead) else rank.equal
    bases = {each.rule: each.recovery.of for each in rules if each.recovery}
    barrier = bases.get("barrier")
    own = bases.get("endogenous", "face" if barrier == "face" else "firm")
    yield f.default.ENDOGENOUS_BASIS, own
    yield f.default.BARRIER_BASIS, "same" if barrier in (None, own) else barrier
    yield f.default.EXOGENOUS_BASIS, f.default.EXOGENOUS_BASIS.base


def _redemptions(scenario: Scenario) -> Iterator[tuple[Field, Any]]:
    for right in f.rights.REDEMPTIONS:
        terms = getattr(scenario.bond, right.when.id)
        steps = [(step.start, step.price) for step in terms.schedule] if terms else []
        yield right.when, terms.when if steps else "never"
        if steps and scenario.settlement:
            yield right.dated, steps
        elif steps:
            (start, price), *later = steps
            yield from ((right.start, start), (right.price, price), (right.later, later))


def _defaults(rules: list[Default], debt_face: float) -> Iterator[tuple[Field, Any]]:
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
                yield f.default.FIXED_COST, recovery.fixed_cost / debt_face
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


def _typed(found: Iterable[tuple[Field, Any]]) -> dict[str, str]:
    return {field.id: field.text(value) for field, value in found}


def values_for(scenario: Scenario) -> dict[str, Any]:
    """Every control of the scenario. Raises `ScenarioError` for a bad `compare` block."""
    values = f.opening_scenario() | _typed(_market_kind(scenario))
    values |= _typed(_keyed(scenario, values)) | _typed(_redemptions(scenario))
    values |= _typed(_assets(scenario) if scenario.has_firm else ())
    rules = _rules(scenario)
    values |= _typed(_defaults(rules, scenario.debt_face))
    values |= _typed(_issue(scenario, rules) if scenario.firm.debt else ())
    # A scenario that brings its own barrier means that one.
    is_open = all(default.rule == "endogenous" for default in rules)
    match = scenario.to_dict().get("compare", {}).get("match", is_open)
    by = {f.default.MATCH_BY.id: f.default.MATCH_BY.base}
    return values | by | {f.default.MATCH.id: f.default.MATCH.holding(match)}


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
    wanted, held = _market(scenario), _market(left)
    if not scenario.has_firm:
        wanted["firm"] = held["firm"]
    found = list(_differences(wanted, held, ""))
    for path, default in zip(("default", "compare.default"), _rules(scenario)[::-1], strict=False):
        if default.rule != "none":
            side = left if default.rule == "endogenous" else right
            found += _differences(_rule(default), _rule(side.default), path)
    return found


def _market(scenario: Scenario) -> dict[str, Any]:
    """In one spelling, where the format allows two."""
    data, assets = scenario.to_dict(), assets_of(scenario.firm)
    if len(assets) == 1 and not scenario.firm.debt:
        data["firm"] = asdict(assets[0]) | {"rate_correlation": scenario.firm.rate_correlation}
    if not scenario.schedule.is_convertible:
        data["bond"].pop("conversion", None)
    data["bond"]["rank"] = asdict(scenario.bond.rank or PARI_PASSU)
    if data["bond"].get("day_count") == f.terms.DAY_COUNT.absent:
        del data["bond"]["day_count"]
    if (call := scenario.bond.call) and not call.schedule:
        data["bond"]["call"] = {"make_whole_spread": call.make_whole_spread}
    if scenario.rates.curve and scenario.rates.model == "vasicek":
        data["rates"] |= {"r0": None, "theta": None}  # They have no effect.
    return {part: data.get(part) for part in ("settlement", "firm", "rates", "bond")}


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
