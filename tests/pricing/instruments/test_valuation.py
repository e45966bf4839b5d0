"""What the instruments refuse, and what they say about their accuracy."""

import re
from pathlib import Path

import pytest

from pricing import (
    BondOption,
    FloatingRateNote,
    Scenario,
    ScenarioError,
    SpreadPut,
    note_at_par,
    price_instrument,
    price_instruments,
    price_note_at,
)
from pricing.instruments import settling
from tests.reference import recovering, redemption, reference

BOND = reference("ten-year")
CALL, NOTE = BondOption("call", 1, 2), FloatingRateNote()
NEW_ISSUE = BondOption("call", 0.9, 2, underlying="new_issue")
ASSET = {"value": 75, "volatility": 0.2, "payout": 0}
SEVERAL_ASSETS = Scenario.from_dict(
    BOND.to_dict()
    | {"firm": {"assets": [ASSET, ASSET], "asset_correlation": 0.5, "rate_correlation": 0}}
)
GROWING = {"rule": "growing_barrier", "level": 0.5, **recovering(0.5, "host")}


def valuing(instrument, **changes):
    return lambda: price_instrument(reference("ten-year", **changes), instrument)


@pytest.mark.parametrize(
    ("attempt", "field"),
    [
        (lambda: BondOption("straddle", 1, 2), "option.kind"),
        (lambda: BondOption("call", 100, 2), "option.strike"),
        (lambda: BondOption("call", 1, 0), "option.expiry"),
        (lambda: BondOption("call", 1, 2, "bermudan"), "option.style"),
        (lambda: BondOption("call", 1, 2, underlying="host"), "option.underlying"),
        (lambda: SpreadPut(200, 2), "option.spread"),
        (lambda: FloatingRateNote(float("nan")), "note.margin"),
        (lambda: note_at_par(BOND, fixing="4%"), "note.fixing"),
        (lambda: price_instrument(BOND.to_dict(), CALL), "scenario"),
        (lambda: price_instrument(BOND, "call"), "instrument"),
        (lambda: price_instrument(BOND, CALL, tolerance=0), "tolerance"),
        (lambda: price_instruments(BOND, CALL), "instruments"),
        (lambda: price_note_at(BOND, CALL, [100]), "note"),
        (lambda: price_note_at(BOND, NOTE, [-1]), "firm_values"),
        (lambda: price_instrument(SEVERAL_ASSETS, NOTE), "firm.assets"),
        (valuing(CALL, default={"rule": "cash_flow"}), "default.rule"),
        (valuing(NOTE, default=GROWING), "default.rule"),
        (valuing(SpreadPut(0.02, 10.1)), "option.expiry"),
        (valuing(NEW_ISSUE, bond={"maturity": 99}), "option.expiry"),
        (valuing(NOTE, bond={"frequency": "continuous"}), "bond.frequency"),
        (valuing(NOTE, bond={"call": redemption(1, 5, "anytime")}), "bond.call.when"),
    ],
)
def test_a_refusal_names_the_field_at_fault(attempt, field):
    with pytest.raises(ScenarioError) as refusal:
        attempt()
    assert refusal.value.field == field
    assert field.partition(".")[0] in str(refusal.value)


def test_a_call_that_starts_at_expiry_caps_the_bond_that_is_delivered():
    scenario = reference("ten-year", bond={"maturity": 4, "call": redemption(1, 2.2, "anytime")})
    at_cap, below = price_instruments(scenario, [BondOption("call", k, 2.2) for k in (1, 0.98)])
    assert at_cap.price < 0.01 < 0.5 < below.price


def test_an_option_may_expire_hours_before_a_coupon_or_maturity():
    scenario = reference("ten-year-recovery-60", bond={"maturity": 1})
    for date in (0.5, 1):
        before, on = (
            price_instrument(scenario, BondOption("put", 0.95, expiry)).price
            for expiry in (date - 1e-4, date)
        )
        assert before == pytest.approx(on, abs=0.02)


def test_a_result_that_misses_its_tolerance_says_so(monkeypatch):
    monkeypatch.setattr(settling, "_WORK_LIMIT", 0)
    rough = price_instrument(BOND, CALL, tolerance=1e-8)
    monkeypatch.undo()
    assert not rough.converged
    assert 0 < abs(rough.price - price_instrument(BOND, CALL, 1e-5).price) < rough.error_estimate


def test_the_manuals_example_prints_what_the_manual_shows(capsys):
    page = (Path(__file__).parents[3] / "docs" / "instruments.md").read_text(encoding="utf-8")
    code, shown = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out == shown
