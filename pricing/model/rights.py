"""Which rights are in force in each period of a scenario, and what follows from them."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple, get_type_hints

import numpy as np

from pricing.model.contract import Recovery
from pricing.model.decisions import Terms
from pricing.model.scenario import Scenario
from pricing.model.schedule import NO_CALL, NO_PUT, Schedule
from pricing.numerics.arrays import Floats

_COUPON, _CALL, _PUT = map(Terms._fields.index, ("coupon", "call_price", "put_price"))
_KINDS = list(get_type_hints(Terms).values())


class Rules(NamedTuple):
    """All that decisions depend on. What is cached under it is computed from it alone."""

    schedule: Schedule
    passive: Terms
    is_endogenous: bool
    leakage: float


class TermsTable(NamedTuple):
    """A row of `Terms` for each period of the schedule."""

    during: Floats
    at_end: Floats  # whose strikes include accrued interest


def leakage(scenario: Scenario) -> float:
    """The rate at which a share of the firm loses present value while its holder waits for it."""
    return scenario.firm.payout + scenario.bond.extra_spread


def rules_of(scenario: Scenario) -> Rules:
    is_endogenous = scenario.default.rule == "endogenous"
    return Rules(scenario.schedule, passive_terms(scenario), is_endogenous, leakage(scenario))


def passive_terms(scenario: Scenario) -> Terms:
    """The scenario's recovery, with no coupon due and no right in force."""
    rule, recovery = scenario.default.rule, scenario.default.recovery
    return _passive_terms(rule, recovery, scenario.debt_face, scenario.schedule.conversion_ratio)


@lru_cache(maxsize=64)
def _passive_terms(rule: str, recovery: Recovery | None, face: float, ratio: float) -> Terms:
    basis, rate = (recovery.of, recovery.rate) if recovery else ("firm", 1.0)
    return Terms(
        coupon=0.0,
        call_price=NO_CALL,
        put_price=NO_PUT,
        ratio=ratio,
        may_convert=False,
        may_default=False,
        put_may_bankrupt=rule == "endogenous",
        salvage_share={"firm": rate, "face": 1.0, "host": 0.0}[basis],
        fixed_cost=recovery.fixed_cost / face if recovery else 0.0,
        recovery_cap=rate if basis == "face" else math.inf,
        host_share=rate if basis == "host" else 0.0,
        shareholders_keep_rest=recovery is not None and recovery.rest == "shareholders",
    )


def _recurring_terms(rules: Rules, *, anytime: bool) -> Terms:
    """Default and conversion, at any time or else on a coupon date before maturity."""
    schedule, terms, is_endogenous, leak = rules
    # With no leakage, waiting to convert costs nothing.
    may_convert = terms.ratio > 0 and leak > 0 and schedule.converts_anytime == anytime
    flow, is_flowing = schedule.coupon_flow, anytime and leak > 0
    # With nothing to fund, giving up the whole firm sooner saves shareholders nothing.
    is_costly = flow > 0 or schedule.coupon.any() or leak < 0
    defaults_below = flow / leak if is_flowing else math.inf if is_costly else 0.0
    return terms._replace(
        may_convert=may_convert,
        may_default=is_endogenous and schedule.pays_continuously == anytime,
        defaults_below=math.inf if terms.shareholders_keep_rest else defaults_below,
        converts_above=flow / leak / terms.ratio if is_flowing and may_convert else 0.0,
        converts_on_tie=anytime and is_endogenous,
    )


@lru_cache(maxsize=64)
def terms_table(rules: Rules) -> TermsTable:
    schedule, passive = rules.schedule, rules.passive
    during = np.tile(_recurring_terms(rules, anytime=True), (schedule.end.size, 1))
    during[:, _CALL], during[:, _PUT] = schedule.call_during, schedule.put_during
    on_coupon_date = _recurring_terms(rules, anytime=False)
    at_end = np.where(schedule.is_coupon_date[:, None], on_coupon_date, passive)
    at_end[:, _COUPON] = schedule.coupon
    at_end[:, _CALL] = schedule.call_at_end + schedule.accrued_at_end
    at_end[:, _PUT] = schedule.put_at_end + schedule.accrued_at_end
    # The last coupon is part of the value held, and converting gives it up.
    at_end[-1] = passive._replace(may_convert=passive.ratio > 0, may_default=rules.is_endogenous)
    return TermsTable(during, at_end)


def terms_of(row: Floats) -> Terms:
    return Terms._make([kind(value) for kind, value in zip(_KINDS, row.tolist(), strict=True)])


def terms_at(scenario: Scenario, time: float, *, anytime: bool) -> Terms:
    """The rights at `time` that are exercised at any time, or else those of a period's end."""
    table, schedule = terms_table(rules_of(scenario)), scenario.schedule
    if anytime:
        return terms_of(table.during[schedule.row_after(time)])
    return terms_of(table.at_end[schedule.row_before(time)])


def has_choices(terms: Terms) -> Any:
    """Given a table's columns, an answer for each row."""
    redeemable = (terms.call_price < NO_CALL) | (terms.put_price > NO_PUT)
    return redeemable | (terms.may_convert + terms.may_default > 0)


def decides_continuously(scenario: Scenario) -> bool:
    schedule = scenario.schedule
    return bool(schedule.anytime_rights) or (
        schedule.pays_continuously and scenario.default.rule == "endogenous"
    )


def default_destroys_value(scenario: Scenario) -> bool:
    """Whether cost and worth can differ."""
    terms = passive_terms(scenario)
    lossy = terms.salvage_share < 1 or terms.fixed_cost > 0 or terms.recovery_cap < math.inf
    return scenario.default.rule == "endogenous" and lossy and not terms.shareholders_keep_rest


def holders_may_forestall_default(scenario: Scenario) -> bool:
    """Whether holders can put, or may want to convert, ahead of a costly default.

    That lowers what the debt costs shareholders, which moves the default before it, and so on
    back. Small errors can grow on the way.
    """
    rights = scenario.schedule.live_rights
    may_convert = "conversion" in rights and leakage(scenario) > 0
    return default_destroys_value(scenario) and (may_convert or "put" in rights)


def holders_flee_default(scenario: Scenario) -> bool:
    """Whether holders would recover only their shares, and so surely forestall a default."""
    terms = passive_terms(scenario)
    # A fixed cost takes all that a small firm's holders would salvage.
    salvaged = 0.0 if terms.fixed_cost else min(terms.salvage_share, terms.recovery_cap)
    recovers_shares = terms.ratio >= salvaged
    is_leaking = leakage(scenario) > 0 and terms.ratio > 0
    return default_destroys_value(scenario) and recovers_shares and is_leaking


def keeps_cost_apart(scenario: Scenario) -> bool:
    """Whether cost and worth can differ between coupon dates, so that both must be carried.

    Holders who would recover only their shares convert just ahead of any default on a date.
    """
    if not default_destroys_value(scenario):
        return False
    terms = terms_at(scenario, 0.0, anytime=True)
    converts_first = terms.may_convert and not terms.may_default
    return not (converts_first and terms.salvage_share <= terms.ratio)
