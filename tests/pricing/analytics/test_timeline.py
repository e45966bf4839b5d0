"""Boundaries against time, and the paths that are drawn on them."""

import numpy as np
import pytest

from callbacks import form
from layouts.presets import PRESETS, STRAIGHT, scenario_with
from pricing.analytics import timeline
from pricing.analytics.comparison import compare


def compared(values):
    return compare(form.read_question(values))


def test_one_path_defaults_under_one_model_and_survives_under_the_other():
    left, right = timeline.timelines(compared(scenario_with({})).results).values()
    assert [path.outcome == "default" for path in left.paths] == [False, True, False]
    assert [path.outcome == "default" for path in right.paths] == [True, True, False]
    survivor, fallen = left.paths[0].firm_values, right.paths[0].firm_values
    np.testing.assert_array_equal(survivor[: fallen.size], fallen)
    assert fallen[-1] <= 95 < fallen[:-1].min()


def test_the_edges_are_those_of_the_map_at_the_expected_rate():
    found = compared(scenario_with({}))
    line = timeline.timelines(found.results)["endogenous"]
    on_date, at = found.endogenous.boundaries(3), int(np.flatnonzero(line.dates == 3)[0])
    rate = 0.06 + (0.04 - 0.06) * np.exp(-0.3 * 3)
    for name, edge in (("default", "upper"), ("call", "lower")):
        expected = np.interp(rate, on_date.short_rates, getattr(on_date.regions[name], edge))
        assert getattr(line.regions[name], edge)[at] == pytest.approx(expected, abs=0.3)


@pytest.mark.parametrize("changes", [{}, {"frequency": "continuous"}])
def test_as_many_paths_default_as_the_engine_says_when_the_rate_is_certain(changes, monkeypatch):
    monkeypatch.setattr(timeline, "CANDIDATES", 4000)
    monkeypatch.setattr(timeline, "_telling", lambda *_: range(4000))
    found = compared(scenario_with(STRAIGHT | {"rate_volatility": 0} | changes))
    for side, line in timeline.timelines(found.results).items():
        share = np.mean([path.outcome == "default" for path in line.paths])
        # Three standard errors, and the crossings that fall between two steps.
        assert share == pytest.approx(found.results[side].default_probability, abs=0.045)


def test_a_growing_barrier_starts_at_todays_level():
    rule = {"exogenous_rule": "growing_barrier", "barrier": 100, "match": [], "payout": 0}
    found = compared(scenario_with(STRAIGHT | rule | {"firm_value": 103, "coupon": 0}))
    line = timeline.timelines(found.results)["exogenous"]
    assert (line.dates[0], line.regions["default"].upper[0]) == (0, pytest.approx(100))
    assert all(path.firm_values.size > 1 for path in line.paths)


@pytest.mark.parametrize("preset", ["several_assets", "typical_high_yield", "soft_call"])
def test_every_path_starts_today_and_stops_at_its_outcome(preset):
    found = compared(PRESETS[preset].values)
    for line in timeline.timelines(found.results).values():
        for path in line.paths:
            assert path.firm_values[0] == pytest.approx(found.endogenous.scenario.firm.value)
            assert path.firm_values.size == line.times.size or path.outcome in line.regions
