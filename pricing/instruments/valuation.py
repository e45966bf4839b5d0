"""The instruments' front door: what is refused, what shares a pass, and the result."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from pricing.engines.support import refuse_market_features
from pricing.errors import ScenarioError, invalid
from pricing.instruments.floater import Floater
from pricing.instruments.options import is_outstanding, value_options
from pricing.instruments.par import par_margin
from pricing.instruments.terms import FloatingRateNote, Instrument, Option
from pricing.instruments.underlying import host_of, is_host
from pricing.model import limits
from pricing.model.contract import has_several_assets
from pricing.model.coupons import SAME_DATE
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats
from pricing.result import DEFAULT_TOLERANCE, checked_axis, checked_tolerance

_RULES = ("none", "endogenous", "barrier")
# Bounds the memory of one pass.
_MOST_OPTIONS_A_PASS = 48


@dataclass(frozen=True)
class InstrumentResult:
    """An instrument's value today, in the money of face, for the scenario's whole bond."""

    instrument: Instrument
    price: float  # a note's is dirty
    host_price: float  # of the same instrument with no default, call, put or conversion
    accrued: float  # a note's interest; zero for an option
    error_estimate: float  # the larger of the two prices'
    converged: bool


def price_instrument(
    scenario: Scenario, instrument: Instrument, tolerance: float = DEFAULT_TOLERANCE
) -> InstrumentResult:
    """Value a `BondOption`, `SpreadPut` or `FloatingRateNote` to `tolerance`, a fraction of face.

    Check `converged` on the result. Raises `ScenarioError` for what cannot be valued.
    """
    return price_instruments(scenario, [instrument], tolerance)[0]


def price_instruments(
    scenario: Scenario, instruments: Iterable[Instrument], tolerance: float = DEFAULT_TOLERANCE
) -> list[InstrumentResult]:
    """Value several instruments, in order. Options with one expiry and underlying share a pass."""
    tolerance = checked_tolerance(tolerance)
    if not isinstance(instruments, Iterable):
        rule = "it must be a list. For one instrument, use price_instrument."
        raise invalid("instruments", instruments, rule)
    wanted = list(instruments)
    for instrument in wanted:
        _check(scenario, instrument)
    results: dict[Instrument, InstrumentResult] = {}
    passes: dict[tuple[float, bool], list[Option]] = defaultdict(list)
    for instrument in dict.fromkeys(wanted):
        if isinstance(instrument, FloatingRateNote):
            today = np.array([scenario.firm.value])
            results[instrument] = _note_results(scenario, instrument, today, tolerance)[0]
        else:
            passes[instrument.expiry, is_outstanding(instrument)].append(instrument)
    for options in passes.values():
        for first in range(0, len(options), _MOST_OPTIONS_A_PASS):
            batch = options[first : first + _MOST_OPTIONS_A_PASS]
            results.update(zip(batch, _option_results(scenario, batch, tolerance), strict=True))
    return [results[instrument] for instrument in wanted]


def price_note_at(
    scenario: Scenario,
    note: FloatingRateNote,
    firm_values: ArrayLike,
    tolerance: float = DEFAULT_TOLERANCE,
) -> list[InstrumentResult]:
    """Value a floating-rate note at each of `firm_values`, in one pass."""
    tolerance = checked_tolerance(tolerance)
    if not isinstance(note, FloatingRateNote):
        raise invalid("note", note, "it must be a FloatingRateNote.")
    _check(scenario, note)
    allowed = limits.Range(*(scenario.bond.face * end for end in limits.FIRM_VALUE_TO_FACE))
    return _note_results(
        scenario, note, checked_axis("firm_values", firm_values, allowed), tolerance
    )


def note_at_par(
    scenario: Scenario, fixing: float | None = None, tolerance: float = DEFAULT_TOLERANCE
) -> InstrumentResult | None:
    """The floating-rate note with the lowest margin that makes its clean price par.

    Read the margin from ``result.instrument.margin``. None if no margin does: a higher one also
    brings default or a call nearer, so a note's price has a ceiling.
    """
    tolerance, note = checked_tolerance(tolerance), FloatingRateNote(fixing=fixing)
    _check(scenario, note)
    found = par_margin(scenario, note, tolerance)
    if found is None:
        return None
    floater, price, error = found
    return _note_result(floater, price, error, tolerance)


def _option_results(
    scenario: Scenario, options: Sequence[Option], tolerance: float
) -> list[InstrumentResult]:
    risky = value_options(scenario, options, tolerance)
    host = risky if is_host(scenario) else value_options(host_of(scenario), options, tolerance)
    face, errors = scenario.bond.face, np.maximum(risky.errors, host.errors).tolist()
    rows = zip(options, risky.prices.tolist(), host.prices.tolist(), errors, strict=True)
    return [
        InstrumentResult(option, face * price, face * beside, 0.0, face * error, error <= tolerance)
        for option, price, beside, error in rows
    ]


def _note_results(
    scenario: Scenario, note: FloatingRateNote, firm_values: Floats, tolerance: float
) -> list[InstrumentResult]:
    floater = Floater(scenario, note)
    prices, errors = floater.value(firm_values / scenario.bond.face, tolerance)
    rows = zip(prices.tolist(), errors.tolist(), strict=True)
    return [_note_result(floater, price, error, tolerance) for price, error in rows]


def _note_result(
    floater: Floater, price: float, error: float, tolerance: float
) -> InstrumentResult:
    face = floater.scenario.bond.face
    host, accrued = face * floater.host_price, face * floater.accrued
    return InstrumentResult(
        floater.note, face * price, host, accrued, face * error, error <= tolerance
    )


def _check(scenario: Scenario, instrument: Instrument) -> None:
    if not isinstance(scenario, Scenario):
        raise invalid("scenario", scenario, "it must be a Scenario. Use Scenario.from_dict.")
    if not isinstance(instrument, Instrument):
        rule = "it must be a BondOption, a SpreadPut or a FloatingRateNote."
        raise invalid("instrument", instrument, rule)
    if has_several_assets(scenario.firm):
        raise ScenarioError(
            "firm has several assets, but options and floating-rate notes need a firm with one "
            "value and one volatility. Use a single asset.",
            "firm.assets",
        )
    refuse_market_features(scenario, "options and floating-rate notes")
    if scenario.default.rule not in _RULES:
        rule = "options and floating-rate notes need 'none', 'endogenous' or 'barrier'. Use one."
        raise invalid("default.rule", scenario.default.rule, rule)
    if isinstance(instrument, FloatingRateNote):
        _check_note(scenario)
    elif is_outstanding(instrument):
        _check_outstanding(scenario, instrument.expiry)
    else:
        _check_new_issue(scenario, instrument.expiry)


def _check_note(scenario: Scenario) -> None:
    if scenario.schedule.pays_continuously:
        rule = "a floating-rate note resets on coupon dates. Use 1, 2, 4 or 12."
        raise invalid("bond.frequency", scenario.bond.frequency, rule)
    for name in ("call", "put", "conversion"):
        if name in scenario.schedule.anytime_rights:
            rule = "a floating-rate note's rights are exercised on its resets. Use 'coupon_dates'."
            raise invalid(f"bond.{name}.when", "anytime", rule)


def _check_outstanding(scenario: Scenario, expiry: float) -> None:
    if expiry > scenario.maturity + SAME_DATE:
        rule = f"the bond matures in {scenario.maturity:g} years. Use that or less."
        raise invalid("option.expiry", expiry, rule)


def _check_new_issue(scenario: Scenario, expiry: float) -> None:
    """The rates must be usable until the new bond matures."""
    years = expiry + scenario.maturity
    try:
        replace(scenario, bond=replace(scenario.bond, maturity=years))
    except ScenarioError as error:
        rule = f"a bond issued then would mature in {years:g} years. Shorten it, because {error}"
        raise invalid("option.expiry", expiry, rule) from error
