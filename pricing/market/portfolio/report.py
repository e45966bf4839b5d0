"""A priced list: its rows, its totals, and what its reader should know."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pricing.market import export, issuers
from pricing.market.holdings import Holding, Holdings
from pricing.market.portfolio.bonds import FACE, MODEL_FIGURES, QUOTE_FIGURES, Market
from pricing.market.portfolio.totals import Position, Totals, totals
from pricing.model.dates import years_to
from pricing.model.validation import check_choice
from pricing.numerics.lazy import lazy
from pricing.progress import polling

GROUPS = ("sector", "rating", "currency")
_NO_GROUP = "Not given"
_TERMS = ("coupon", "maturity", "frequency", "day_count")
# Of the list's own market value. Accrued interest, which a list may leave out, is less.
_SIZE_MISMATCH = 0.1
_YIELD_MISMATCH = 0.005  # Conventions of compounding and day count differ by less.


class PortfolioRow(NamedTuple):
    """A bond's `figures`, or the `error` that it has instead."""

    holding: Holding
    figures: dict[str, Any] | None
    error: str | None
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Portfolio:
    """What `analyse_portfolio` returns: a row for each bond, in the file's order."""

    holdings: Holdings
    curve: dict[str, Any] | None
    rows: tuple[PortfolioRow, ...]
    _market: Market = field(repr=False)

    def totals(self) -> Totals:
        return self._totals(self.rows)

    def totals_by(self, group: str) -> dict[str, Totals]:
        """By ``sector``, ``rating`` or ``currency``, largest first."""
        check_choice("group", group, GROUPS)
        groups: dict[str, list[PortfolioRow]] = {}
        for row in polling(self.rows):
            if row.figures:
                groups.setdefault(getattr(row.holding, group) or _NO_GROUP, []).append(row)
        found = [(name, self._totals(rows)) for name, rows in groups.items()]
        return dict(sorted(found, key=lambda x: (-abs(x[1].market_value or 0.0), -x[1].bonds)))

    def _totals(self, rows: Sequence[PortfolioRow]) -> Totals:
        positions = [
            Position(row.figures, years_to(row.holding.terms.maturity, self._market.settlement))
            for row in rows
            if row.figures and row.holding.terms
        ]
        return totals(positions, self._market, has_sizes=self._has_sizes)

    @lazy
    def _has_sizes(self) -> bool:
        return any(row.figures and row.figures["par"] is not None for row in self.rows)

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the model's figures rest on. The reader's own choices are in `holdings.notes`."""
        if self.curve is None:
            return ()
        return (
            f"Rates follow Hull-White on the curve, with κ {issuers.KAPPA:g} and a volatility of "
            f"{issuers.RATE_VOLATILITY:.0%}. At default {issuers.RECOVERY:.0%} of the firm is "
            "recovered, and all of its debt ranks equally.",
            "Where a bond has no issuer's figures, a typical firm of its rating stands in, or with "
            "no rating the one whose usual spread is nearest. Its value is implied by the price, "
            f"with {1e4 * self._market.non_default_spread:g} bp of the spread not put down to "
            "default.",
            "The durations and the hedges hold the firm's value fixed.",
        )

    @lazy
    def warnings(self) -> tuple[str, ...]:
        """Doubts that a user must see, the reader's included."""
        return (*self.holdings.warnings, *self._warnings())

    def _warnings(self) -> Iterator[str]:
        def some(rows: list[PortfolioRow], what: str) -> Iterator[str]:
            if rows:
                count = f"{len(rows):,} of {len(self.rows):,} bonds"
                yield f"{count} {what}, the first on line {rows[0].holding.line}."

        if failed := [row for row in polling(self.rows) if row.error]:
            for text in some(failed, "could not be priced"):
                yield f"{text} {failed[0].error}"
        priced = [(row, row.figures) for row in polling(self.rows) if row.figures]
        missed = [row for row, figures in priced if not figures["converged"]]
        yield from some(missed, "missed a tolerance (see their notes)")
        if self.curve:
            bare = [row for row, figures in priced if figures["endogenous_duration"] is None]
            yield from some(bare, "lack a duration (see their notes), and so are not in the hedge")
        if self._has_sizes:
            unsized = [row for row, figures in priced if figures["par"] is None]
            yield from some(unsized, "have no size, and so no weight in the totals")
        odd = [row for row, figures in priced if yield_remark(row.holding, figures)]
        yield from some(odd, "have a yield far from the list's own (see their notes)")
        unlike = [row for row, figures in priced if _is_unlike(row.holding, figures)]
        for text in some(unlike, "have a market value far from their par times their price"):
            yield f"{text} The totals go by par: check its unit and its currency."

    def to_records(self) -> list[dict[str, object]]:
        """A flat record a bond, ready for JSON: the file's own columns, and then the figures."""
        return [
            {name: _for_json(value) for name, value in record.items()} for record in self._records()
        ]

    def to_csv(self) -> str:
        return export.to_csv(self.to_records())

    def to_xlsx(self) -> bytes:
        """The bonds, their totals, and how the file was read."""
        sums = [{"group": "all", "name": ""} | self.totals().to_record()]
        for group in GROUPS:
            if len(parts := self.totals_by(group)) > 1:
                sums += [{"group": group, "name": n} | x.to_record() for n, x in parts.items()]
        read = self.holdings
        notes = [
            f"Settlement is on {read.settlement}.",
            *self.warnings,
            *read.notes,
            *self.assumptions,
            *(f"Line {line} was skipped: {reason}." for line, reason in read.skipped),
        ]
        remarks = [{"note": each} for each in notes]
        return export.to_xlsx({"Bonds": self._records(), "Totals": sums, "Notes": remarks})

    def _records(self) -> list[dict[str, object]]:
        names = ("par", "market_value", *QUOTE_FIGURES, *MODEL_FIGURES * bool(self.curve))
        names += ("converged",)
        own = {"line", *_TERMS, *names, "notes", "error"}
        return [
            {
                "line": holding.line,
                **{f"input.{n}" if n in own else n: cell for n, cell in holding.cells.items()},
                **{name: getattr(holding.terms, name, None) for name in _TERMS},
                **{name: figures[name] if figures else None for name in names},
                "notes": " ".join(notes),
                "error": error,
            }
            for holding, figures, error, notes in polling(self.rows)
        ]


def sized(holding: Holding, dirty_price: float, *, by_value: bool) -> dict[str, float | None]:
    """A list in several currencies goes `by_value`, since only its market values are in one."""
    par, value = holding.par, holding.market_value
    if value is not None and (by_value or par is None):
        return {"par": value * FACE / dirty_price, "market_value": value}
    return {"par": par, "market_value": None if par is None else par * dirty_price / FACE}


def yield_remark(holding: Holding, figures: dict[str, Any]) -> tuple[str, ...]:
    """A wide gap shows terms that were misread, or that the list does not give."""
    stated = holding.stated_yield
    if not stated or abs(stated - figures["yield_to_maturity"]) <= _YIELD_MISMATCH:
        return ()
    return (
        f"The list's own yield is {stated:.2%}. Check the coupon and its unit, the settlement "
        "date, and whether the bond is a plain one.",
    )


def _is_unlike(holding: Holding, figures: dict[str, Any]) -> bool:
    given = holding.market_value
    return bool(given and abs(figures["market_value"] / given - 1) > _SIZE_MISMATCH)


def _for_json(value: object) -> object:
    return value.isoformat() if isinstance(value, dt.date) else value
