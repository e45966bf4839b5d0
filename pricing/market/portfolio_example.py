"""A made-up list of holdings, laid out as a fund publishes one.

Only the Treasury curve is real. Each issuer is invented, and each price is that of the curve's
yield plus a spread drawn for the issuer's rating.
"""

from __future__ import annotations

import csv
import datetime as dt
import io
import math
from typing import NamedTuple

import numpy as np

# The US Treasury's par yields.
CURVE_DATE = dt.date(2024, 6, 25)
TENORS = (1 / 12, 2 / 12, 3 / 12, 4 / 12, 0.5, 1, 2, 3, 5, 7, 10, 20, 30)
PAR_YIELDS = (
    *(0.0543, 0.0546, 0.0549, 0.0544, 0.0537, 0.051, 0.0465),
    *(0.0445, 0.0425, 0.0423, 0.0423, 0.0446, 0.0436),
)
SETTLEMENT = dt.date(2024, 6, 26)
_HEADER = (
    *("Name", "ID", "Sector", "Asset Class", "Rating", "Market Value", "Weight (%)", "Par Value"),
    *("Price", "Coupon (%)", "Maturity", "Currency", "Call Date", "Call Price"),
    *("Equity Market Value", "Share Volatility (%)", "Total Debt"),
)
_FOOTER = "The issuers, their bonds and every figure above are made up. This is not market data."
_STEMS = ("Ald", "Bram", "Cor", "Dun", "Els", "Fen", "Gar", "Hal", "Isk", "Jor", "Kel", "Lum")
_MIDDLES = ("a", "e", "i", "o", "en", "ar")
_ENDINGS = ("wick", "vane", "moor", "thorn", "dell", "brook", "quay", "stead")
_TRADES = {
    "Communications": ("Telecom", "Media"),
    "Consumer": ("Foods", "Stores"),
    "Energy": ("Pipelines", "Petroleum"),
    "Financials": ("Insurance", "Leasing"),
    "Health Care": ("Pharma", "Clinics"),
    "Industrials": ("Machinery", "Freight"),
    "Technology": ("Software", "Circuits"),
    "Utilities": ("Power", "Water"),
}
_MOST_BONDS_OF_AN_ISSUER = 3
_CASH_SHARE = 0.01


class _Grade(NamedTuple):
    share: float  # of issuers
    spread: float  # typical, at ten years
    longest: float  # years
    equity_to_debt: float
    share_volatility: float


_GRADES = {
    "AA": _Grade(0.10, 0.0060, 30, 5.0, 0.24),
    "A": _Grade(0.27, 0.0095, 30, 3.3, 0.28),
    "BBB": _Grade(0.37, 0.0145, 30, 2.2, 0.33),
    "BB": _Grade(0.17, 0.0240, 10, 1.3, 0.42),
    "B": _Grade(0.09, 0.0380, 8, 0.8, 0.52),
}


class _Issuer(NamedTuple):
    name: str
    sector: str
    rating: str
    spread: float
    figures: tuple[str, str, str]  # the last three columns


class _Bond(NamedTuple):
    issuer: _Issuer
    par: float
    market_value: float
    price: float
    coupon: float
    maturity: dt.date
    call: tuple[str, str]


def simulated_holdings(
    count: int, seed: int, *, callable_share: float = 0.1, fitted_share: float = 0.04
) -> bytes:
    """A CSV file of `count` bonds, largest first, with a preamble, a row of cash and a footer.

    The widest `callable_share` of the bonds that have over four years to run are callable. About
    `fitted_share` of the bonds give their issuer's market value, share volatility and debt.
    """
    # NumPy promises the same numbers in every version only for this older generator.
    random = np.random.RandomState(seed)
    drawn: list[tuple[_Issuer, float]] = []
    described = 0
    while len(drawn) < count:
        issuer = _issuer(random, has_figures=described < fitted_share * len(drawn))
        longest = _GRADES[issuer.rating].longest
        for _ in range(random.randint(_MOST_BONDS_OF_AN_ISSUER) + 1):
            # Most bonds are issued for ten years or less, and the rest for twenty or thirty.
            drawn.append((issuer, random.uniform(1.1, longest if random.rand() < 0.45 else 8)))
            described += any(issuer.figures)
    del drawn[count:]
    long_enough = [n for n, (_, years) in enumerate(drawn) if years > 4]
    long_enough.sort(key=lambda n: -drawn[n][0].spread)
    called = set(long_enough[: round(callable_share * count)])
    bonds = [_bond(random, *each, is_callable=n in called) for n, each in enumerate(drawn)]
    return _written(sorted(bonds, key=lambda bond: -bond.market_value))


def example_holdings() -> bytes:
    """The list that the Portfolio page opens on, which is also ``examples/holdings.csv``."""
    return simulated_holdings(60, seed=10)


def _issuer(random: np.random.RandomState, *, has_figures: bool) -> _Issuer:
    def one_of(names: tuple[str, ...]) -> str:
        return names[random.randint(len(names))]

    sector = one_of(tuple(_TRADES))
    rating = str(random.choice(list(_GRADES), p=[each.share for each in _GRADES.values()]))
    name = f"{one_of(_STEMS)}{one_of(_MIDDLES)}{one_of(_ENDINGS)} {one_of(_TRADES[sector])}"
    grade, weakness, debt = _GRADES[rating], random.lognormal(0, 0.18), random.lognormal(22.5, 0.6)
    equity, volatility = debt * grade.equity_to_debt / weakness, grade.share_volatility
    figures = (f"{round(equity, -7):,.0f}", f"{100 * volatility:.0f}", f"{round(debt, -7):,.0f}")
    spread = grade.spread * weakness
    return _Issuer(name, sector, rating, spread, figures if has_figures else ("", "", ""))


def _bond(
    random: np.random.RandomState, issuer: _Issuer, years: float, *, is_callable: bool
) -> _Bond:
    day = SETTLEMENT + dt.timedelta(days=365.25 * min(years, 29.9))
    maturity = day.replace(day=15 if day.day >= 15 else 1)
    spread = issuer.spread * (years / 10) ** 0.2 * random.lognormal(0, 0.05) + 0.003 * is_callable
    rate = float(np.interp(years, TENORS, PAR_YIELDS)) + spread
    # Most were issued when rates were lower. A callable bond cannot trade far above its call price.
    below = random.uniform(0, 0.012) if is_callable else random.uniform(-0.008, 0.022)
    coupon = round(800 * (rate - below)) / 800
    price, accrued = _price_and_accrued(coupon, maturity, rate)
    par = max(round(random.lognormal(15, 0.6), -4), 1e5)
    call = ("", "")
    if is_callable:
        first = maturity.replace(year=maturity.year - math.ceil(years / 2))
        call = (f"{first:%b %d, %Y}", f"{100 + 25 * coupon:.3f}")
    return _Bond(issuer, par, par * (price + accrued) / 100, price, coupon, maturity, call)


def _price_and_accrued(coupon: float, maturity: dt.date, rate: float) -> tuple[float, float]:
    """Per 100, at a street yield, for two coupons a year on 30/360."""
    months = 12 * (maturity.year - SETTLEMENT.year) + maturity.month - SETTLEMENT.month
    periods = (30 * months + maturity.day - SETTLEMENT.day) / 180
    discounts = (1 + rate / 2) ** -np.arange(periods, 0, -1.0)
    accrued = 50 * coupon * (discounts.size - periods)
    return round(float(50 * coupon * discounts.sum() + 100 * discounts[0]) - accrued, 3), accrued


def _written(bonds: list[_Bond]) -> bytes:
    invested = sum(bond.market_value for bond in bonds)
    cash = _CASH_SHARE * invested

    def sizes(value: float, par: float) -> tuple[str, str, str]:
        return f"{value:,.2f}", f"{100 * value / (invested + cash):.2f}", f"{par:,.2f}"

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([["Made-up Corporate Bond Fund"], ["Fund Holdings as of", "Jun 25, 2024"], []])
    writer.writerow(_HEADER)
    for number, (issuer, par, value, price, coupon, maturity, call) in enumerate(bonds, start=1):
        about = (issuer.name, f"MADEUP{number:05}", issuer.sector, "Fixed Income", issuer.rating)
        terms = (f"{price:.3f}", f"{100 * coupon:.3f}", f"{maturity:%b %d, %Y}", "USD", *call)
        writer.writerow([*about, *sizes(value, par), *terms, *issuer.figures])
    about = ("USD CASH", "-", "Cash and/or Derivatives", "Cash", "-")
    writer.writerow([*about, *sizes(cash, cash), "100.000", "0.000", "-", "USD", *[""] * 5])
    writer.writerows([[], [_FOOTER]])
    return text.getvalue().encode()
