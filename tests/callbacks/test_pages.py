"""What each page shows, against the library."""

import numpy as np
import plotly.graph_objects as go
import pytest

from callbacks import form
from callbacks.request import solved
from layouts.presets import PRESETS
from pricing import (
    BondOption,
    FloatingRateNote,
    SpreadPut,
    match_barrier,
    price,
    price_instrument,
)
from pricing.analytics.outputs import default_boundary
from pricing.analytics.recovery_matching import with_recovery
from tests.callbacks.asking import CURVE, DATED, SMALL, Answer, act, ask, values
from tests.reference import changed, reference

SWEEP = SMALL | {"page": "sensitivities"}
VIEWS = [
    {},
    {"curve_axis": "rate", "map_axis": "host", "surface_style": "contour"},
    SMALL | {"curve_axis": "maturity"},
    SMALL | {"recovery": 0, "firm_value": 30, "match": []},
    SMALL | {"maturity": 0.01, "barrier": 0, "match": []},
    SMALL | {"rate_model": "cir", "short_rate": 0, "frequency": "continuous", "tolerance": "1e-3"},
    SMALL | {"exogenous_rule": "growing_barrier", "payout": 0},
    SMALL | {"put": "coupon_dates", "put_start": 0, "conversion_ratio": 0.9, "firm_value": 5000},
    SMALL | {"asset_list": "2: 20: 3; 1: 35: 0", "tolerance": "1e-3"},
    SWEEP,
    SWEEP | {"across": "firm_value", "family": "recovery", "output": "boundary"},
    SWEEP | {"sweep": "heat_map", "across": "coupon", "output": "spread"},
    SWEEP | {"sweep": "tornado", "output": "probability"},
    SMALL | {"page": "hedging"},
    SMALL | {"page": "hedging", "firm_value": 60, "match": []},
    SMALL | {"page": "instruments", "instrument": "put", "option_underlying": "new_issue"},
    {"page": "papers", "exhibit": "schoebel-figure-2"},
    DATED | CURVE | {"curve_axis": "maturity", "call": "dates", "call_dates": "2025-01-10: 99"},
    DATED | CURVE | {"rate_model": "cir", "rate_volatility": 8, "page": "hedging"},
]


def sides(changes):
    comparison = solved(form.read_question(values(**changes)))
    return {side: result.scenario for side, result in comparison.results.items()}


@pytest.mark.parametrize("changes", VIEWS, ids=range(len(VIEWS)))
def test_every_view_is_a_valid_figure_with_a_title_and_named_axes(changes):
    answer = Answer(values(**changes) | {"pinned": PRESETS["distressed"].values | values(**SMALL)})
    assert answer.status == ""
    assert answer.figures()
    for figure in answer.figures().values():
        layout = go.Figure(figure).layout
        assert layout.title.text
        if "scene" in figure["layout"]:
            assert layout.meta["axes"]["xaxis"] in [each.text for each in layout.scene.annotations]
        else:
            assert layout.xaxis.title.text or layout.yaxis.title.text


def test_the_opening_page_has_one_price_and_two_durations():
    answer = ask()
    assert answer.text("endogenous-price") == answer.text("exogenous-price") == "89.54"
    assert answer.text("verdict-detail") == (
        "The barrier model's duration is 2.3 years longer, and its default probability is 64% "
        "against 40%."
    )
    names = {trace.get("name") for trace in answer.figures()["endogenous-map"]["data"]}
    assert {"Default", "Call", "Forced conversion"} <= names


def test_without_a_match_the_users_barrier_is_used_and_the_page_says_why():
    answer = ask(recovery=90, barrier=70, match_by="barrier")
    assert "Your barrier of 70.00" in answer.text("verdict-detail")
    assert "Lower the recovery" in answer.text("exogenous-remark")
    assert not answer.props["barrier-field"]["disabled"]


def test_a_curve_against_maturity_is_the_clean_price_of_each_bond():
    changes = SMALL | {"maturity": 2.3}
    line = ask(**changes, curve_axis="maturity").line("price-curve", "Exogenous")
    other = changed(sides(changes)["exogenous"], bond={"maturity": line["x"][1]})
    assert line["y"][1] == pytest.approx(price(other).clean_price, abs=1e-3)


def test_a_pinned_bond_stays_on_the_chart_and_the_headline_shows_the_change():
    pinned = act("pin")["values"]
    answer = Answer(values(volatility=35) | pinned)
    moved = price(reference("opening-endogenous", firm={"volatility": 0.35})).clean_price
    change = moved - price(reference("opening-endogenous")).clean_price
    assert answer.text("endogenous-price-change") == f"−{-change:.2f} vs pinned"
    before = ask().line("price-curve", "Endogenous")["y"]
    assert answer.line("price-curve", "Endogenous, pinned")["y"] == before
    assert act("pin", held=values() | pinned)["values"] == {"pinned": None}


def test_a_sweep_holds_the_matched_barrier_or_solves_it_again_as_asked():
    # With an engine chosen, each point is priced to the tolerance.
    swept = SWEEP | {"across": "payout", "exogenous_engine": "lattice", "match_by": "barrier"}
    today = sides(SMALL | {"match_by": "barrier"})
    held, again = (ask(**swept, sweep_barrier=how) for how in ("held", "solved"))
    payout = {"payout": held.line("sweep-left", "Exogenous")["x"][-1] / 100}
    expected = price(changed(today["exogenous"], firm=payout)).clean_price
    assert held.line("sweep-left", "Exogenous")["y"][-1] == pytest.approx(expected, abs=1e-3)
    assert "held fixed" in held.text("sweep-barrier-note")

    target = price(changed(today["endogenous"], firm=payout)).dirty_price
    expected = match_barrier(changed(today["exogenous"], firm=payout), target).result.clean_price
    assert again.line("sweep-left", "Exogenous")["y"][-1] == pytest.approx(expected, abs=1e-3)
    assert "solved again" in again.text("sweep-barrier-note")


def test_a_sweep_of_recovery_moves_the_solved_one_with_it():
    today = sides(SMALL)["exogenous"]
    line = ask(**SWEEP, across="recovery", exogenous_engine="lattice").line(
        "sweep-left", "Exogenous"
    )
    moved = with_recovery(today, today.default.recovery.rate + (line["x"][6] - 60) / 100)
    assert line["y"][6] == pytest.approx(price(moved).clean_price, abs=1e-3)


def test_a_sweep_matches_where_it_can_even_if_today_it_cannot():
    answer = ask(
        **SWEEP, match_by="barrier", recovery=99, across="recovery", sweep_barrier="solved"
    )
    gaps = answer.line("sweep-right", "Difference")["y"]
    assert (gaps[10], gaps[-1]) == (pytest.approx(0, abs=0.01), None)
    assert "cannot match" in answer.figures()["sweep-left"]["layout"]["title"]["text"]
    assert ["The match is", "Solved again"] in answer.caption["Sensitivities"]


@pytest.mark.parametrize(("test", "boundary"), [("before_coupon", 8), ("after_coupon", 16)])
def test_the_cash_flow_rules_default_boundary_is_the_coupon(test, boundary):
    scenario = sides(
        SMALL | {"exogenous_rule": "cash_flow", "cash_flow_test": test, "tolerance": "1e-3"}
    )
    result = price(scenario["exogenous"], paths=1000)
    assert default_boundary(result) == pytest.approx(boundary, abs=0.05)


@pytest.mark.parametrize(
    ("page", "element"),
    [("hedging", "hedging-exogenous-table"), ("instruments", "instrument-exogenous-remark")],
)
def test_other_pages_also_say_when_prices_are_not_matched(page, element):
    assert "not matched" in ask(**SMALL, recovery=99, match_by="barrier", page=page).text(element)


def test_a_point_that_cannot_be_priced_is_a_gap_with_a_reason():
    changes = {"across": "rate_volatility", "maturity": 25, "kappa": 0.01, "rate_volatility": 0}
    answer = Answer(values(**SWEEP | changes, match=[]), settled=False)
    prices = answer.line("sweep-left", "Endogenous")["y"]
    assert prices[-1] is None
    assert None not in prices[:3]
    assert "discount factor" in answer.text("sweep-notes")


def test_a_tornado_bar_is_the_change_in_price_and_the_longest_comes_first():
    answer = ask(**SWEEP, sweep="tornado")
    raised, scenario = answer.line("sweep-left", "Input raised"), sides(SMALL)["endogenous"]
    change = price(changed(scenario, firm={"value": 140})).clean_price - price(scenario).clean_price
    assert raised["x"][raised["y"].index("Firm value, 120 to 140")] == pytest.approx(
        change, abs=1e-3
    )
    bars = [trace["x"] for trace in answer.figures()["sweep-left"]["data"]]
    assert np.all(np.diff(np.abs(bars).max(axis=0)) <= 0)


@pytest.mark.parametrize(
    ("changes", "instrument"),
    [
        ({"instrument": "call", "option_strike": 88}, BondOption("call", 0.88, 1.5)),
        (
            {"instrument": "put", "option_style": "american"},
            BondOption("put", 0.95, 1.5, "american"),
        ),
        ({"instrument": "spread_put", "option_expiry": 1}, SpreadPut(0.04, 1)),
        ({"instrument": "floater", "note_margin": 250}, FloatingRateNote(0.025)),
    ],
)
def test_the_instruments_page_shows_what_the_library_gives(changes, instrument):
    answer = ask(**SMALL, **changes, page="instruments")
    for side, scenario in sides(SMALL).items():
        expected = price_instrument(scenario, instrument)
        # Each is within 0.01, and the page rounds.
        assert answer.number(f"instrument-{side}-price") == pytest.approx(expected.price, abs=0.025)
        assert answer.number(f"instrument-{side}-host") == pytest.approx(
            expected.host_price, abs=0.025
        )
    assert answer.text("instrument-conventions")


def test_the_convergence_page_runs_every_engine_that_can_and_says_why_the_others_cannot():
    answer = ask(**SMALL, recovery=100, page="convergence")
    traces = {trace["name"]: trace for trace in go.Figure(answer.figures()["race-chart"]).data}
    assert set(traces) == {
        "Spectral",
        "Lattice",
        "Simulation",
        "Chebyshev",
        "Binomial",
        "Numeraire",
    }
    assert all(trace.y[-1] < 0.15 for trace in traces.values())
    assert traces["Lattice"].y[-1] < 0.01
    assert "Formula Cannot price default on coupons" in answer.text("race-table")


def test_an_exhibit_shows_printed_beside_recomputed_values_and_explains_a_difference():
    findings = ask(page="papers", exhibit="acharya-carpenter-table-1").text("exhibit-findings")
    assert "printed  720" in findings
    assert "714.6" in findings or "715" in findings
    assert "Holds" in findings


def test_a_slow_page_comes_first_as_a_draft_and_then_in_full():
    held = values(**SWEEP, across="correlation")
    draft, full = Answer(held, settled=False), Answer(held)
    assert (draft.reply["draft"], full.reply["draft"]) == (True, False)
    assert len(draft.line("sweep-left", "Exogenous")["x"]) < len(
        full.line("sweep-left", "Exogenous")["x"]
    )
    assert not Answer(held, settled=False).reply["draft"]


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_meets_its_tolerance_and_matches_where_there_is_a_barrier(name):
    comparison = solved(form.read_question(act("preset", name)["values"]))
    assert all(result.converged for result in comparison.results.values())
    assert comparison.why_unmatched is None


def test_reset_returns_to_the_preset_that_was_chosen():
    edited = values(volatility=70, put="anytime") | {"preset": "distressed"}
    assert act("preset", held=edited)["values"].items() >= PRESETS["distressed"].values.items()
