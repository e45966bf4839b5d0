"""The view as the query of an address, and back.

A link holds only what differs from each control's `base`. That is frozen, and is not the opening
bond, so a link keeps its meaning when the opening bond changes.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from callbacks import form
from callbacks.your_bond.links import from_shares_tab
from layouts import fields, shell
from layouts.fields.kinds import Field, FormError, Values

VERSION = "1"
_PIN = "pin."
# More characters than full boxes can make, and fewer than the 2 MB that Chromium allows an address.
LONGEST_LINK = 1_500_000
TOO_LONG = (
    f"The link has over {LONGEST_LINK:,} characters, so none was read. Share a scenario file "
    "instead."
)
_BASE = {name: field.base for name, field in shell.FIELDS.items()}


class Opened(NamedTuple):
    values: dict[str, Any]
    problems: list[str]


def as_texts(values: Values) -> dict[str, str]:
    """Every value as a link spells it, with the pinned bond where it differs from this one."""
    texts = {
        name: field.to_link(values[name]) for name, field in shell.FIELDS.items() if name in values
    }
    if isinstance(pinned := values.get(shell.PINNED), Mapping):
        texts["pin"] = "on"
        earlier = as_texts(fields.scenario_in(pinned))
        texts |= {_PIN + name: text for name, text in earlier.items() if text != texts.get(name)}
    return texts


def query(values: Values) -> str:
    changed = {name: text for name, text in as_texts(values).items() if text != _BASE.get(name)}
    return urlencode({"v": VERSION, **changed}, safe=":,")


def _held(field: Field, text: str, context: Values) -> Any:
    """Raises `ValueError`."""
    held = field.from_link(text)
    if text != field.base:  # A date that is not in use is empty.
        field.given(context).parse(held)
    return held


def _overlay(given: Mapping[str, str], base: Values, prefix: str = "") -> Opened:
    values, problems = dict(base), []
    # A choice, such as the rate model, can decide the range of a number.
    context = {**base, **given}
    for name, text in given.items():
        if name not in base:
            problems.append(f"“{prefix}{name[:30]}” is not an input, so it was left out.")
            continue
        try:
            values[name] = _held(shell.FIELDS[name], text, context)
        except ValueError as error:
            kept = shell.FIELDS[name].to_link(base[name]) or "empty"
            problems.append(f"{prefix}{name}: {error} It is {kept} instead.")
    return Opened(values, problems)


def from_texts(texts: Mapping[str, str], base: Values) -> Opened:
    """`base` with every valid entry of `texts`, and a line on each of the others."""
    texts, moved = from_shares_tab(texts)
    own = {name: text for name, text in texts.items() if not f"{name}.".startswith(_PIN)}
    values, problems = _overlay(own, {k: v for k, v in base.items() if k != shell.PINNED})
    values[shell.PINNED] = None
    if len(own) < len(texts):
        earlier = {k.removeprefix(_PIN): text for k, text in texts.items() if k.startswith(_PIN)}
        values[shell.PINNED], more = _overlay(earlier, fields.scenario_in(values), _PIN)
        problems += more
        try:
            form.read_question(values[shell.PINNED])
        except FormError:
            values[shell.PINNED] = None
            problems.append("The pinned baseline cannot be priced, so it was left out.")
    return Opened(values, moved + problems)


def base_values() -> dict[str, Any]:
    return {name: field.from_link(field.base) for name, field in shell.FIELDS.items()}


def open_link(address_query: str) -> Opened:
    if len(encoded := address_query.removeprefix("?")) > LONGEST_LINK:
        return Opened(base_values(), [TOO_LONG])
    pairs = parse_qsl(encoded, keep_blank_values=True)
    given = dict(pairs)
    repeated = dict.fromkeys(name for name, text in pairs if text != given[name])
    problems = [f"“{name[:30]}” is given twice; the last is used." for name in repeated]
    if (version := given.pop("v", VERSION)) != VERSION:
        problems.append(f"It is of version {version[:10]!r}, and was read as version {VERSION}.")
    values, more = from_texts(given, base_values())
    return Opened(values, problems + more)
