"""Treasury bills, which are quoted as a discount from face over a year of 360 days."""

from __future__ import annotations

import re

import numpy as np

from pricing.errors import ScenarioError
from pricing.market.reading.headers import Column
from pricing.market.reading.questions import quoted
from pricing.market.reading.table import Table
from pricing.market.reading.tenors import label, tenor_in
from pricing.numerics.arrays import Floats, floats

DISCOUNT, YIELD = "discount", "yield"
_CODE = re.compile(
    r"(?<![a-z\d])(?:[dw]?tb(?:\dms|4wk|1yr)|dtb[36]|irx|rifsgfs[mwy]\d\d_n\.\w+)(?![a-z\d])", re.I
)
_BILL = re.compile(r"(?<![a-z])(?:t|treasury|us)?bills?(?![a-z])|(?<![a-z])tb(?![a-z])", re.I)
_BASIS = re.compile(r"bank[ _]?discount|discount[ _](?:basis|yield)", re.I)
_DISCOUNT = re.compile(r"discount(?![ _]?factor)|secondary[ _]market", re.I)
_YIELD = re.compile(r"yield|investment|equivalent|constant[ _]maturity|(?<![a-z])bey", re.I)
_USUAL_TERM = 0.25
LONGEST_TERM = 1.01  # years


def _is_bill(text: str) -> bool:
    return bool(_BILL.search(text) or _CODE.search(text) or _BASIS.search(text))


def basis_in(*texts: str) -> str | None:
    """How a bill's rate is quoted, by the first of `texts` that says."""
    names_bill = any(map(_is_bill, texts))
    for text in texts if names_bill else ():
        if _CODE.search(text) or _BASIS.search(text):
            return DISCOUNT
        if _YIELD.search(text):
            return YIELD
        if _DISCOUNT.search(text):
            return DISCOUNT
    return None


def is_unstated(*texts: str) -> bool:
    """Whether they name a bill, but not how it is quoted."""
    return any(map(_is_bill, texts)) and basis_in(*texts) is None


def continuous_rates(discounts: Floats, years: float) -> Floats:
    prices = 1 - discounts * years * 365 / 360
    if prices.min() <= 0:
        raise ScenarioError(
            f"A bill of {label(years)} at a discount of {discounts.max():.0%} would cost nothing. "
            "Check the unit and the column.",
            "unit",
        )
    return floats(-np.log(prices) / years)


def as_short_rates(table: Table, column: Column, rates: Floats, basis: str | None) -> Floats:
    """A history's `rates`, compounded continuously if they are a bill's discounts."""
    texts = (column.name, *column.headings, *table.constant_labels())
    if len(table.numeric) == 1 or is_unstated(*texts):
        texts += (table.header.title,)
    name, stated = quoted(column.name), basis_in(*texts)
    if stated or is_unstated(*texts):
        table.conventions["basis"] = basis or stated or YIELD
        if not (basis or stated):
            table.warnings.append(
                f"{name} names a bill but not how it is quoted, so it is taken as a yield. US "
                "bills are quoted at a discount, which is lower: for those, set basis to discount."
            )
    if (basis or stated) != DISCOUNT:
        return rates
    terms = (tenor_in(code[0] if (code := _CODE.search(text)) else text) for text in texts)
    term = next((each for each in terms if each and each <= LONGEST_TERM), None)
    if term is None:
        term = _USUAL_TERM
        table.warnings.append(f"{name} does not give the bill's term, so it is taken as 3 months.")
    converted = continuous_rates(rates, term)
    table.notes.append(
        f"{name} is the discount on a bill of {label(term)}, and was converted to a continuously "
        f"compounded rate: {100 * rates[0]:.4g}% is {100 * converted[0]:.4g}%."
    )
    return converted
