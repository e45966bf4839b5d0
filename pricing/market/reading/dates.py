"""Dates in their many spellings."""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Mapping
from itertools import pairwise

from pricing.errors import ScenarioError
from pricing.market.reading.cells import EXCEL_EPOCH
from pricing.market.reading.questions import AmbiguousInput, quoted

DATE_ORDERS = ("dmy", "mdy", "ymd")
ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_ISO = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_USUAL = re.compile(
    r"(?:([a-z]{3}) (\d\d?), |(\d\d?)(?:[-/ ]([a-z]{3})[-/ ]|[-/.](\d\d?)[-/.]))(\d{4}|\d\d)",
    re.ASCII | re.IGNORECASE,
)
_TIME = re.compile(
    r"(?:t|,? (?:at )?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?[a-z]{0,4}"
    r"(?:[-+]\d\d:?(?:\d\d)?)?$"
)
_FILLER = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\b(?:de|of)\b"
)
_SPELLING = re.compile(r"[a-z0-9 ,./'\-年月日]+")
_UNIX_EPOCH = dt.date(1970, 1, 1)
_YEARS = range(1600, 2200)

# What a cell could mean under each order; a spelling that leaves no doubt is under "".
Readings = dict[str, dt.date]


def readings(
    cell: str,
    bare_numbers: bool = False,
    epoch: dt.date = EXCEL_EPOCH,
    *,
    latest_year: int | None = None,
    needs_day: bool = False,
) -> Readings:
    """The dates that a cell could be. A month or a quarter is dated its first day.

    With `bare_numbers`, a year, 202401, a spreadsheet's day number or Unix time is a date too.
    Day numbers count from `epoch`. A year of two digits is the latest that is not beyond
    `latest_year`: by default next year, as suits a history. With `needs_day`, a year, a quarter
    or a month is no date.
    """
    if _ISO.fullmatch(cell):
        return _valid({"": (int(cell[:4]), int(cell[5:7]), int(cell[8:]))})
    if len(cell) > 60:
        return {}
    latest = latest_year or dt.date.today().year + 1
    # The commonest spellings need no tidying, which takes most of the time.
    if usual := _USUAL.fullmatch(cell):
        name, first, day, later_name, second, year = usual.groups()
        if second:
            return _in_any_order(day, second, year, latest)
        if month_number := _MONTHS.get((name or later_name).lower()):
            return _valid({"": (_year(year, latest), month_number, int(first or day))})
    text = cell.lower().removeprefix("=").strip("\"'")
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).replace("–", "-")
        text = "".join(c for c in text if not unicodedata.combining(c))
    text = _FILLER.sub(" ", _TIME.sub("", text)).strip()
    if not _SPELLING.fullmatch(text):
        return {}
    if number := re.fullmatch(r"(\d+)(?:[.,]0*)?|(\d{5})[.,]\d+", text):
        digits = number[1] or number[2]
        if needs_day and len(digits) not in (5, 8):
            return {}
        return _from_number(digits, bare_numbers, epoch)
    numbers, words = re.findall(r"\d+", text), re.findall(r"[a-z]+", text)
    is_named = len(words) == 1 and words[0] in _MONTHS
    if needs_day and len(numbers) + is_named != 3:
        return {}
    if is_named:
        return _with_month(_MONTHS[words[0]], numbers, latest)
    if quarter := re.fullmatch(r"(\d{4})[ -]?q([1-4])|q([1-4])[ /-]?(\d{4})", text):
        year, index = quarter[1] or quarter[4], quarter[2] or quarter[3]
        return _valid({"": (int(year), 3 * int(index) - 2, 1)})
    if month := re.fullmatch(r"(\d{4})(?:-?m|[-/年])(\d\d?)月?|(\d\d?)[-/](\d{4})", text):
        return _valid({"": (int(month[1] or month[4]), int(month[2] or month[3]), 1)})
    if words or len(numbers) != 3 or ("," in text and "." in text):
        return {}
    return _in_any_order(numbers[0], numbers[1], numbers[2], latest)


def _in_any_order(first: str, second: str, third: str, latest: int) -> Readings:
    if len(first) == 4:
        return _valid({"": (int(first), int(second), int(third))})
    found = {"dmy": (_year(third, latest), int(second), int(first))}
    found["mdy"] = (_year(third, latest), int(first), int(second))
    if len(first) == len(third) == 2:
        found["ymd"] = (_year(first, latest), int(second), int(third))
    return _valid(found)


def _with_month(month: int, numbers: list[str], latest: int) -> Readings:
    if len(numbers) == 1:
        return _valid({"": (_year(numbers[0], latest), month, 1)})
    if len(numbers) != 2:
        return {}
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _valid({"": (_year(year, latest), month, int(day))})


def _from_number(digits: str, bare_numbers: bool, epoch: dt.date) -> Readings:
    if len(digits) == 8:
        return _valid({"": (int(digits[:4]), int(digits[4:6]), int(digits[6:]))})
    if not bare_numbers:
        return {}
    if len(digits) in (4, 6):
        return _valid({"": (int(digits[:4]), int(digits[4:] or 1), 1)})
    if len(digits) == 5:
        return {"": epoch + dt.timedelta(int(digits))}
    if len(digits) in (9, 10, 12, 13):
        return {"": _UNIX_EPOCH + dt.timedelta(seconds=int(digits[:-3] if digits[10:] else digits))}
    return {}


def _year(digits: str, latest: int) -> int:
    return latest - (latest - int(digits)) % 100 if len(digits) == 2 else int(digits)


def _valid(candidates: Mapping[str, tuple[int, int, int]]) -> Readings:
    found = {}
    for order, (year, month, day) in candidates.items():
        try:
            if year in _YEARS:
                found[order] = dt.date(year, month, day)
        except (ValueError, OverflowError):
            continue
    return found


def resolve(
    cells: Mapping[str, int], order: str | None, bare_numbers: bool, epoch: dt.date = EXCEL_EPOCH
) -> tuple[dict[str, dt.date], str | None]:
    """The date of each cell of a history that has one, and the order used, if any was needed.

    `cells` maps each distinct text to its first line, in the file's order.
    """
    found = {cell: options for cell in cells if (options := readings(cell, bare_numbers, epoch))}
    open_cells = {cell: options for cell, options in found.items() if "" not in options}
    if not open_cells:
        return {cell: options[""] for cell, options in found.items()}, None
    check_not_half_converted(found)
    possible = possible_orders(open_cells, cells, order)
    under = {name: [options[name] for options in open_cells.values()] for name in possible}
    if "ymd" in possible:
        # Nearly any 15/03/24 could be year first, but read wrongly the dates are out of order.
        possible = [name for name in possible if _is_sorted(under[name])] or possible
        if "dmy" in under and "mdy" in under and possible != ["ymd"]:
            possible = sorted({*possible, "dmy", "mdy"})
    chosen = only_order(open_cells, cells, possible)
    return {cell: options.get("") or options[chosen] for cell, options in found.items()}, chosen


def possible_orders(
    open_cells: Mapping[str, Readings], lines: Mapping[str, int], order: str | None = None
) -> list[str]:
    """The orders that fit every cell. Raises if there is none."""
    against = {
        name: next((cell for cell, options in open_cells.items() if name not in options), None)
        for name in ((order,) if order else DATE_ORDERS)
    }
    if possible := [name for name, cell in against.items() if cell is None]:
        return possible
    causes = [
        f"{quoted(cell)} on line {lines[cell]} cannot be {ORDER_NAMES[name]}"
        for name, cell in against.items()
        if cell and (order or name != "ymd")
    ]
    raise ScenarioError(
        f"The date {' and '.join(causes)}. Use one order for every date, such as 2024-01-31.",
        "date_order",
    )


def only_order(
    open_cells: Mapping[str, Readings], lines: Mapping[str, int], possible: list[str]
) -> str:
    """Asks, if the `possible` orders give any cell different dates."""
    for cell, options in open_cells.items():
        if len({options[name] for name in possible}) > 1:
            meanings = " or ".join(f"{options[name]:%d %B %Y}".lstrip("0") for name in possible)
            doubt = f"The date {quoted(cell)} on line {lines[cell]} could be {meanings}."
            raise AmbiguousInput(doubt, "date_order", possible)
    return possible[0]


def _is_sorted(dates: list[dt.date]) -> bool:
    return len({later > earlier for earlier, later in pairwise(dates) if later != earlier}) < 2


def check_not_half_converted(found: Mapping[str, Readings]) -> None:
    """A spreadsheet set to the other order swaps the dates that it can, and leaves the rest."""
    converted = [options[""] for options in found.values() if "" in options]
    open_cells = {cell: options for cell, options in found.items() if "" not in options}
    if (
        open_cells
        and any(date.day != date.month for date in converted)
        and all(date.day <= 12 for date in converted)
        and not any("dmy" in options and "mdy" in options for options in open_cells.values())
    ):
        raise ScenarioError(
            f"Dates after the 12th, such as {quoted(next(iter(open_cells)))}, are spelled unlike "
            "the others, so a spreadsheet has probably swapped the others' days and months. Use "
            "the original file, or write every date like 2024-01-31.",
            "date_order",
        )
