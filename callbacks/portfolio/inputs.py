"""Reading the page's boxes and its two files."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from typing import Any, NamedTuple

from dash import html

from callbacks import messages
from layouts import uploads
from layouts.fields import curve as curve_fields
from layouts.fields.kinds import Field
from layouts.portfolio import inputs as f
from layouts.text import day
from layouts.uploads import HOLDINGS, HOLDINGS_CURVE
from layouts.your_bond.fields import FLAT_TENORS
from pricing import ScenarioError
from pricing.market import AmbiguousInput, portfolio_example
from pricing.market.holdings import Holdings
from pricing.market.issuers import NON_DEFAULT_SPREAD
from pricing.market.reading.curves import CurveCorrections, curve_for
from pricing.market.reading.holdings import HoldingsCorrections, read_holdings

_CORRECTIONS = {
    HOLDINGS: HoldingsCorrections.__annotations__.keys(),
    HOLDINGS_CURVE: CurveCorrections.__annotations__.keys(),
}
_LONGEST_NAME = 100
MOST_BONDS = 20_000  # The reply, with its downloads, takes about 2.5 kB a bond.


class Unreadable(Exception):
    """What the user must settle first: a mistake in each of some boxes, or a file's `card`."""

    def __init__(self, errors: Mapping[Field, str], card: html.Section | None = None) -> None:
        super().__init__()
        self.errors, self.card = errors, card


class Curve(NamedTuple):
    block: dict[str, Any]
    date: dt.date | None
    about: str
    warnings: tuple[str, ...] = ()
    card: html.Section | None = None


class Inputs:
    """`read` has each box that is filled in. With no list of the user's, it is the example."""

    def __init__(self, typed: Mapping[str, str], files: Mapping[str, Any]) -> None:
        for slot, file in files.items():
            if "data" not in file or not file["corrections"].keys() <= _CORRECTIONS[slot]:
                raise messages.Malformed(f"the file of {slot}")
        self._files = files
        self.name: str | None = self._name(HOLDINGS) if HOLDINGS in files else None
        self.corrections = files[HOLDINGS]["corrections"] if HOLDINGS in files else None
        self.read: dict[Field, Any] = {}
        self.errors: dict[Field, str] = {}
        for field in f.ALL:
            if typed[field.id] and not (field is f.FLAT_CURVE and HOLDINGS_CURVE in files):
                try:
                    self.read[field] = field.parse(typed[field.id])
                except ValueError as error:
                    self.errors[field] = str(error)
        self.non_default: float = self.read.get(f.NON_DEFAULT, NON_DEFAULT_SPREAD)
        self.has_curve = HOLDINGS_CURVE in files or f.FLAT_CURVE in self.read

    def _name(self, slot: str) -> str:
        return str(self._files[slot]["name"][:_LONGEST_NAME]) or "Your file"

    def _card(self, slot: str, outcome: Any) -> html.Section:
        corrections = self._files[slot]["corrections"]
        return uploads.card(slot, self._name(slot), corrections, outcome, is_example=False)

    def holdings(self) -> Holdings:
        """Raises `Unreadable`."""
        if self.errors:
            raise Unreadable(self.errors)
        file, frequency = self._files.get(HOLDINGS), self.read.get(f.FREQUENCY)
        try:
            found = read_holdings(
                messages.decoded(file["data"]) if file else portfolio_example.example_holdings(),
                self.read.get(f.SETTLEMENT),
                frequency=frequency and int(frequency),
                day_count=self.read.get(f.DAY_COUNT),
                **self.corrections or {},
            )
        except ScenarioError as error:
            if error.field == "settlement" and not isinstance(error, AmbiguousInput):
                raise Unreadable({f.SETTLEMENT: str(error)}) from None
            raise Unreadable({}, self._card(HOLDINGS, error)) from None
        if len(found.bonds) > MOST_BONDS:
            too_many = ScenarioError(
                f"The list has {len(found.bonds):,} bonds, and this page shows up to "
                f"{MOST_BONDS:,}. Split it, or run the command bondscope portfolio."
            )
            raise Unreadable({}, self._card(HOLDINGS, too_many))
        return found

    def curve(self, settlement: dt.date) -> Curve | None:
        """The example's curve is for the example alone, and the user's for their list alone.

        Raises `Unreadable`.
        """
        if self.name is None:
            rows = list(zip(portfolio_example.TENORS, portfolio_example.PAR_YIELDS, strict=True))
            date = portfolio_example.CURVE_DATE
            return Curve(curve_fields.block("par", rows, 0.0), date, f"par yields of {day(date)}")
        if (flat := self.read.get(f.FLAT_CURVE)) is not None:
            block = curve_fields.block("par", [(tenor, flat) for tenor in FLAT_TENORS], 0.0)
            level = f.FLAT_CURVE.described(flat)
            warning = f"Spreads and hedges are on a flat curve at {level}, not the market's."
            return Curve(block, None, f"flat at {level}", (warning,))
        return self._curve_file(settlement) if self.has_curve else None

    def _curve_file(self, settlement: dt.date) -> Curve:
        file = self._files[HOLDINGS_CURVE]
        try:
            found = curve_for(messages.decoded(file["data"]), settlement, **file["corrections"])
            block = found.to_dict()
        except ScenarioError as error:
            raise Unreadable({}, self._card(HOLDINGS_CURVE, error)) from None
        assert found.reading is not None
        about = curve_fields.KIND.options[found.kind].lower()
        about += f" of {day(found.date)}" if found.date else ""
        card = self._card(HOLDINGS_CURVE, found.reading)
        return Curve(block, found.date, about, found.reading.warnings, card)
