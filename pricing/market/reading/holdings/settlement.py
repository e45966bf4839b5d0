"""The settlement date of a list of holdings."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pricing.errors import ScenarioError
from pricing.market.reading import dates
from pricing.market.reading.cells import Row
from pricing.market.reading.holdings.listing import Listing
from pricing.market.reading.questions import AmbiguousInput, quoted
from pricing.model import limits
from pricing.model.dates import checked_date_in

_LABEL = re.compile(
    r"(?P<settles>settle(?:ment|s)?(?: date| on)?)|(?P<as_of>\bas[ -]?(?:of|at))(?: date)?"
    r"|(?:valuation|holdings?|position|pricing|price|report|portfolio) date|^date"
    r"|fondsposition per|stichtag|^(?:fund |portfolio )?(?:holdings|positions)\b(?! as)",
    re.IGNORECASE,
)
# What else a list can give a date for.
_OTHER_SUBJECT = re.compile(
    r"rating|yield|return|performance|distribution|dividend|expense|inception|exchange rate|\bfx\b",
    re.IGNORECASE,
)
_TRADE_DATE = re.compile(r"(trade|purchase|acquisition)\W?(date|dt)", re.IGNORECASE)
_LONGEST_LINE = 200  # A longer one is legal text, whose dates are not the list's.
_LONGEST_DATE = 5  # words
_STALE_DAYS = 7


class _Stated(NamedTuple):
    is_settlement: bool  # and not the day of the holdings
    cell: str
    line: int
    column: str | None = None  # its meaning


def find_settlement(
    listing: Listing, given: dt.date | None, asides: Iterable[Row]
) -> tuple[dt.date, int | None]:
    """The date, and the line that it came from if that is a title's or a footnote's."""
    stated = [*_in_text(listing, asides), *_in_columns(listing)]
    if given is not None:
        listing.notes.append(f"Settlement is on {given}, as given.")
        for each in stated[:1]:
            options = _options(listing, each).values()
            if min(abs((date - given).days) for date in options) > _STALE_DAYS:
                listing.warnings.append(
                    f"The list is dated {quoted(each.cell)}, but settlement is on {given}. Yields "
                    "are right only if its prices are for that day."
                )
        return given, None
    if not stated:
        raise ScenarioError(
            "The file states no settlement date, and no date that its holdings are as of. Give "
            "one, such as 2025-12-18. The command takes it as --settlement.",
            "settlement",
        )
    found = [(each, _date(listing, each)) for each in stated]
    as_of = next((pair for pair in found if not pair[0].is_settlement), None)
    # A settlement before the day of the holdings is that of their purchase.
    settles = (p for p in found if p[0].is_settlement and (as_of is None or p[1] >= as_of[1]))
    source, date = next(settles, as_of or found[0])
    date = checked_date_in("settlement", date, limits.SETTLEMENT_YEAR)
    place = f"line {source.line}"
    if source.column:
        listing.use(source.column)
        place = f"the column {quoted(listing.columns.name(source.column))}"
    if source.is_settlement:
        listing.notes.append(f"Settlement is on {date}, as {place} states.")
        if source.column and as_of is None and any(map(_TRADE_DATE.search, listing.columns.names)):
            listing.warnings.append(
                f"Settlement is taken from {place}, {date}, which may be that of a purchase. If "
                "the prices are for another day, give its settlement date."
            )
    else:
        from pricing.model.day_counts import next_business_day  # Slow to import.

        held, date = date, next_business_day(date)
        listing.notes.append(
            f"Settlement is on {date}, the US business day after {held}, which {place} gives as "
            "the date of the holdings."
        )
    return date, None if source.column else source.line


def _in_text(listing: Listing, rows: Iterable[Row]) -> Iterator[_Stated]:
    """Those that speak of holdings come first: a fund's yield can be as of another day."""
    found = []
    for row in rows:
        if sum(map(len, row.cells)) > _LONGEST_LINE:
            continue
        text = " ".join(filter(None, row.cells))
        for label in _LABEL.finditer(text):
            if _OTHER_SUBJECT.search(" ".join(text[: label.start()].split()[-2:])):
                continue
            words = text[label.end() :].lstrip(" :=").split()
            spans = (" ".join(words[:n]).strip(".,;()") for n in range(_LONGEST_DATE, 0, -1))
            if cell := next(filter(listing.dates.readings, spans), None):
                rank = not re.search("holding|position", text, re.IGNORECASE), not label["as_of"]
                found.append((rank, _Stated(bool(label["settles"]), cell, row.line)))
    return (stated for _, stated in sorted(found, key=lambda pair: pair[0]))


def _in_columns(listing: Listing) -> Iterator[_Stated]:
    """A column whose dates differ tells when each bond was bought or priced."""
    for meaning in ("settlement", "as_of"):
        if (index := listing.columns.at(meaning)) is not None:
            cells = [
                pair for pair in listing.lines(index).items() if listing.dates.readings(pair[0])
            ]
            if len(cells) == 1:
                yield _Stated(meaning == "settlement", *cells[0], meaning)


def _options(listing: Listing, stated: _Stated) -> dates.Readings:
    options = dates.readings(stated.cell, True, listing.dates.epoch, needs_day=True)
    return {order: date for order, date in options.items() if order != "ymd"} or options


def _date(listing: Listing, stated: _Stated) -> dt.date:
    options = _options(listing, stated)
    if listing.dates.order in options:
        return options[listing.dates.order]
    lines = {stated.cell: stated.line}
    return options[dates.only_order({stated.cell: options}, lines, list(options))]


def find_date_order(listing: Listing, columns: list[dict[str, int]], asides: list[Row]) -> None:
    """The list's own date settles the order only where the bonds' dates do not."""
    try:
        listing.dates.find_order(columns)
    except AmbiguousInput:
        stated = [*_in_text(listing, asides), *_in_columns(listing)]
        listing.dates.find_order([*columns, *({each.cell: each.line} for each in stated)])
    if listing.dates.order and "date_order" not in listing.given:
        order = dates.ORDER_NAMES[listing.dates.order]
        listing.notes.append(f"Dates are read {order}, the only order that fits them all.")
