"""Reading a par curve, and fitting a short rate to it."""

import datetime as dt

import numpy as np
import pytest
import QuantLib as ql

from pricing import ScenarioError
from pricing.market import AmbiguousInput, ParCurve, example_file, fit_curve, read_curve
from tests.pricing.market.files import download

TENORS = np.array([0.25, 0.5, 1, 2, 5, 10, 30])


@pytest.mark.parametrize(
    ("model", "r0", "kappa", "theta", "sigma"),
    [
        ("vasicek", 0.02, 0.3, 0.06, 0.015),
        ("vasicek", 0.055, 1.5, 0.04, 0.01),
        ("cir", 0.01, 0.1, 0.07, 0.08),
    ],
)
def test_a_curve_from_quantlibs_zeros_gives_back_its_parameters(model, r0, kappa, theta, sigma):
    is_cir = model == "cir"
    known = (
        ql.CoxIngersollRoss(r0, theta, kappa, sigma)
        if is_cir
        else ql.Vasicek(r0, kappa, theta, sigma)
    )

    def par(tenor):
        zeros = [known.discountBond(0, float(t), r0) for t in np.arange(tenor, 0, -0.5)]
        return (1 - zeros[0]) / (min(tenor, 0.5) * sum(zeros))

    fit = fit_curve(ParCurve(TENORS, [par(tenor) for tenor in TENORS]), sigma, model)
    assert (fit.converged, fit.warnings) == (True, ())
    assert (fit.rates.r0, fit.rates.kappa, fit.rates.theta) == pytest.approx((r0, kappa, theta))
    assert np.abs(fit.residuals_bp).max() < 1e-4


def test_cir_on_negative_yields_stops_at_its_limit_and_says_so():
    curve = ParCurve(TENORS, np.linspace(-0.008, 0.004, 7))
    fit = fit_curve(curve, 0.05, "cir")
    assert fit.rates.r0 == pytest.approx(0, abs=1e-9)
    assert "limit" in fit.warnings[0]
    assert fit.residuals_bp == pytest.approx(1e4 * (fit.fitted - curve.yields))
    assert fit.residuals_bp[0] >= 80


def test_the_treasurys_curve_is_read_on_the_chosen_date():
    path = download("treasury_par_curve_2024.csv")
    latest, sunday = read_curve(path), read_curve(path, date="2024-06-23")
    assert (latest.date, sunday.date) == (dt.date(2024, 6, 25), dt.date(2024, 6, 21))
    assert (latest.tenors[0], latest.yields[0], latest.yields[-1]) == (1 / 12, 0.0543, 0.0436)
    assert fit_curve(latest, 0.01).converged
    with pytest.raises(ScenarioError, match="no curve then"):
        read_curve(path, date="2025-06-23")


def test_the_treasurys_bill_rates_are_not_a_par_curve():
    with pytest.raises(ScenarioError, match="bill rates, not a par curve"):
        read_curve(download("treasury_bill_rates_2024.csv"))


@pytest.mark.parametrize(
    "text",
    [
        "Date,6 Mo,2 Yr,10 Yr,30 Yr\n01/31/2024,5.1,4.5,4.25,\n01/30/2024,5,4,4,4",
        "observation_date,DGS10,DGS2,DGS6MO\n2024-01-31,4.25,4.5,5.1\n2024-02-01,,,",
        "Datum;0,5;2;10\n31.01.2024;5,1;4,5;4,25",
        "Series Description,6-month yield,2-year yield,10-year yield\n"
        "Unit:,Percent,Percent,Percent\n"
        "Time Period,A_N.B,B_N.B,C_N.B\n2024-01-31,5.1,4.5,4.25",
        "Tenor,Yield\n6M,5.1%\n2Y,4.5%\n10Y,4.25%",
        "Par curve of 31 January\n\nMaturity (months)\tPar yield\n120\t4.25\n24\t4.5\n6\t5.1",
        "0.5,5.1\n2,4.5\n10,4.25",
        "6M,2Y,10Y\n5.1,4.5,4.25",
        "date,tenor,yield\n2024-01-31,6M,5.1\n2024-01-31,2Y,4.5\n2024-01-31,10Y,4.25\n2024-01-30,2Y,4",
    ],
)
def test_every_layout_gives_the_same_curve(text):
    curve = read_curve(text.encode())
    assert curve.tenors.tolist() == [0.5, 2, 10]
    assert curve.yields.tolist() == [0.051, 0.045, 0.0425]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Date,4 Wk,26 Wk,52 Wk\n2024-01-31,5.3,5.2,5.1", "bill rates cover"),
        ("Tenor,Rate\n1Y,\n5Y,", "no rates beside them"),
        ("Date,DGS20\n2024-01-31,5.3", "not a par curve"),
        ("tenor,yield\n1Y,4\n2Y,4.1\n2Y,4.2\n5Y,4.3", "has 2 yields"),
    ],
)
def test_what_is_no_par_curve_is_refused(text, cause):
    with pytest.raises(ScenarioError, match=cause):
        read_curve(text.encode())


def test_bare_tenors_that_could_be_months_are_asked_about():
    data = b"tenor,yield\n3,4.1\n12,4.2\n24,4.3"
    with pytest.raises(AmbiguousInput, match="tenor_unit"):
        read_curve(data)
    assert read_curve(data, tenor_unit="months").tenors.tolist() == [0.25, 1, 2]


def test_the_example_curve_is_fitted_to_within_its_noise():
    example = example_file("curve")
    assert example.description.startswith("Simulated")
    assert fit_curve(read_curve(example.data), 0.012).rms_bp < 4


@pytest.mark.parametrize(
    "top", ["Tenor,Yield\nO/N,5.3", "Tenor,Yield\nthree months,5.3", "3 Mx,5.3"]
)
def test_a_first_row_whose_tenor_cannot_be_read_is_named_and_not_taken_for_a_header(top):
    curve = read_curve(f"{top}\n1\u00a0Yr,5.1\n5 Yr,4.3\n10 Yr,4.2\n".encode())
    assert curve.tenors.tolist() == [1, 5, 10]
    assert "cannot be read" in " ".join(curve.reading.warnings)
