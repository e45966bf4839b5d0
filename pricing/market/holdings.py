"""A list of bonds, as it was read from a fund's or a custodian's file."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, field
from typing import NamedTuple

from pricing.market.reading.omissions import Skipped, UnusedColumn


class Issuer(NamedTuple):
    """What a list says of a bond's issuer. Only the ratio of the two amounts matters."""

    equity_value: float
    equity_volatility: float
    debt: float


class Terms(NamedTuple):
    """A fixed-coupon bond at its quote. Prices are per 100 of face, and rates are decimals."""

    coupon: float
    maturity: dt.date
    clean_price: float
    frequency: int
    day_count: str
    accrues_from: dt.date | None = None
    first_coupon: dt.date | None = None
    calls: tuple[tuple[dt.date, float], ...] = ()  # each start and price, earliest first
    call_style: str = "anytime"  # as a scenario's bond.call.when
    issuer: Issuer | None = None
    rating_class: str | None = None  # one of issuers.RATINGS


@dataclass(frozen=True)
class Holding:
    """One bond's row: its `terms`, or the `error` that it has instead.

    Its size is `par`, the face held, or else `market_value`. A list may give neither.
    """

    line: int  # of the file, counted from 1
    cells: dict[str, str]  # the whole row as written, by column
    name: str = ""
    id: str = ""  # a CUSIP, an ISIN or the like
    sector: str = ""
    rating: str = ""
    currency: str = ""
    terms: Terms | None = None
    error: str | None = None
    par: float | None = None
    market_value: float | None = None
    notes: tuple[str, ...] = ()
    stated_yield: float | None = None  # the list's own yield to maturity, as a check


@dataclass(frozen=True)
class Holdings:
    """The bonds in the file's order, and how the file was read.

    `notes` give the evidence for each choice. `warnings` are doubts that a user must see.
    """

    settlement: dt.date
    bonds: tuple[Holding, ...]
    columns: dict[str, str] = field(default_factory=dict)  # each meaning, and its column's name
    skipped: tuple[Skipped, ...] = ()
    unused_columns: tuple[UnusedColumn, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
