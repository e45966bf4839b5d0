"""From a file of holdings to its priced rows."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, Unpack

from pricing import progress
from pricing.errors import ScenarioError
from pricing.market import issuers
from pricing.market.holdings import Holding, Holdings, Terms
from pricing.market.portfolio.bonds import Market, Priced, priced
from pricing.market.portfolio.report import Portfolio, PortfolioRow, sized, yield_remark
from pricing.market.reading.cells import reporting
from pricing.market.reading.holdings import HoldingsCorrections, read_holdings
from pricing.market.reading.rows import Source
from pricing.market.workers import map_in_order
from pricing.model import limits
from pricing.model.rates import Rates
from pricing.model.scenario import Scenario

_NON_DEFAULT_SPREAD = limits.Range(0.0, 0.1)
_READING_SHARE = 0.02  # of the progress


def analyse_portfolio(
    source: Source | Holdings,
    settlement: dt.date | str | None = None,
    *,
    curve: Mapping[str, Any] | None = None,
    frequency: int | None = None,
    day_count: str | None = None,
    non_default_spread: float = issuers.NON_DEFAULT_SPREAD,
    workers: int | None = None,
    executor: Executor | None = None,
    **corrections: Unpack[HoldingsCorrections],
) -> Portfolio:
    """Each bond of a fund's or a custodian's list at its price. Only a fault in the file raises.

    `source` is a CSV, TSV or xlsx file, as a path or bytes. `settlement` may be left out if the
    file states it. `frequency` and `day_count` are for rows with none, and `corrections` answer
    an `AmbiguousInput`. With `curve`, a block ``rates.curve``, a row also has its spreads and its
    three durations. Where a typical firm stands in, `non_default_spread` is the part of the
    spread that default does not explain.

    Long work runs in `workers` processes, one a core by default, so a script must call this under
    ``if __name__ == "__main__"``. Give an `executor` to run it there instead.
    """
    hint = "Write it as a decimal: 0.007 is 70 bp."
    rest = limits.checked_number(
        "non_default_spread", non_default_spread, _NON_DEFAULT_SPREAD, hint
    )
    rates = None if curve is None else _rates(curve)
    if isinstance(source, Holdings):
        if any([settlement, frequency, day_count, *corrections.values()]):
            raise ScenarioError("These holdings are read already. Give the file to read it anew.")
        holdings = source
    else:
        with progress.stage(0.0, _READING_SHARE):
            holdings = read_holdings(
                source, settlement, frequency=frequency, day_count=day_count, **corrections
            )
    market = Market(holdings.settlement, rates, rest)
    # An issuer's bonds are neighbours, so that one worker fits it once.
    distinct = dict.fromkeys(bond.terms for bond in holdings.bonds if bond.terms)
    terms = sorted(distinct, key=lambda each: each.issuer or ())
    with progress.stage(_READING_SHARE, 1.0):
        work, found = partial(priced, market), None
        if rates or executor:
            found = map_in_order(work, terms, workers=workers, executor=executor)
        # Street figures take less time than sending them to another process would.
        outcomes = dict(zip(terms, found or map(work, reporting(terms)), strict=True))
    by_value = len({bond.currency for bond in holdings.bonds} - {""}) > 1
    rows = tuple(
        _row(bond, outcomes, by_value=by_value) for bond in progress.polling(holdings.bonds)
    )
    return Portfolio(holdings, None if curve is None else dict(curve), rows, market)


def _rates(curve: Mapping[str, Any]) -> Rates:
    """Through a scenario, which checks the block as it would its own."""
    rates = {"model": "vasicek", "kappa": issuers.KAPPA, "sigma": issuers.RATE_VOLATILITY}
    bond = {"face": 100, "coupon": 0, "frequency": 1, "maturity": 1}
    blocks = {"rates": rates | {"curve": curve}, "bond": bond, "default": {"rule": "none"}}
    return Scenario.from_dict(blocks).rates


def _row(bond: Holding, outcomes: Mapping[Terms, Priced | str], *, by_value: bool) -> PortfolioRow:
    found = outcomes[bond.terms] if bond.terms else bond.error
    if not isinstance(found, Priced):
        return PortfolioRow(bond, None, found, bond.notes)
    size = sized(bond, found.figures["dirty_price"], by_value=by_value)
    notes = (*bond.notes, *found.notes, *yield_remark(bond, found.figures))
    return PortfolioRow(bond, found.figures | size, None, notes)
