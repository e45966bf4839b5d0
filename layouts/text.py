"""Numbers as they are written on screen."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence

NO_VALUE = "–"
MULTIPLES = {"tn": 1e12, "bn": 1e9, "m": 1e6}


def signed(text: str) -> str:
    return text.replace("-", "−")


def fixed(value: float | None, decimals: int, scale: float = 1.0) -> str:
    return NO_VALUE if value is None else signed(f"{value * scale:z,.{decimals}f}")


def gain(value: float, decimals: int, scale: float = 1.0) -> str:
    """With its sign, unless it rounds to zero."""
    return "+" * (round(value * scale, decimals) > 0) + fixed(value, decimals, scale)


def money(value: float, digits: int = 4) -> str:
    """Such as "20.8bn" or "12,500"."""
    for suffix, size in MULTIPLES.items():
        if value >= size:
            return f"{value / size:.{digits}g}{suffix}"
    return f"{float(f'{value:.{digits}g}'):,.14g}"


def listed(names: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def day(date: dt.date) -> str:
    return f"{date.day} {date:%b %Y}"


def with_days(message: str) -> str:
    """The library's message, with its dates as the page writes them. A quoted cell is left."""

    def written(iso: re.Match[str]) -> str:
        try:
            return day(dt.date.fromisoformat(iso[0]))
        except ValueError:  # It is from a user's file.
            return iso[0]

    return re.sub(r"(?<!')\d{4}-\d\d-\d\d", written, message)


def years(value: float) -> str:
    shown = f"{round(value, 2) or value:.4g}"
    return f"{shown} year" if shown == "1" else f"{shown} years"
