"""Wong and Hodges' Exhibits 12 and 13: options on a bond issued at their expiry."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from pricing.exhibits.case import Case, Changes
from pricing.exhibits.claims import Claim, Panels, all_of, falls, ordered, rises
from pricing.exhibits.exhibit import Exhibit
from pricing.exhibits.inputs import SHORT_RATE
from pricing.exhibits.lines import Line
from pricing.exhibits.measures import Measure
from pricing.exhibits.panels import Table, evenly
from pricing.exhibits.printed import Printed
from pricing.exhibits.wong_hodges_bonds import FIVE_YEAR, MARKET, MONEY
from pricing.instruments.terms import KINDS, BondOption
from pricing.instruments.valuation import InstrumentResult, price_instruments

_RATES = evenly(0.01, 0.15, 15)
_STRIKES = (60, 65, 70)
# A row for each short rate. Calls, puts and riskless calls, each at the three strikes.
_PRINTED_12 = (
    (3.411, 1.340, 0.317, 2.716, 5.281, 8.893, 15.01, 10.37, 5.739),
    (3.472, 1.368, 0.325, 2.590, 5.081, 8.633, 14.79, 10.20, 5.601),
    (3.354, 1.400, 0.332, 2.468, 4.887, 8.376, 14.57, 10.02, 5.464),
    (3.586, 1.424, 0.337, 2.359, 4.714, 8.142, 14.36, 9.846, 5.329),
    (3.623, 1.441, 0.339, 2.256, 4.551, 7.926, 14.15, 9.674, 5.197),
    (3.659, 1.458, 0.340, 2.154, 4.392, 7.713, 13.94, 9.505, 5.066),
    (3.697, 1.475, 0.344, 2.055, 4.234, 7.504, 13.74, 9.338, 4.938),
    (3.735, 1.491, 0.347, 1.961, 4.079, 7.298, 13.54, 9.174, 4.812),
    (3.774, 1.514, 0.352, 1.867, 3.933, 7.095, 13.34, 9.011, 4.687),
    (3.813, 1.537, 0.357, 1.775, 3.788, 6.900, 13.13, 8.851, 4.565),
    (3.852, 1.560, 0.363, 1.686, 3.645, 6.699, 12.94, 8.694, 4.444),
    (3.894, 1.583, 0.368, 1.600, 3.504, 6.503, 12.75, 8.538, 4.326),
    (3.935, 1.606, 0.374, 1.515, 3.364, 6.310, 12.56, 8.384, 4.209),
    (3.981, 1.629, 0.380, 1.436, 3.227, 6.119, 12.38, 8.233, 4.093),
    (4.027, 1.657, 0.385, 1.358, 3.095, 5.929, 12.19, 8.084, 3.980),
)
# Calls and puts, each expiring in one, two and five years.
_PRINTED_13 = (
    (0.295, 0.317, 0.280, 6.067, 8.893, 13.96),
    (0.282, 0.325, 0.289, 5.994, 8.633, 13.61),
    (0.269, 0.332, 0.299, 5.922, 8.376, 13.25),
    (0.257, 0.337, 0.308, 5.850, 8.142, 12.91),
    (0.245, 0.339, 0.315, 5.778, 7.926, 12.59),
    (0.233, 0.340, 0.322, 5.707, 7.713, 12.28),
    (0.222, 0.344, 0.330, 5.635, 7.504, 11.96),
    (0.211, 0.347, 0.338, 5.563, 7.298, 11.66),
    (0.200, 0.352, 0.347, 5.492, 7.095, 11.36),
    (0.189, 0.357, 0.356, 5.420, 6.900, 11.06),
    (0.179, 0.363, 0.365, 5.348, 6.699, 10.77),
    (0.166, 0.368, 0.374, 5.297, 6.503, 10.48),
    (0.150, 0.374, 0.384, 5.268, 6.310, 10.19),
    (0.138, 0.380, 0.394, 5.242, 6.119, 9.913),
    (0.127, 0.385, 0.405, 5.216, 5.929, 9.637),
)
_COARSE = "The paper's trees have only two rate steps and five firm steps a period."
_SWAPPED = f"{_COARSE} At 3% it prints 3.354, where its neighbours suggest 3.534."


def _option(case: Case) -> InstrumentResult:
    """One pass gives both kinds at every strike."""
    face, wanted = case.scenario.bond.face, case.changes
    options = {
        (kind, strike): BondOption(kind, strike / face, wanted["expiry"], underlying="new_issue")
        for kind in KINDS
        for strike in _STRIKES
    }
    results = case.shared(price_instruments, case.scenario, tuple(options.values()), case.tolerance)
    result = results[list(options).index((wanted["kind"], wanted["strike"]))]
    case.record(converged=result.converged)
    return result


_RISKY = Measure("Option value", MONEY, lambda case: _option(case).price, decimals=3)
_RISKLESS = Measure("Option value", MONEY, lambda case: _option(case).host_price, decimals=3)
_BY_STRIKE: dict[str, Changes] = {f"Strike {strike}": {"strike": strike} for strike in _STRIKES}
_BY_EXPIRY: dict[str, Changes] = {
    "1 year": {"expiry": 1},
    "2 years": {"expiry": 2},
    "5 years": {"expiry": 5},
}


def _table(
    key: str,
    title: str,
    kind: str,
    measure: Measure,
    columns: dict[str, Changes],
    printed: Sequence[Printed],
) -> Table:
    pairs = zip(columns.items(), printed, strict=True)
    return Table(
        key=key,
        title=title,
        changes={"kind": kind},
        along=SHORT_RATE,
        values=_RATES,
        measure=measure,
        lines=[Line(name, changes, printed=column) for (name, changes), column in pairs],
    )


def _columns(rows: Sequence[Sequence[float]], within: float) -> list[Printed]:
    """The paper prints four digits, so a column of values above 10 has two decimals."""
    return [
        Printed(column, 2 if min(column) >= 10 else 3, within=within, note=_COARSE)
        for column in zip(*rows, strict=True)
    ]


def _default_cheapens_calls(panels: Panels) -> bool:
    return all((panels["A"][name].y < panels["C"][name].y).all() for name in _BY_STRIKE)


_ISSUE = (
    "The bond runs five years from the option's expiry, with a face of 70 and an 8% coupon. It "
    "pays nothing and cannot default before then, which the paper leaves unsaid."
)
_COLUMNS_12, _COLUMNS_13 = _columns(_PRINTED_12, 0.17), _columns(_PRINTED_13, 0.32)
_COLUMNS_12[0] = replace(_COLUMNS_12[0], note=_SWAPPED)

_EXHIBIT_12 = Exhibit(
    id="wong-hodges-exhibit-12",
    label="Exhibit 12",
    title="Default risk reverses a call's response to rates",
    description=f"Two-year European options. {_ISSUE} {MARKET}",
    scenario=FIVE_YEAR,
    changes={"expiry": 2},
    panels=[
        _table("A", "Calls on the risky bond", "call", _RISKY, _BY_STRIKE, _COLUMNS_12[:3]),
        _table("B", "Puts on the risky bond", "put", _RISKY, _BY_STRIKE, _COLUMNS_12[3:6]),
        _table("C", "Calls on the riskless bond", "call", _RISKLESS, _BY_STRIKE, _COLUMNS_12[6:]),
    ],
    claims=[
        Claim("Default risk makes every call cheaper.", _default_cheapens_calls),
        Claim("Calls on the riskless bond fall as the short rate rises.", falls("C")),
        Claim("Calls on the risky bond rise, since the firm then grows faster.", rises("A")),
        Claim(
            "Calls on the riskless bond rise with the strike.",
            ordered("C", *reversed(_BY_STRIKE)),
            fails_because="This is a slip in the text: the paper's own table shows them falling.",
        ),
    ],
)

_EXHIBIT_13 = Exhibit(
    id="wong-hodges-exhibit-13",
    label="Exhibit 13",
    title="Options on a risky bond, by expiry",
    description=f"European options struck at face. {_ISSUE} {MARKET}",
    scenario=FIVE_YEAR,
    changes={"strike": 70},
    panels=[
        _table("A", "Calls", "call", _RISKY, _BY_EXPIRY, _COLUMNS_13[:3]),
        _table("B", "Puts", "put", _RISKY, _BY_EXPIRY, _COLUMNS_13[3:]),
    ],
    claims=[
        Claim(
            "At one year, calls and puts both fall as the short rate rises.",
            all_of(falls("A", "1 year"), falls("B", "1 year")),
        ),
        Claim("At longer expiries calls rise with it.", rises("A", "2 years", "5 years")),
        Claim("At longer expiries puts still fall.", falls("B", "2 years", "5 years")),
    ],
)

EXHIBITS = (_EXHIBIT_12, _EXHIBIT_13)
