"""Reading and writing the scenario's JSON form. The parts check their own values."""

from __future__ import annotations

import datetime as dt
import json
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, asdict, fields, is_dataclass
from itertools import islice
from typing import Any

from pricing.errors import ScenarioError, invalid
from pricing.model import limits
from pricing.model.contract import (
    PARI_PASSU,
    AbsentFirm,
    Asset,
    Bond,
    Conversion,
    Debt,
    Default,
    Firm,
    FirmOfAssets,
    Rank,
    Recovery,
    Redemption,
    Strike,
)
from pricing.model.curve import YieldCurve
from pricing.model.rates import Rates
from pricing.model.validation import is_deeper_than, nearest

VERSION = 1
_DEEPEST = 20
_KEYS_TO_GUESS_FROM = 10
_PARTS = ("firm", "rates", "bond", "default")
_DASHBOARD_BLOCKS = ("compare", "view")
_NESTED: dict[str, type] = {
    "call": Redemption,
    "put": Redemption,
    "conversion": Conversion,
    "recovery": Recovery,
    "curve": YieldCurve,
    "debt": Debt,
    "rank": Rank,
}
_LISTS: dict[str, tuple[type, int, str]] = {
    "schedule": (Strike, limits.MAX_SCHEDULE_LENGTH, '[{"start": 3, "price": 1.02}]'),
    "assets": (Asset, limits.MAX_ASSETS, '[{"value": 75, "volatility": 0.2, "payout": 0}]'),
}


def parse_json(text: str | bytes) -> Any:
    # json detects UTF-8, UTF-16 and their byte-order marks in bytes, but not a mark in text.
    source = text.removeprefix("\ufeff") if isinstance(text, str) else text
    try:
        data = json.loads(source, object_pairs_hook=_without_repeats)
    except ScenarioError:
        raise
    except json.JSONDecodeError as error:
        raise ScenarioError(
            f"The scenario is not valid JSON at line {error.lineno}, column {error.colno}: "
            f"{error.msg}. JSON needs straight double quotes and decimal points, and allows "
            "no comments or trailing commas."
        ) from None
    except UnicodeDecodeError:
        raise ScenarioError("The scenario is not UTF-8 text. Save it as UTF-8.") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise ScenarioError(f"The scenario cannot be read as JSON: {error}.") from None
    if is_deeper_than(_DEEPEST, data):
        raise ScenarioError(f"The JSON nests more than {_DEEPEST} deep. Give a scenario file.")
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ScenarioError(f"The key {key!r} appears twice in one block. Keep one.", key)
        found[key] = value
    return found


def read(data: object) -> tuple[Firm, Rates, Bond, Default, str, Any]:
    if isinstance(data, Mapping):
        version = data.get("version", VERSION)
        if isinstance(version, bool) or version != VERSION:
            way_out = (
                "Write it without quotes."
                if version == str(VERSION)
                else "Upgrade Bondscope for a newer file."
            )
            rule = f"this release reads version {VERSION}. {way_out}"
            raise invalid("version", version, rule)
        data = {"firm": None, **data}  # The scenario says so if it needs one.
    blocks = _block("", data, _PARTS, ("settlement", "version", *_DASHBOARD_BLOCKS))
    firm = None if blocks["firm"] is None else _firm(blocks["firm"])
    rates, bond = _part("rates", Rates, blocks["rates"]), _part("bond", Bond, blocks["bond"])
    return (
        firm or AbsentFirm.beside(bond),
        rates,
        bond,
        _part("default", Default, blocks["default"]),
        _dashboard_text(blocks),
        blocks.get("settlement"),
    )


def _firm(data: object) -> Any:
    keys = data if isinstance(data, Mapping) else {}
    totals = [field.name for field in fields(Asset) if field.name in keys]
    if totals and "assets" in keys:
        raise ScenarioError(
            f"firm.assets comes with firm.{totals[0]}, but a firm's assets already set its value, "
            "volatility and payout. Keep either those three or the list.",
            "firm.assets",
        )
    is_listed = not totals and any(
        nearest(str(key), ("assets", "asset_correlation", *(f.name for f in fields(Firm))))
        in ("assets", "asset_correlation")
        for key in islice(keys, _KEYS_TO_GUESS_FROM)
    )
    return _part("firm", FirmOfAssets if is_listed else Firm, data)


def _block(
    path: str, data: object, required: Sequence[str], optional: Sequence[str]
) -> dict[str, Any]:
    """The entries of one JSON object, less any optional ones that are null."""
    if not isinstance(data, Mapping):
        rule = f"it must be an object with the keys {', '.join(required)}."
        raise invalid(path or "The scenario", data, rule)
    prefix = f"{path}." if path else ""
    known = (*required, *optional)
    for key in data:
        if key not in known:
            hint = f"Did you mean {prefix}{nearest(str(key), known)}?"
            if key == "settlement":
                hint = "It belongs at the top, beside bond and rates."
            raise ScenarioError(
                f"{prefix}{key} is not a known key. {hint} The keys here are {', '.join(known)}.",
                f"{prefix}{key}",
            )
    for key in required:
        if key not in data:
            raise ScenarioError(
                f"{prefix}{key} is missing. Add it: {path or 'a scenario'} needs "
                f"{', '.join(required)}.",
                f"{prefix}{key}",
            )
    return {key: value for key, value in data.items() if value is not None or key in required}


def _implied(kind: type, data: Mapping[str, Any]) -> dict[str, Any]:
    """The required keys that another key makes needless, with the values that they then take."""
    if kind is Rates and data.get("curve") is not None:
        return {"r0": None, "theta": None}
    if kind is Rank:
        return asdict(PARI_PASSU)
    if kind is Conversion and (data.get("shares"), data.get("share_price")) != (None, None):
        return {"ratio": None}
    if kind is Redemption and data.get("make_whole_spread") is not None:
        return {} if data.get("schedule") else {"when": "anytime", "schedule": []}
    return {}


def _part(path: str, kind: type, data: object) -> Any:
    implied = _implied(kind, data) if isinstance(data, Mapping) else {}
    known = [field for field in fields(kind) if field.init]
    required = [f.name for f in known if f.default is MISSING and f.name not in implied]
    values = implied | _block(
        path, data, required, [f.name for f in known if f.name not in required]
    )
    for key, value in values.items():
        if key in _NESTED:
            values[key] = _part(f"{path}.{key}", _NESTED[key], value)
        elif key in _LISTS:
            entry_kind, most, example = _LISTS[key]
            if not isinstance(value, list | tuple):
                raise invalid(f"{path}.{key}", value, f"it must be a list such as {example}.")
            if len(value) > most:
                continue  # The part refuses it by its length, so the entries need not be read.
            values[key] = tuple(
                _part(f"{path}.{key}[{n}]", entry_kind, entry) for n, entry in enumerate(value)
            )
    return kind(**values)


def _dashboard_text(blocks: Mapping[str, Any]) -> str:
    kept = {name: blocks[name] for name in _DASHBOARD_BLOCKS if name in blocks}
    for name, block in kept.items():
        if not isinstance(block, Mapping):
            raise invalid(name, block, "it must be an object. Correct it or leave it out.")
    if "compare" in kept:
        match = _block("compare", kept["compare"], (), ("default", "match")).get("match", True)
        if not isinstance(match, bool):
            raise invalid("compare.match", match, "it must be true or false, without quotes.")
    for name, block in kept.items():
        try:
            json.dumps(block, sort_keys=True, allow_nan=False)
        except (TypeError, ValueError, RecursionError) as error:
            raise ScenarioError(f"{name} must hold plain JSON values: {error}.", name) from None
    return json.dumps(kept, sort_keys=True)


def write(
    firm: Firm,
    rates: Rates,
    bond: Bond,
    default: Default,
    dashboard: str,
    settlement: dt.date | None,
) -> dict[str, Any]:
    given = None if isinstance(firm, AbsentFirm) else firm
    parts = {
        "settlement": settlement,
        "firm": given,
        "rates": rates,
        "bond": bond,
        "default": default,
    }
    blocks = {name: _plain(part) for name, part in parts.items() if part is not None}
    return {"version": VERSION, **blocks, **json.loads(dashboard)}


def _plain(value: Any) -> Any:
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, tuple):
        return [_plain(entry) for entry in value]
    if is_dataclass(value):
        return {
            field.name: _plain(getattr(value, field.name))
            for field in fields(value)
            if field.init and getattr(value, field.name) not in (None, field.default)
        }
    return value
