"""What a column's name means in a list of holdings.

A name must match in full, so "Call Price" and "Cost Price" are never the price. Case, word order,
usual abbreviations and units do not matter.
"""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

# Each meaning's names, the best first.
_NAMES = {
    "coupon": "coupon rate, annual coupon rate, current coupon rate, coupon, current coupon, "
    "annual coupon, bond coupon, security coupon, stated coupon, stated rate, interest rate, "
    "coupon yield, annualized rate, rate, kupon, zinssatz, cupon, cedola",
    "maturity": "maturity date, final maturity date, stated maturity date, final maturity, "
    "stated maturity, legal maturity, legal final maturity, maturity, bond maturity, matures, "
    "maturity expiration date, redemption date, due date, due, falligkeit, faelligkeit, "
    "endfalligkeit, echeance, date d echeance, vencimiento, scadenza",
    "price": "clean price, market clean price, clean mid price, clean, flat price, price, "
    "clean price of par, price of par, "
    "market price, current price, current market price, bond price, security price, "
    "evaluated price, valuation price, vendor price, quoted price, unit price, price per unit, "
    "last price, closing price, close price, end of day price, mid price, clean bid price, "
    "bid price, last, close, mid, bid, quote, mark, mark price, kurs, cours, prix, precio, prezzo",
    "dirty_price": "dirty price, full price, invoice price, gross price, all price, dirty, "
    "dirty mid price, dirty bid price, price with accrued, price including accrued",
    "yield": "yield to maturity, ytm, yield ytm mid, yield ytm bid, ytm mid, ytm bid",
    "par": "current face, current face value, current par, par value, par amount, par, par held, "
    "face amount, face value, face, face held, par face, par face value, principal amount, "
    "principal, nominal, nominale, nominal amount, nominal value, shares par value, shares par, "
    "shares par amount, shares face, shares principal amount, quantity par, quantity face value, "
    "quantity nominal, notional par value quantity units, original face, nennwert",
    "quantity": "quantity, position, position size, quantity held, amount held, shares, "
    "shares held, units, units held, number of bonds, shares quantity, holding size, size, "
    "notional, notional amount, balance, amount",
    "market_value": "market value, mv, total market value, current market value, clean market "
    "value, position market value, dirty market value, position value, holding value, fair value, "
    "market value including accrued, market value with accrued, current value, value, "
    "marktwert, valeur de marche",
    "side": "long short, long or short, long short indicator, long short flag, l s, side, "
    "position side, position type, direction, payoff profile, buy sell",
    "name": "name, security name, bond name, holding name, security description, description, "
    "issuer name, issuer, security, holdings, holding, bond, instrument, instrument name, "
    "asset name, investment, company, company name, security des, short name, issue, ticker",
    "id": "cusip, isin, cusip id, isin id, cusip number, isin code, cusip isin, identifier, "
    "security identifier, security id, bond id, asset id, id, figi, sedol, symbol",
    "sector": "sector, industry sector, gics sector, gics sector name, sector name, bics level 1, "
    "industry, industry group, sektor, secteur",
    "currency": "market currency, security currency, issue currency, trading currency, currency, "
    "currency code, marktwahrung, wahrung, devise",
    "rating": "rating, credit rating, composite rating, bb composite, bbg composite, composite, "
    "index rating, average rating, credit quality, quality, rating class, bond rating",
    "agency_rating": "s p rating, sp rating, s p, sp, moody s rating, moodys rating, moody rating, "
    "moody s, moodys, moody, fitch rating, fitch, s p moody s rating, s p moody s",
    "kind": "asset class, asset type, security type, instrument type, type, coupon type, "
    "maturity type, rate type, interest type, bond type, investment type, holding type, category, "
    "asset category, asset group, class, class of shares, structure, anlageklasse",
    "frequency": "coupon frequency, frequency, payment frequency, pay frequency, interest "
    "frequency, interest payment frequency, coupons per year, payments per year, periods per year",
    "day_count": "day count, day count convention, day count basis, day count des, "
    "day count description, day count method, day basis, accrual basis, interest basis, dcc",
    "accrues_from": "accrues from, dated date, accrual date, accrual start date, accrual start, "
    "interest accrual date, int acc date, first accrual date",
    "issue_date": "issue date",
    "first_coupon": "first coupon date, first coupon, first payment date, first pay date",
    "call_date": "call date, next call date, first call date, next call, first call, call start, "
    "callable from, callable date, call from, earliest call date, earliest call, call start date, "
    "optional call date, optional redemption date, first optional redemption date, "
    "early redemption date, earliest redemption date",
    "call_price": "call price, next call price, first call price, call strike, "
    "earliest call price, optional call price, optional redemption price, early redemption price",
    "par_call": "par call date, par call, next par call date, first par call date",
    "call_schedule": "call schedule, calls",
    "call_style": "call type, call style, call when, call feature",
    "callable": "callable, is callable, call flag, callable flag",
    "equity": "market cap, market capitalization, market capitalisation, current market cap, "
    "cur market cap, issuer market cap, issuer market value, equity market value, equity value, "
    "market value of equity, equity market cap, issuer equity value, issuer equity, "
    "company market cap, share market value, equity",
    "volatility": "equity volatility, share volatility, stock volatility, share price volatility, "
    "issuer equity volatility, issuer share volatility, issuer volatility, volatility, "
    "historical volatility, implied volatility, volatility 360d, volatility 260d, volatility 90d",
    "debt": "total debt, issuer debt, issuer total debt, debt, debt face, face value of debt, "
    "company debt, firm debt, short and long term debt, debt outstanding, total debt outstanding",
    "settlement": "settlement date, settlement, settle date, settle, settles",
    "as_of": "as of date, as of, holdings as of, holdings date, position date, valuation date, "
    "price date, pricing date, report date, portfolio date, date",
}
_ABBREVIATIONS = (
    "cpn:coupon px:price prc:price mkt:market dt:date mty:maturity mat:maturity amt:amount "
    "val:value freq:frequency qty:quantity ccy:currency crncy:currency curr:currency cnt:count "
    "nxt:next rtg:rating ratings:rating yld:yield vol:volatility typ:type desc:description "
    "sec:security pos:position tot:total 1st:first incl:including"
)
_SHORT = dict(pair.split(":") for pair in _ABBREVIATIONS.split())
SCALES = {
    **dict.fromkeys(("000", "000s", "k", "thousand", "thousands"), 3),
    **dict.fromkeys(("m", "mm", "mn", "mil", "mln", "mio", "million", "millions"), 6),
    **dict.fromkeys(("b", "bn", "bil", "bln", "billion", "billions"), 9),
    **dict.fromkeys(("t", "tn", "trillion", "trillions"), 12),
}
CURRENCIES = ("usd", "eur", "gbp", "jpy", "chf", "cad", "aud", "nzd", "sek", "nok", "dkk", "cny")
_PERCENT = ("percent", "pct", "percentage")
_UNITS = {*SCALES, *CURRENCIES, *_PERCENT, "bp", "bps", "decimal", "in", "us", "local", "base"}
# A date's pattern, a price's basis, or a footnote's mark.
_ASIDE = re.compile(
    r"\b[dmy]{1,4}([-/.][dmy]{1,4}){2}\b|per[ _]?\$?100\b( (of )?(par|face))?|32nds|p\.a\.|\(\d\)$"
)
AMOUNTS = ("par", "quantity", "market_value", "equity", "debt")
_LONGEST = 80


class Heading(NamedTuple):
    meaning: str
    rank: float  # among columns of one meaning, the lowest is used
    places: int = 0  # an amount is in this power of ten
    number: str = ""  # of a call, as in "Call Date 2"
    currency: str = ""  # a code, or "LOCAL" or "BASE"


_BY_WORDS = {
    key: (meaning, rank)
    for meaning, names in _NAMES.items()
    for rank, name in enumerate(names.split(", "))
    for key in (" ".join(sorted(name.split())), name.replace(" ", ""))
}


def words_of(name: str) -> list[str]:
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)).lower()
    text = _ASIDE.sub(" ", re.sub("[\u0300-\u036f]", "", text)).replace("%", " percent ")
    text = re.sub(r"(?<=[a-z]{4})(?=\d)", " ", re.sub(r"\b1,?000s?\b", "000", text))
    return [_SHORT.get(word, word) for word in re.findall(r"[a-z0-9]+", text)]


def heading(name: str) -> Heading | None:
    if not 0 < len(name) <= _LONGEST:
        return None
    words = words_of(name)
    numbers = [word for word in words if word.isdigit() and "call" in words]
    rest = [word for word in words if word not in _UNITS and word not in numbers]
    if "currency" in rest and len(rest) > 1 and ("local" in words or "base" in words):
        rest.remove("currency")
    found = _BY_WORDS.get(" ".join(sorted(rest))) or _BY_WORDS.get("".join(rest))
    if found is None:
        return None
    meaning, rank = found
    if meaning in AMOUNTS and any(word in _PERCENT for word in words):
        return None  # a weight
    currency = next((word for word in words if word in (*CURRENCIES, "local", "base")), "")
    if currency == "base" and meaning in ("currency", "coupon"):
        return None  # the fund's currency, or a floater's index
    # A price is wanted in the bond's own currency, and a value in the portfolio's.
    is_second = currency == "local" if meaning == "market_value" else currency not in ("", "local")
    places = max((SCALES.get(word, 0) for word in words), default=0)
    return Heading(meaning, rank + is_second / 2, places, "".join(numbers), currency.upper())
