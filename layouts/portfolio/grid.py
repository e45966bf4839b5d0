"""The table of bonds, as data. `assets/portfolio_grid.js` hands it to dash-ag-grid."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from layouts.text import with_days
from layouts.your_bond.answer import THEORIES
from pricing.market import Portfolio
from pricing.market.portfolio.report import PortfolioRow
from pricing.progress import polling


class _Column(NamedTuple):
    title: str
    width: int  # the least, in pixels
    value: Callable[[PortfolioRow], Any]
    kind: str = "text"  # or "date", or "number"
    decimals: int = 0
    look: str = ""


def _number(
    title: str, width: int, name: str, decimals: int, scale: float = 1.0, look: str = ""
) -> _Column:
    """In the unit that is shown, so that a filter takes what the user sees."""

    def value(row: PortfolioRow) -> float | None:
        found = (row.figures or {}).get(name)
        return None if found is None else round(found * scale, 6)

    return _Column(title, width, value, "number", decimals, look)


def _terms(value: Callable[[Any], Any]) -> Callable[[PortfolioRow], Any]:
    return lambda row: value(row.holding.terms) if row.holding.terms else None


def _firm(row: PortfolioRow) -> str:
    return str((row.figures or {}).get("firm") or "").replace("_", " ")


def remarks(row: PortfolioRow) -> str:
    said = dict.fromkeys(filter(None, (row.error, *row.notes)))
    return with_days(" ".join(said))


def label(row: PortfolioRow) -> str:
    return row.holding.name or row.holding.id or f"Line {row.holding.line}"


_COLUMNS = {
    "name": _Column("Bond", 200, label),
    "coupon": _Column("Coupon (%)", 68, _terms(lambda x: round(100 * x.coupon, 6)), "number", 3),
    "maturity": _Column("Maturity", 96, _terms(lambda x: x.maturity.isoformat()), "date"),
    "rating": _Column("Rating", 62, lambda row: row.holding.rating),
    "sector": _Column("Sector", 124, lambda row: row.holding.sector),
    "market_value": _number("Market value", 96, "market_value", 0),
    "price": _Column("Price", 68, _terms(lambda x: x.clean_price), "number", 2),
    "yield": _number("Yield (%)", 64, "yield_to_maturity", 2, 100),
    "oas": _number("OAS (bp)", 62, "oas", 0, 1e4),
    "modified_duration": _number("Mod. duration", 80, "modified_duration", 2),
    **{
        theory: _number(f"{name} duration", 96, f"{theory}_duration", 2, look=look)
        for theory, (name, look, _) in THEORIES.items()
    },
    "firm": _Column("Firm", 124, _firm),
    "worst": _number("To worst (%)", 84, "yield_to_worst", 2, 100),
    "z_spread": _number("Z-spread (bp)", 86, "z_spread", 0, 1e4),
    "call": _Column(
        "First call", 96, _terms(lambda x: x.calls[0][0].isoformat() if x.calls else None), "date"
    ),
    "id": _Column("ID", 120, lambda row: row.holding.id),
    "line": _Column("Line", 64, lambda row: row.holding.line, "number"),
    "remarks": _Column("Notes", 420, remarks),
}


def table(portfolio: Portfolio) -> dict[str, list[dict[str, Any]]]:
    """Without the columns that are empty throughout."""
    rows = [
        {name: column.value(row) for name, column in _COLUMNS.items()}
        | {"failed": row.figures is None}
        for row in polling(portfolio.rows)
    ]
    columns = [
        {"field": name, **{key: x for key, x in column._asdict().items() if key != "value"}}
        for name, column in _COLUMNS.items()
        if any(row[name] not in (None, "") for row in rows)
    ]
    return {"columns": columns, "rows": rows}
