"""Saving the view as a scenario file, and opening one, however damaged."""

from __future__ import annotations

import copy
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from callbacks import faulty_terms, links, loading, messages
from callbacks.key_paths import ABSENT, at, keys_of
from callbacks.links import Opened
from layouts import fields, shell
from layouts.fields.kinds import FormError, Values
from pricing import Scenario, ScenarioError
from pricing.model.scenario_format import parse_json

LARGEST_FILE = 2**20  # bytes
_MOST_REPAIRS = 60
_SHIFTED_CURVE = (fields.curve.POINTS, fields.curve.SHIFT)


def save(values: Values) -> str:
    """The `view` block holds what the scenario cannot. Raises `FormError`."""
    data = loading.scenario_of(values)
    implied = links.as_texts(links.base_values() | loading.values_for(Scenario.from_dict(data)))
    view = {
        name: text for name, text in links.as_texts(values).items() if text != implied.get(name)
    }
    return json.dumps(data | {"view": view}, indent=2, ensure_ascii=False) + "\n"


def open_scenario(scenario: Scenario) -> Opened:
    values = links.base_values() | loading.values_for(scenario)
    problems = [
        f"The page cannot hold {path} as it is, so it shows the nearest that it can."
        for path in loading.not_held(scenario, values)
    ]
    if scenario.default.rule == "none":
        problems.append("This bond never defaults. It is on the right, with a barrier at 0.")
    if not scenario.has_firm:
        problems.append("It names no firm, so the firm on the left is the opening bond's.")
    view = {name: str(text) for name, text in scenario.to_dict().get("view", {}).items()}
    # The scenario prevails over its view, in case the file was edited by hand.
    # A curve and its shift give the scenario's curve only together.
    curve = {field.id: view[field.id] for field in _SHIFTED_CURVE if field.id in view}
    parts = [curve, *({name: text} for name, text in view.items() if name not in curve)]
    overruled = [name for part in parts if _changes_scenario(values, part) for name in part]
    values, more = links.from_texts({k: v for k, v in view.items() if k not in overruled}, values)
    return Opened(values, problems + [f"view: {problem}" for problem in more])


def _changes_scenario(values: Values, texts: Mapping[str, str]) -> bool:
    if not texts.keys() & fields.opening_scenario().keys():
        return False
    changed = links.from_texts(texts, values).values
    with suppress(FormError):
        return loading.scenario_of(changed) != loading.scenario_of(values)
    return True


def open_file(content: bytes) -> Opened:
    """Raises `ScenarioError` if nothing can be kept."""
    if len(content) > LARGEST_FILE:
        raise ScenarioError("It is over 1 MB, which no scenario is. Choose a saved scenario.")
    data = parse_json(content)
    if not (isinstance(data, dict) and data.keys() & {"firm", "rates", "bond", "default"}):
        raise ScenarioError("It has no firm, rates, bond or default. Choose a saved scenario.")
    data = json.loads(messages.printable(json.dumps(data, ensure_ascii=False)))
    problems: list[str] = []
    as_written: dict[str, str] = {}
    for _ in range(_MOST_REPAIRS):
        try:
            values, more = open_scenario(Scenario.from_dict(data))
        except ScenarioError as error:
            path = error.field
            with suppress(ScenarioError):
                Scenario.from_dict(data)
                path = f"compare.{path}"  # The scenario itself is sound.
            taken = faulty_terms.take_out(data, path)
            as_written = taken | as_written
            outcome = "(It is in its box, as the file has it.)" if taken else _repair(data, path)
            problems.append(f"{error} {outcome}")
        else:
            return Opened(values | as_written, problems + more)
    raise ScenarioError(f"It has too many faults. The first: {problems[0]}")


def _stand_in(data: Mapping[str, Any]) -> dict[str, Any]:
    """The opening bond, in the file's money and with its kinds of debt and of default rule."""
    values = shell.opening_values()
    for changes in _like_the_file(data):
        with suppress(FormError):
            loading.scenario_of(values | changes)
            values |= changes
    donor = loading.scenario_of(values)
    if isinstance(data.get("default"), dict) and "barrier" in str(data["default"].get("rule")):
        donor["default"] = donor["compare"]["default"]
    return donor | {"version": ABSENT}


def _like_the_file(data: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Changes to the opening bond. Of two to one control, the last that is valid holds."""

    def given(path: str) -> Any:
        return at(data, keys_of(path))

    yield {fields.bond.FACE.id: given("bond.face")}
    has_shares = any(given(f"bond.conversion.{x}") is not ABSENT for x in ("shares", "share_price"))
    yield {fields.bond.CONVERSION_RATIO.id: "0"} if has_shares else {}
    if given("firm.debt") not in (ABSENT, None):
        yield {fields.debt.SHARE.id: "one_issue", fields.bond.SHARES.id: str(int(has_shares))}
        yield {fields.debt.FACE.id: given("firm.value")}
        yield {fields.debt.FACE.id: given("firm.debt.face")}


def _repair(data: dict[str, Any], path: str) -> str:
    """Replace or drop the smallest part around `path` that makes a difference, and say which."""
    keys = keys_of(path)
    if path in data:  # An unknown key may hold dots of its own.
        keys = [path]
    if keys[:2] == ["rates", "curve"]:  # Dropping one entry would pair tenors with others' rates.
        keys = keys[:2]
    donor = _stand_in(data)
    while keys:
        parent, held, spare = at(data, keys[:-1]), at(data, keys), at(donor, keys)
        name = "".join(f"[{s}]" if isinstance(s, int) else f".{s}" for s in keys)[1:]
        if held is not ABSENT and spare is ABSENT:
            del parent[keys[-1]]
            return f"({name[:60]} was left out.)"
        if repr(held) != repr(spare) and (held is not ABSENT or isinstance(parent, dict)):
            parent[keys[-1]] = copy.deepcopy(spare)
            shown = "the opening bond's" if isinstance(spare, dict | list) else spare
            return f"({name} is {shown} instead.)"
        keys.pop()
    return ""
