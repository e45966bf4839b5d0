"""The view as the query of an address, and back.

A link holds only what differs from `_BASE`. That is frozen, and is not the opening bond, so a
link keeps its meaning when the opening bond changes. A new control joins it with the value that
leaves old links as they were.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from callbacks import boxes, form
from callbacks.boxes import FormError, Values
from layouts import fields, shell
from layouts.lessons import STEPS
from layouts.pages.compare import MAP_TIME
from layouts.presets import PRESETS
from pricing.model import limits

VERSION = "1"
_PIN = "pin."
_LONGEST_TITLE = 120
# More characters than full boxes can make, and fewer than the 2 MB that Chromium allows an address.
LONGEST_LINK = 1_500_000
TOO_LONG = (
    f"The link has over {LONGEST_LINK:,} characters, so none was read. Share a scenario file "
    "instead."
)
# The slider's stop for today lies before zero when the first period is short.
_YEARS = limits.Range(-1, limits.MATURITY.high)
_BASE = dict(
    parse_qsl(
        "match=on&volatility=25&correlation=-0.2&kappa=0.3&theta=6&rate_volatility=2&recovery=60&"
        "conversion_ratio=0.45&firm_value=130&payout=3&asset_count=1&asset_correlation=0.5&"
        "asset_list=&coupon=8&maturity=10&frequency=2&call=coupon_dates&call_start=2&"
        "call_price=100&call_steps=&put=never&put_start=3&put_price=90&put_steps=&"
        "conversion=coupon_dates&face=100&rate_model=vasicek&short_rate=4&exogenous_rule=barrier&"
        "barrier=95&cash_flow_test=before_coupon&endogenous_basis=firm&exogenous_basis=host&"
        "exogenous_recovery=&fixed_cost=0&rest=lost&endogenous_engine=auto&exogenous_engine=auto&"
        "tolerance=1e-4&curve_axis=firm&map_axis=rate&surface_style=surface&sweep=curves&"
        "output=price&across=volatility&family=none&up=firm_value&sweep_barrier=held&"
        "instrument=call&option_style=european&option_underlying=outstanding&option_expiry=1.5&"
        "option_strike=95&option_spread=400&note_margin=300&race_model=endogenous&"
        "exhibit=acharya-carpenter-figure-1&map_time=3&page=compare&preset=opening&lesson=&"
        "title=&"
        "fit=history&fit_model=vasicek&fit_from=&fit_to=&curve_date=&market_cap=60&debt=100&"
        "equity_volatility=&fit_correlation=fit&quoted_as=clean_price&quote_price=92&quote_yield=9&"
        "quote_spread=400&compounding=continuous&unknown=volatility&quote_model=endogenous&"
        "regressors=same_file",
        keep_blank_values=True,
    )
)
_CHOICES: dict[str, Iterable[str]] = {
    shell.PAGE: shell.PAGES,
    shell.PRESET: PRESETS,
    shell.LESSON: ("", *STEPS),
    fields.MATCH: ("on", "off"),
}


class Opened(NamedTuple):
    values: dict[str, Any]
    problems: list[str]


def as_texts(values: Values) -> dict[str, str]:
    """Every value as a link spells it, with the pinned bond where it differs from this one."""
    texts = {name: _text(name, values[name]) for name in _BASE if name in values}
    if isinstance(pinned := values.get(shell.PINNED), Mapping):
        texts["pin"] = "on"
        earlier = as_texts(fields.scenario_in(pinned))
        texts |= {_PIN + name: text for name, text in earlier.items() if text != texts.get(name)}
    return texts


def _text(name: str, value: object) -> str:
    if name == fields.MATCH:
        return "on" if value else "off"
    return f"{value:.10g}" if isinstance(value, int | float) else str(value or "").strip()


def query(values: Values) -> str:
    changed = {name: text for name, text in as_texts(values).items() if text != _BASE.get(name)}
    return urlencode({"v": VERSION, **changed}, safe=":,")


def _value(name: str, text: str, context: Values) -> Any:
    """Raises `FormError`."""
    if name in shell.FIELDS:
        boxes.read_one(shell.FIELDS[name], {**context, name: text})
    elif name in _CHOICES and text not in _CHOICES[name]:
        raise FormError({name: f"“{text[:20]}” is not a choice."})
    elif name == MAP_TIME:
        try:
            return limits.checked_number(name, float(text), _YEARS)
        except ValueError:
            raise FormError({name: f"“{text[:20]}” is not a number of years."}) from None
    if name == fields.MATCH:
        return [fields.MATCH] * (text == "on")
    return text[:_LONGEST_TITLE] if name == shell.TITLE else text


def _overlay(given: Mapping[str, str], base: Values, prefix: str = "") -> Opened:
    values, problems = dict(base), []
    # The rate model decides the range of the rates, so it goes first.
    for name, text in sorted(given.items(), key=lambda item: item[0] != fields.RATE_MODEL.id):
        if name not in base:
            problems.append(f"“{prefix}{name[:30]}” is not an input, so it was left out.")
            continue
        try:
            values[name] = _value(name, text, values)
        except FormError as error:
            kept = _text(name, base[name]) or "empty"
            problems.append(f"{prefix}{name}: {error.messages[name]} It is {kept} instead.")
    return Opened(values, problems)


def from_texts(texts: Mapping[str, str], base: Values) -> Opened:
    """`base` with every valid entry of `texts`, and a line on each of the others."""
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
    return Opened(values, problems)


def base_values() -> dict[str, Any]:
    return {name: _value(name, text, {}) for name, text in _BASE.items()}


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
