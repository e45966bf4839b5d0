"""What a curve's figures are: par yields, zero rates, discount factors or forward rates."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pricing.errors import ScenarioError
from pricing.market.reading.curve_points import Point, only
from pricing.market.reading.numbers import Number
from pricing.market.reading.omissions import NO_DATA
from pricing.market.reading.questions import AmbiguousInput, quoted
from pricing.market.reading.reading import CURVE_CHOICES
from pricing.market.reading.table import LONGEST_LABEL, Table
from pricing.numerics.arrays import Floats, floats

PAR, ZERO, FACTORS, FORWARD = "par", "zero", "discount", "forward"
# In order of preference, where a file has several. The codes are the Fed's and the ECB's.
PATTERNS = {
    PAR: r"(?<![a-z])par(?![a-z]| an\b| val| am)|svenpy|(?<![a-z])py_\d|constant.maturity",
    ZERO: r"z[eé]ro|spot|nullkupon|(?<![a-z])(?:zc|zcb|zcyc?|strips?|sr(?=_\d))(?![a-z])"
    r"|sveny\d|threefy\d",
    FACTORS: r"disc(?:ount)?[ _.]*(?:factor|function)|(?<![a-z])dfs?(?![a-z])|abzinsungsfaktor"
    r"|diskontfaktor|(?:zero|zcb)(?:.coupon)?(?:.bond)?.price",
    FORWARD: r"forward|termin(?:zins|satz|kurve)|[aà] terme|a termine|a plazo|"
    r"(?<![a-z])(?:fwds?|if(?=_\d))(?![a-z])|sven1?f\d|threeff\d",
}
NAMES = {
    PAR: "par yields",
    ZERO: "zero rates",
    FACTORS: "discount factors",
    FORWARD: "forward rates",
}
_OTHER_SENSES = re.compile(
    r"\b(?:near|below|above|at|is|are|than) zero(?!.(?:coupon|rate|curve|yield))"
    r"|(?:carried|filled|going) forward"
    r"|forward.(?:fill|looking)|spot.(?:date|market|lag)"
)
_TIMES_A_YEAR = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12}
_COMPOUNDINGS = {
    "continuous": r"continuous(?:ly)?|cont\b\.?|cc\b",
    "semiannual": r"semi.?annual(?:ly)?|half.?yearly|bond.equivalent",
    "annual": r"(?<!semi.)(?<!half.)(?:annual(?:ly)?|yearly)(?! ?(?:%|percent))",
    "quarterly": r"quarterly",
    "monthly": r"monthly",
    "simple": r"simple",
}


def _spaced(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()


@lru_cache(maxsize=1024)
def _kinds_in(text: str) -> frozenset[str]:
    text = _OTHER_SENSES.sub("", _spaced(text))
    found = {kind for kind, pattern in PATTERNS.items() if re.search(pattern, text)}
    # "Zero-coupon discount factors" are factors.
    return frozenset(found - {ZERO} if FACTORS in found else found)


def _context(table: Table) -> list[str]:
    """What the file says of the whole table, nearest first."""
    header = table.header
    corner = table.key.description or header.columns[0].description
    return [corner, " ".join((*header.captions, header.title)), table.sheet.name or ""]


def _stated(texts: Sequence[str]) -> tuple[frozenset[str], str]:
    """The kinds that the nearest text to name just one names, and that text."""
    named = [(kinds, text) for text in texts if (kinds := _kinds_in(text))]
    single = (each for each in named if len(each[0]) == 1 and each[0] <= named[0][0])
    return next(single, named[0] if named else (frozenset(), ""))


def of_one_kind(table: Table, points: list[Point], given: str | None) -> list[Point]:
    """Where a file has several kinds, those of the kind `given`, or else of the best."""
    context = _context(table)

    def kind_of(point: Point) -> str:
        stated = _stated((*point.about, *context))[0]
        return min(stated) if len(stated) == 1 else given or PAR

    found = [kind_of(point) for point in points]
    best = max(PATTERNS, key=lambda kind: (min(found.count(kind), 2), kind == given))
    return only(table, points, lambda point: kind_of(point) == best, f"not {NAMES[best]}")


def find_kind(
    table: Table, points: list[Point], numbers: Sequence[Number], given: str | None
) -> str:
    texts = _texts(table, points)
    stated, evidence = _stated(texts)
    if given:
        if len(stated) == 1 and given not in stated:
            table.warnings.append(
                f"{quoted(evidence)} suggests {NAMES[min(stated)]}, but they are taken as "
                f"{NAMES[given]}, as asked."
            )
        return given
    if stated == {FORWARD}:
        refusal = (
            f"{quoted(evidence)} shows that these are forward rates, which do not say what the "
            "rate is between tenors. A curve needs par yields, zero rates or discount factors."
        )
        if others := [name for name in table.sheet.names if name != table.sheet.name]:
            raise AmbiguousInput(f"{refusal} Another sheet may have them.", "sheet", others)
        raise ScenarioError(f"{refusal} Give the column or the file that has those.", "file")
    if len(stated) == 1:
        table.notes.append(f"{quoted(evidence)} shows that these are {NAMES[min(stated)]}.")
        return min(stated)
    if stated:
        doubt = f"{quoted(evidence)} names more than one kind of curve."
    elif _look_like_factors(points, numbers):
        if any("discount" in text.lower() for text in texts):
            table.notes.append("The header and the figures show that these are discount factors.")
            return FACTORS
        doubt = "The figures fall from near 1, as discount factors do."
    elif word := next((t for t in texts if re.search("discount|continuous", t, re.I)), None):
        doubt = f"{quoted(word)} suggests zero rates, but does not say."
    else:
        table.notes.append("The file names no kind of rate, so these are taken as par yields.")
        return PAR
    choices = CURVE_CHOICES["kind"]
    raise AmbiguousInput(
        f"{doubt} They could be par yields, zero rates or discount factors.", "kind", choices
    )


def check_remarks(table: Table, kind: str) -> None:
    """A footnote may be about the curve or about something else, so it only gives a warning."""
    for row in table.sheet.rows[table.header_rows :]:
        if table.row_reasons.get(row.line) == NO_DATA:
            text = " ".join(cell[:LONGEST_LABEL] for cell in row.cells[:5]).strip()
            if _kinds_in(text) - {kind} or "compound" in text.lower():
                table.warnings.append(
                    f"Line {row.line} says {quoted(text, LONGEST_LABEL)}, which was not taken into "
                    "account. Check the kind of curve and its compounding."
                )
                return


def _texts(table: Table, points: list[Point]) -> list[str]:
    own = (text for point in points if not point.is_discount for text in point.about)
    return list(dict.fromkeys((*own, *_context(table))))


def _look_like_factors(points: list[Point], numbers: Sequence[Number]) -> bool:
    if any(re.search(r"yield|rate|%", text, re.I) for point in points for text in point.about):
        return False
    pairs = sorted((p.years, n.value) for p, n in zip(points, numbers, strict=True))
    years, values = floats(pairs).T
    if any(number.symbol for number in numbers) or values.min() <= 0 or values[-1] >= values[0]:
        return False
    rates = -np.log(values) / years
    return bool(rates.min() > -0.015 and rates.max() < 0.3 and values[0] > 0.8)


def from_factors(points: list[Point], numbers: Sequence[Number]) -> Floats:
    """Continuously compounded zero rates, from the prices of zeros per 1 or per 100."""
    factors = floats([number.scaled for number in numbers])
    factors /= 100 if np.median(factors) > 2 else 1
    for point, factor in zip(points, factors, strict=True):
        if not 0 < factor < 2:
            message = (
                f"Line {point.row.line} has {quoted(point.cell)}, which is no discount factor."
            )
            raise ScenarioError(f"{message} Correct it, or the kind of curve.", "kind")
    return floats(-np.log(factors) / [point.years for point in points])


def compoundings(table: Table, points: list[Point], kind: str, given: str | None) -> list[str]:
    """Of each point: as given, as the file says, or else as is usual for the kind."""
    usual, context = "continuous" if kind == ZERO else "semiannual", _context(table)
    found, notes = [], []
    for point in points:
        name = point.column.name if kind == ZERO else ""
        named = ((text, _compoundings_in(text, text == name)) for text in (*point.about, *context))
        text, stated = next((each for each in named if each[1]), ("", (usual,)))
        if stated[1:] and not given:
            doubt = f"{quoted(text)} names more than one way of compounding."
            raise AmbiguousInput(doubt, "compounding", stated)
        found.append(given or stated[0])
        if given or text or kind == ZERO:
            source = "as asked" if given else "as the file says" if text else "by assumption"
            notes.append(f"The compounding is {found[-1]}, {source}.")
    table.notes += dict.fromkeys(notes)
    if set(found) != {usual}:
        table.notes.append(f"The rates were converted to {usual} compounding.")
    return found


@lru_cache(maxsize=1024)
def _compoundings_in(text: str, is_name: bool) -> tuple[str, ...]:
    """Elsewhere than in the name of zero rates, "annual" alone is how often they are published."""
    return tuple(name for name in _COMPOUNDINGS if _names_compounding(text, name, is_name))


def _names_compounding(text: str, name: str, is_name: bool) -> bool:
    word = rf"(?<![a-z])(?:{_COMPOUNDINGS[name]})(?![a-z])"
    if name == "continuous":
        word = word if is_name else "continuous"
    elif not is_name or name in ("monthly", "quarterly"):
        word = rf"{word}\W*(?:comp|coupon|interest)|compound[a-z]*\W*(?:frequency\W*)?{word}"
    return bool(re.search(word, _spaced(text).replace("_", " ")))


def continuous_rate(rate: float, years: float, compounding: str) -> float:
    if compounding == "continuous":
        return rate
    period = years if compounding == "simple" else 1 / _TIMES_A_YEAR[compounding]
    return math.log1p(rate * period) / period if rate * period > -1 else -math.inf


def par_yield(continuous: float, years: float) -> float:
    """The same growth, compounded twice a year, or as simple interest up to six months."""
    period = min(years, 0.5)
    return math.expm1(continuous * period) / period
