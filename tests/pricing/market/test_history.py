"""Maximum likelihood on a history of rates."""

import json

import numpy as np
import pytest
from scipy import optimize, stats

from app import main
from pricing import ScenarioError
from pricing.market import Series, example_file, fit_rates, read_rates
from tests.pricing.market.files import download, month_ends, weekdays

TRUE = {"vasicek": (0.9, 0.05, 0.012), "cir": (0.9, 0.05, 0.08)}


def law(model, kappa, theta, sigma, rate, years):
    """The textbook transition, as a SciPy family and its arguments."""
    kept = np.exp(-kappa * years)
    if model == "vasicek":
        return stats.norm, (
            theta + kept * (rate - theta),
            sigma * np.sqrt((1 - kept**2) / 2 / kappa),
        )
    scale = sigma**2 * (1 - kept) / (4 * kappa)
    return stats.ncx2, (4 * kappa * theta / sigma**2, rate * kept / scale, 0, scale)


def simulate(model, parameters, count, years, seed):
    random, path = np.random.default_rng(seed), [parameters[1]]
    for _ in range(count - 1):
        terms = law(model, *parameters, path[-1], years)[1]
        is_cir = model == "cir"
        path.append(
            terms[3] * random.noncentral_chisquare(*terms[:2]) if is_cir else random.normal(*terms)
        )
    return np.array(path)


def estimates(fit):
    errors = fit.kappa_error, fit.theta_error, fit.sigma_error
    return np.array([fit.kappa, fit.theta, fit.sigma]), np.array(errors)


def test_the_twenty_year_treasury_gives_the_known_figures(capsys):
    path = str(download("fred_DGS20_old.csv"))
    assert main(["fit-rates", path, "--start", "2002-07-01", "--end", "2014-11-30", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["observations"], printed["r0"]) == (3107, 0.0262)
    assert round(printed["kappa"], 3) == 0.523
    assert (round(printed["theta"], 4), round(printed["sigma"], 5)) == (0.037, 0.00922)
    assert "real-world" in printed["notes"][0]


def test_cir_fits_the_three_month_bill_despite_its_zeros():
    fit = fit_rates(read_rates(download("fred_DGS3MO_new.csv")), "cir")
    assert (fit.converged, fit.observations, fit.rates.model) == (True, 5287, "cir")
    assert "21 observations of exactly 0 count as 0.005%" in fit.warnings[0]


@pytest.mark.parametrize("model", TRUE)
def test_estimates_miss_the_truth_by_about_their_standard_errors(model):
    scores = []
    for seed in range(12):
        fit = fit_rates(
            Series(month_ends(600), simulate(model, TRUE[model], 600, 1 / 12, seed)), model
        )
        assert (fit.converged, fit.mean_reversion) == (True, "clear")
        values, errors = estimates(fit)
        scores.append((values - TRUE[model]) / errors)
    # The 0.1% and 99.9% points of the root mean square of twelve standard normals.
    size = np.sqrt(np.mean(np.square(scores), axis=0))
    assert np.all((size > 0.43) & (size < 1.66))


@pytest.mark.parametrize(
    ("model", "parameters"), [*TRUE.items(), ("cir", (0.5, 0.02, 0.2)), ("cir", (2.0, 0.05, 0.035))]
)
def test_the_fit_is_the_maximum_of_scipys_likelihood_across_gaps(model, parameters):
    months = np.r_[0:60, 100:160, 163:220]
    path = simulate(model, parameters, 220, 1 / 12, 1)[months]
    fit = fit_rates(Series(month_ends(220)[months], path), model)

    def loss(point):
        family, terms = law(model, *point, path[:-1], np.diff(months) / 12)
        return -family.logpdf(path[1:], *terms).sum()

    values, errors = estimates(fit)
    assert fit.log_likelihood == pytest.approx(-loss(values), abs=1e-7)
    slope = optimize.approx_fprime(values, loss, 1e-4 * errors)
    assert np.abs(slope * errors).max() < 0.01


def test_a_holiday_is_one_step_but_missing_weeks_are_not():
    path, dates = simulate("vasicek", TRUE["vasicek"], 3000, 1 / 252, 2), weekdays(3300)
    whole = fit_rates(Series(dates[:3000], path))
    with_holidays = fit_rates(Series(np.delete(dates, np.s_[::30])[:3000], path))
    assert with_holidays.sigma == whole.sigma
    random = np.random.default_rng(0)
    for kept in (np.arange(3000) % 100 < 20, random.random(3000) < 0.7):
        fit = fit_rates(Series(dates[:3000][kept], path[kept]))
        assert abs(fit.sigma - 0.012) < 3 * fit.sigma_error


@pytest.mark.parametrize("model", TRUE)
def test_a_rate_that_runs_away_shows_no_mean_reversion(model):
    noise = np.random.default_rng(0).normal(0, 1e-4, 100).cumsum()
    fit = fit_rates(Series(month_ends(100), 0.01 * 1.02 ** np.arange(100) + noise), model)
    assert (fit.mean_reversion, fit.kappa, fit.theta, fit.rates.kappa) == ("none", 0, None, 0)
    assert "no mean reversion" in fit.warnings[0]


@pytest.mark.parametrize("model", TRUE)
def test_a_rate_that_zigzags_does_not_converge_and_offers_no_rates(model):
    values = 0.04 + 0.01 * (-1) ** np.arange(50) * np.random.default_rng(0).random(50)
    fit = fit_rates(Series(weekdays(50), values), model)
    assert (fit.converged, fit.rates) == (False, None)
    assert "did not converge" in fit.warnings[-1]


@pytest.mark.parametrize("model", TRUE)
def test_the_band_holds_the_middle_95_percent_of_the_transition(model):
    fit = fit_rates(Series(month_ends(200), simulate(model, TRUE[model], 200, 1 / 12, 3)), model)
    band = fit.forecast(4)
    family, terms = law(model, *estimates(fit)[0], fit.r0, 4)
    expected = [family.mean(*terms), *family.interval(0.95, *terms)]
    assert [band.mean[-1], band.low[-1], band.high[-1]] == pytest.approx(expected)
    assert fit.expected_path().low[0] == fit.series.values[0]


def test_one_mistyped_rate_is_pointed_out():
    path = simulate("vasicek", TRUE["vasicek"], 500, 1 / 252, 4)
    path[200] *= 10
    assert any("Check that value" in w for w in fit_rates(Series(weekdays(500), path)).warnings)


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        (np.full(20, 0.04), {}, "no volatility"),
        (np.linspace(-0.01, 0.01, 20), {"model": "cir"}, "-1% on 2001-01-01"),
        (np.linspace(3, 4, 20), {}, "must be decimals"),
        (np.linspace(0.03, 0.04, 20), {"start": "2030-01-01"}, "0 observations"),
        (np.linspace(0.03, 0.04, 20), {"end": "1/2/2001"}, "written like"),
    ],
)
def test_a_history_that_cannot_be_fitted_is_refused_with_the_cause(values, options, cause):
    with pytest.raises(ScenarioError, match=cause):
        fit_rates(Series(weekdays(20), values), **options)


def test_the_command_names_the_flag_that_settles_a_doubt(tmp_path, capsys):
    series = read_rates(example_file("rates").data)
    lines = [f"{day},{rate}" for day, rate in zip(series.dates[:300], series.values, strict=False)]
    (path := tmp_path / "rates.csv").write_text("\n".join(["date,r", *lines]))
    assert main(["fit-rates", str(path)]) == 2
    assert "--unit with one of: decimal, percent" in capsys.readouterr().err
    assert main(["fit-rates", str(path), "--unit", "decimal"]) == 0
    assert f"r0              {series.values[299]}\n" in capsys.readouterr().out
