"""A curve's reader knows its tenors and its kind of rate, or asks. Every file is made up."""

import datetime as dt
import math
from pathlib import Path

import numpy as np
import pytest
import QuantLib as ql

from pricing import ScenarioError
from pricing.market import AmbiguousInput, fit_curve, read_curve
from pricing.market.reading.tenors import tenor_in, typed_tenor
from pricing.model.curve import YieldCurve

FAULTS = Path(__file__).parents[1] / "faults"


def read(text, **corrections):
    return read_curve(text.encode(), **corrections)


def asked(source, **corrections):
    with pytest.raises(AmbiguousInput) as doubt:
        read_curve(source.encode() if isinstance(source, str) else source, **corrections)
    return doubt.value


def percent(curve):
    return pytest.approx((100 * curve.yields).tolist())


@pytest.mark.parametrize(
    ("text", "years"),
    [
        *[(text, 0.25) for text in ("3 Mo", "3-month", "DGS3MO", "DTB3", "TB3MS", "3 Monate")],
        *[(text, 1.5) for text in ("1Y6M", "SR_1Y6M", "1 year 6 months", "18m", "1,5 Jahre")],
        *[(text, 2) for text in ("BD.XX.2YR.DQ", "GS2", "2年", "RIFLGFCY02_N.B", "730D", "Y2")],
        *[(text, 1826 / 365) for text in ("1826D", "1,826 days")],
        *[(text, None) for text in ("1 to 3 year", "A.1YTO3Y", "1-3Y", "1Y–3Y", "3 - 5 years")],
        *[(text, None) for text in ("over 10 years", "10Y+", "10+ years", ">10Y", "1/2 year")],
        *[(text, None) for text in ("5Y5Y", "T10Y3M", "10-year minus 2-year", "2024年", "3 Mx")],
    ],
)
def test_a_name_holds_one_tenor_or_none(text, years):
    assert tenor_in(text) == years


def test_a_box_takes_a_tenor_and_nothing_else():
    typed = ("10", ".5", "3 mo", "1y6m", "3652d", "10y yield", "")
    assert [*map(typed_tenor, typed)] == [10, 0.5, 0.25, 1.5, 3652 / 365, None, None]


@pytest.mark.parametrize(
    "heading", ["Days", "Tenor (days)", "days_to_maturity", "TermDays", "Tenor [d]", "DTM", "Tage"]
)
def test_a_headers_unit_decides_what_bare_tenors_are(heading):
    curve = read((FAULTS / "curve_in_days.csv").read_text().replace("Days", heading))
    assert (365 * curve.tenors).tolist() == pytest.approx([30, 91, 182, 365, 540])


@pytest.mark.parametrize("days", [(30, 91, 182, 365, 540), (30, 90, 180, 360, 720), (7, 90, 3650)])
def test_bare_tenors_that_could_be_days_are_asked_about(days):
    text = "Tenor,Yield\n" + "\n".join(f"{each},4.1" for each in days)
    assert asked(text).option == "tenor_unit"
    assert read(text, tenor_unit="days").tenors[-1] == days[-1] / 365


@pytest.mark.parametrize(
    "text",
    [
        "Tenor,Unit,Rate\n6,M,5.1\n2,Y,4.5\n10,Y,4.25",
        "tenor,rate\n6,5.1\n24,4.5\n120,4.25",
        "Monthly averages\nDate,0.5,2,10\n2024-01-31,5.1,4.5,4.25",
        "Tenor,Maturity date,Rate\n6M,2024-07-31,5.1\n2Y,2026-01-31,4.5\n10Y,2034-01-31,4.25",
        "Months,6,24,120\nYield,5.1,4.5,4.25\nSource: nobody",
        ",6M,2Y,10Y\nForward,5,4,4.1\nPar,5.1,4.5,4.25\nZero,5.2,4.6,4.3",
        ",Zero,,,Par,,\nDate,6M,2Y,10Y,6M,2Y,10Y\n2024-01-31,5.2,4.6,4.3,5.1,4.5,4.25",
        "Yield to maturity,Term\n5.1,0.5\n4.5,2\n4.25,10",
        "Date,Key,Value\n2024-01-31,PY_6M,5.1\n2024-01-31,PY_2Y,4.5\n2024-01-31,PY_10Y,4.25\n"
        "2024-01-31,SR_2Y,4.6\n2024-01-31,SR_10Y,4.3",
        "id,label\nV1,6 month\nV2,2 year\nV3,10 year\ndate,V1,V2,V3\n2024-01-31,5.1,4.5,4.25",
        "Gaps are carried forward and may be near zero\nTenor,Rate\n6M,5.1\n2Y,4.5\n10Y,4.25",
        "DATE,TB6MS,GS6M,GS2,GS10\n2024-01-01,4.9,5.1,4.5,4.25",
    ],
)
def test_more_layouts_give_the_same_par_curve_with_no_warning(text):
    curve = read(text)
    assert (curve.kind, curve.tenors.tolist()) == ("par", [0.5, 2, 10])
    assert (curve.yields.tolist(), curve.reading.warnings) == ([0.051, 0.045, 0.0425], ())


def test_tenors_of_thousands_of_days_are_read():
    curve = read_curve(FAULTS / "curve_long_day_tenors.csv")
    assert (365 * curve.tenors).tolist() == pytest.approx([30, 182, 365, 730, 1826, 3652])
    assert read("Day,Rate\n730,4.5\n1826,4.2\n10950,4").tenors.tolist() == [2, 1826 / 365, 30]


@pytest.mark.parametrize(
    "names",
    [
        "TB3MS,TB6MS",
        "DTB3,DTB6",
        "3M discount,6M discount",
        "13 WEEKS BANK DISCOUNT,26 WEEKS BANK DISCOUNT",
        "3-Month Treasury Bill Secondary Market Rate,6M T-bill (discount)",
    ],
)
def test_a_bills_discount_becomes_its_yield(names):
    curve = read((FAULTS / "curve_with_fred_bills.csv").read_text().replace("TB3MS,TB6MS", names))
    # The Treasury's formula for a bill of 91 or 182 days.
    expected = [365 * d / (360 - days * d) for d, days in ((0.052, 91), (0.051, 182))]
    assert curve.yields.tolist() == pytest.approx(
        [*expected, 0.052, 0.049, 0.045, 0.045, 0.046], abs=5e-6
    )
    assert (curve.kind, curve.reading.warnings) == ("par", ())


def test_a_bill_that_does_not_say_how_it_is_quoted_is_a_warning():
    curve = read("Tenor,Rate\n2Y,4.5\n10Y,4.2\n3M bill,5.2")
    assert curve.yields[0] == 0.052
    assert "names a bill" in curve.reading.warnings[0]


def test_a_range_is_never_a_tenor():
    curve = read_curve(FAULTS / "curve_buckets_and_benchmarks.csv")
    assert curve.tenors.tolist() == [2, 3, 5, 7, 10]
    assert percent(curve) == [2.06, 2.39, 2.84, 3.09, 3.34]
    assert "'XX.AVG.1YTO3Y.AVG'" in curve.reading.warnings[0]
    curve = read("Tenor,Yield\n1-3 years,2\n2 years,2.1\n5 years,2.8\nOver 10 years,3.4")
    assert (curve.tenors.tolist(), len(curve.reading.skipped)) == ([2, 5], 2)


def test_a_spot_sheet_is_a_zero_curve_and_a_forward_sheet_is_refused():
    path = FAULTS / "curve_forward_and_spot.xlsx"
    assert asked(path).choices == ("fwd curve", "spot curve")
    block = read_curve(path, sheet="spot curve").to_dict()
    assert (block["kind"], len(block["rates"]), block["rates"][-1]) == ("zero", 9, 0.055012)
    refusal = asked(path, sheet="fwd curve")
    assert "these are forward rates" in refusal.question
    assert "spot curve" in refusal.choices


@pytest.mark.parametrize(
    "top",
    ["Tenor,Fwd rate", "Instantaneous forwards\nTenor,Rate", "Tenor,ForwardRate", "Fwd tenor,r"],
)
def test_forward_rates_are_refused_by_name(top):
    with pytest.raises(ScenarioError, match="these are forward rates"):
        read(f"{top}\n1Y,5.1\n2Y,4.6\n5Y,4.2")


@pytest.mark.parametrize(
    ("top", "convention"),
    [
        ("Tenor,Zero rate", (ql.Continuous, ql.Annual)),
        ("Frequency,Monthly\nTenor,Spot (% per annum)", (ql.Continuous, ql.Annual)),
        ("Tenor,Zero rate (annual)", (ql.Compounded, ql.Annual)),
        ("Tenor,zero_semi_annual", (ql.Compounded, ql.Semiannual)),
        ("Spot curve with quarterly compounding\nTenor,Rate", (ql.Compounded, ql.Quarterly)),
        ("Compounding,Semi-annual\nTenor,Zero", (ql.Compounded, ql.Semiannual)),
        ("Tenor,Zero (simple)", (ql.Simple, ql.Annual)),
    ],
)
def test_zero_rates_discount_as_their_compounding_says(top, convention):
    curve = YieldCurve(**read(f"{top}\n3M,5\n10Y,4").to_dict())
    expected = [
        ql.InterestRate(rate, ql.Actual365Fixed(), *convention).discountFactor(years)
        for years, rate in ((0.25, 0.05), (10.0, 0.04))
    ]
    assert np.exp(-curve.integrals([0.25, 10])).tolist() == pytest.approx(expected, abs=1e-13)


def test_each_row_may_have_a_compounding_of_its_own():
    curve = read("Tenor,Compounding,Zero\n3M,Simple,5\n10Y,Annual,4")
    assert curve.yields.tolist() == pytest.approx([4 * math.log(1.0125), math.log(1.04)])


def test_annual_par_yields_price_annual_bonds_at_par():
    coupons = {1: 0.02, 2: 0.025, 5: 0.033, 10: 0.04}
    text = "Tenor,Par yield\n" + "\n".join(f"{n}Y,{100 * c:g}" for n, c in coupons.items())
    curve = YieldCurve(**read(text, compounding="annual").to_dict())
    for years, coupon in coupons.items():
        zeros = np.exp(-curve.integrals(np.arange(1, years + 1)))
        assert coupon * zeros.sum() + zeros[-1] == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "scale"), [("Discount factor", 1), ("DF", 1), ("Discount", 1), ("Zero price", 100)]
)
def test_discount_factors_become_zero_rates(name, scale):
    curve = read(f"Years,{name}\n1,{0.95 * scale}\n2,{0.91 * scale}\n5,{0.81 * scale}")
    assert curve.kind == "zero"
    assert np.exp(-curve.tenors * curve.yields).tolist() == pytest.approx([0.95, 0.91, 0.81])


@pytest.mark.parametrize(
    ("text", "answer", "first"),
    [
        ("Tenor,Value\n1Y,0.95\n2Y,0.91\n5Y,0.81", "discount", -math.log(0.95)),
        ("Tenor,Discount rate\n1Y,5.1\n2Y,4.6\n5Y,4.2", "zero", 0.051),
        ("Par and zero curves\nTenor,Rate\n1Y,5.1\n2Y,4.6\n5Y,4.2", "par", 0.051),
        ("Tenor,Continuously compounded yield\n1Y,5.1\n2Y,4.6\n5Y,4.2", "zero", 0.051),
    ],
)
def test_a_kind_that_cannot_be_told_is_asked(text, answer, first):
    assert asked(text).option == "kind"
    assert read(text, kind=answer).yields[0] == pytest.approx(first)


def test_an_assumed_kind_is_stated_and_an_overruled_one_is_a_warning():
    assert "taken as par yields" in " ".join(read("tenor,rate\n1Y,5\n5Y,4").reading.notes)
    curve = read("tenor,zero\n1Y,5\n5Y,4", kind="par")
    assert (curve.kind, "suggests zero rates" in curve.reading.warnings[0]) == ("par", True)


def test_a_footnote_that_names_another_kind_is_a_warning():
    curve = read("Tenor,Rate\n1Y,5\n5Y,4\nNote: these are zero-coupon rates")
    assert "Line 4 says 'Note: these are zero-coupon rates'" in curve.reading.warnings[0]


def test_columns_in_different_units_are_refused():
    with pytest.raises(ScenarioError, match="different units"):
        read("Date,3M (bp),2Y (%),10Y (%)\n2024-01-31,12,0.6,1.2")


def test_a_file_of_several_kinds_gives_the_one_asked_for():
    text = "Date,SVENF01,SVENF05,SVENPY01,SVENPY05,SVENY01,SVENY05\n2024-01-31,1,2,3,4,5,6"
    assert (percent(read(text)), percent(read(text, kind="zero"))) == ([3, 4], [5, 6])


def test_a_model_is_fitted_to_zero_rates_as_zero_rates():
    known = ql.Vasicek(0.02, 0.3, 0.06, 0.015)
    rows = [f"{t},{known.discountBond(0, t, 0.02):.14f}" for t in (0.5, 2.0, 5.0, 10.0, 30.0)]
    fit = fit_curve(read("\n".join(["Years,Discount factor", *rows])), 0.015)
    assert (fit.rates.r0, fit.rates.kappa, fit.rates.theta) == pytest.approx((0.02, 0.3, 0.06))
    assert fit.smooth_curve()[1][-1] == pytest.approx(fit.curve.yields[-1])
    with pytest.raises(ScenarioError, match="three parameters"):
        fit_curve(read("Tenor,Zero rate\n1Y,5\n10Y,4"), 0.015)


@pytest.mark.parametrize(("rule", "rate"), [("mean", 3.14), ("first", 3.18), ("last", 3.10)])
def test_two_yields_at_one_tenor_follow_the_rule_for_duplicates(rule, rate):
    across = b"Date,6M,2Y,48M,4Y,10Y\n2024-01-31,4.1,3.5,3.18,3.10,3.3"
    assert asked(FAULTS / "curve_equal_tenors.csv").option == "duplicates"
    for source in (FAULTS / "curve_equal_tenors.csv", across):
        assert percent(read_curve(source, duplicates=rule)) == [4.1, 3.5, rate, 3.3]


def test_two_series_at_one_tenor_are_named_and_either_can_be_chosen():
    path = FAULTS / "curve_two_series_one_tenor.csv"
    doubt = asked(path)
    real, nominal = doubt.choices
    assert (doubt.option, real in doubt.question, nominal in doubt.question) == (
        "column",
        True,
        True,
    )
    curve = read_curve(path, column=nominal)
    assert (percent(curve), curve.reading.warnings) == ([2.5, 2.7, 3.0, 3.4], ())
    assert "real yield" in read_curve(path, column=real).reading.warnings[0]


def test_one_answer_chooses_a_whole_series_and_answers_add_up():
    text = "Date,2Y bid,2Y ask,5Y bid,5Y ask,7Y ask,10Y old,10Y new\n2024-01-31,1,2,3,4,5,6,7"
    doubt = asked(text, column="2Y bid")
    assert percent(read(text, column=doubt.choices[1])) == [1, 3, 7]


def test_two_curves_in_one_file_are_told_apart_by_their_label():
    text = "Ccy,Tenor,Rate\nUSD,1Y,5\nUSD,5Y,4\nEUR,1Y,3\nEUR,5Y,2"
    assert asked(text).choices == ("Ccy=USD", "Ccy=EUR")
    assert percent(read(text, where="Ccy=EUR")) == [3, 2]


@pytest.mark.parametrize("odd", ["O/N", "7Y real", "7Y spread", "7Y forward", "DFII7", "Long"])
def test_a_column_that_is_no_point_of_the_curve_is_left_out_with_a_warning(odd):
    curve = read(f"Date,2Y,{odd},10Y\n2024-01-30,4.4,1,4.1\n2024-01-31,4.5,1,4.2")
    assert (percent(curve), curve.date) == ([4.5, 4.2], dt.date(2024, 1, 31))
    assert [odd in warning for warning in curve.reading.warnings] == [True]


@pytest.mark.parametrize("cell", ["4.o", "", "ND"])
def test_a_tenor_with_no_number_on_the_date_is_a_warning(cell):
    curve = read(f"Date,2Y,5Y,10Y\n2024-01-30,4.4,4.3,4.1\n2024-01-31,4.5,{cell},4.2")
    assert ["'5Y'" in warning for warning in curve.reading.warnings] == [True]


@pytest.mark.parametrize("spelling", ["R6.3.", "令和6年3月", "113/03/", "2567-03-"])
def test_dates_of_another_calendar_are_named(spelling):
    text = (FAULTS / "curve_japanese_era_dates.csv").read_bytes().decode("cp932")
    with pytest.raises(ScenarioError, match=r"Dates such as .* on line 3, cannot be read"):
        read_curve(text.replace("R6.3.", spelling).encode("cp932"))
