"""From what a control holds to a value in the library's units, or to a message beside it."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Mapping
from typing import Any

from layouts import fields as f
from layouts.field_kinds import Choice, Field, Number, Numbers, Words
from pricing.model import limits

Values = Mapping[str, Any]  # what each control holds, by id

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# "1,250" is a thousand and more in some countries and one and a quarter in others.
_AMBIGUOUS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_LONGEST_NUMBER = 40  # characters


class FormError(Exception):
    """Inputs that cannot be priced. `messages` has one for each control at fault."""

    def __init__(self, messages: dict[str, str]) -> None:
        super().__init__(messages)
        self.messages = messages


def allowed(field: Number, rate_model: object) -> limits.Range:
    low, high = f.under_model(field, rate_model).allowed
    is_cir_rate = rate_model == "cir" and field in (f.THETA, f.SHORT_RATE)
    return limits.Range(0.0 if is_cir_rate else low, high)


def _parse(field: Number, typed: object, rate_model: object = None) -> float:
    """Raises `ValueError` with the message for the user."""
    text = "" if typed is None else str(typed).strip().replace("−", "-")
    text = text.removesuffix(field.unit).strip()
    low, high = room = allowed(field, rate_model)

    def refused(cause: str) -> ValueError:
        kind = "whole number" if field.is_whole else "number"
        return ValueError(f"{cause} Type a {kind} from {field.shown(low)} to {field.shown(high)}.")

    if not text:
        raise refused("The box is empty.")
    if _AMBIGUOUS_COMMA.fullmatch(text):
        raise ValueError(
            f"“{text}” can be read two ways. Use a decimal point, or leave out the comma."
        )
    digits = text.replace(",", "" if _GROUPED.fullmatch(text) else ".")
    if len(text) > _LONGEST_NUMBER or not _NUMBER.fullmatch(digits):
        raise refused(f"“{text[:20]}” is not a number.")
    # Rounding makes 5.1% the same 0.051 that a scenario file would hold.
    value = float(f"{float(digits) / field.scale:.14g}")
    if value < low and low > field.allowed.low:
        raise ValueError("CIR rates cannot be negative. Use 0 or more, or the Vasicek model.")
    if not limits.is_within(value, room):
        raise refused(f"{field.shown(value)} is out of range.")
    if field.is_whole and value != round(value):
        raise refused(f"{field.shown(value)} is a fraction.")
    return value


def _parse_list(field: Numbers, typed: object) -> list[tuple[float, ...]]:
    entries = [entry for entry in str(typed or "").split(";") if entry.strip()]
    if len(entries) > field.most:
        raise ValueError(f"There are {len(entries)} entries. Give {field.most} at most.")
    found = []
    for entry in entries:
        pieces = entry.split(":")
        if len(pieces) != len(field.parts):
            shape = ": ".join(part.label.lower() for part in field.parts)
            raise ValueError(f"“{entry.strip()[:20]}” is not “{shape}”. Try {field.example}.")
        try:
            found.append(tuple(map(_parse, field.parts, pieces)))
        except ValueError as error:
            raise ValueError(f"In “{entry.strip()[:20]}”: {error}") from None
    return found


def read_one(field: Field, values: Values) -> Any:
    held, model = values.get(field.id), values.get(f.RATE_MODEL.id)
    try:
        if isinstance(field, Words):
            return str(held or "").strip() or None
        if isinstance(field, Numbers):
            return _parse_list(field, held)
        if isinstance(field, Number):
            return _parse(field, held, model)
        return _chosen(field, held)
    except ValueError as error:
        raise FormError({field.id: str(error)}) from None


def _chosen(field: Choice, held: object) -> str:
    if isinstance(held, str) and held in field.options:
        return held
    names = list(field.options.values())
    listed = f"one of {', '.join(names)}" if len(names) < 9 else "one from the list"
    raise ValueError(f"“{str(held)[:20]}” is not a choice. Choose {listed}.")


def read(wanted: Iterable[Field], values: Values, unused: Container[str] = ()) -> dict[str, Any]:
    """A number that is switched off is not read, so a mistake in it holds nothing up."""
    found: dict[str, Any] = {}
    messages: dict[str, str] = {}
    for field in wanted:
        if isinstance(field, Choice) or field.id not in unused:
            try:
                found[field.id] = read_one(field, values)
            except FormError as error:
                messages |= error.messages
    if messages:
        raise FormError(messages)
    return found
