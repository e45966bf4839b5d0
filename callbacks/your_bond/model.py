"""The slow part of the answer: fitting the issuer, and pricing the bond at its quote."""

from __future__ import annotations

import re

from callbacks.cache import cached, key_for
from callbacks.your_bond.inputs import Inputs
from layouts.your_bond import fields as f
from layouts.your_bond.answer import HORIZONS, Findings
from pricing import Scenario, ScenarioError, credit_curve, market, progress

_SENTENCES = re.compile(r"(?<=\.) (?=[A-Z])")
_FOR_PYTHON = re.compile(r"\b(?:firm|rates)\.\w|decimal|tighter")
_WAYS_OUT = (
    "Check the issuer's figures, try a lower rate volatility, or empty the share volatility to let "
    "a typical firm stand in."
)


def has_work(inputs: Inputs) -> bool:
    is_quoted = not inputs.missing and not inputs.errors
    return inputs.issuer is not None and (is_quoted or f.has_share_data(inputs.values))


def findings(inputs: Inputs) -> Findings:
    if not (inputs.issuer and has_work(inputs)):
        return Findings()
    fit, issuer = None, inputs.issuer
    try:
        if f.has_share_data(inputs.values):
            with progress.stage(0, 0.3):
                fit = _fitted(inputs, issuer)
            if not fit.converged:
                return Findings(fit, failure=_for_the_page(fit.reason or ""))
            issuer = fit.scenario
        sharpe_ratio = inputs.read[f.SHARPE_RATIO]
        scenario = inputs.with_firm(issuer.to_dict()["firm"])
        with progress.stage(0.3, 1):
            if scenario is None or inputs.missing or inputs.errors:
                return Findings(fit, credit=credit_curve(issuer, HORIZONS, sharpe_ratio))
            analysis = market.analyse_bond(
                scenario,
                solve_for="extra_spread" if fit else "firm_value",
                horizons=HORIZONS,
                sharpe_ratio=sharpe_ratio,
                **inputs.quote,
            )
    except ScenarioError as error:
        return Findings(fit, failure=str(error))
    return Findings(fit, analysis, analysis.credit)


def _for_the_page(reason: str) -> str:
    """The fit's cause, with the page's ways out in place of those that are for Python."""
    kept = (line for line in _SENTENCES.split(reason) if not _FOR_PYTHON.search(line))
    return " ".join([*kept, _WAYS_OUT])


def _fitted(inputs: Inputs, issuer: Scenario) -> market.FirmFit:
    """Cached apart, since a change to the terms or the quote leaves it as it is."""
    read = inputs.read
    correlation = read.get(f.SHARE_CORRELATION) if issuer.rates.sigma else None
    shares = read[f.MARKET_VALUE], read[f.SHARE_VOLATILITY], correlation
    dividends = read[f.DIVIDENDS]
    return cached(
        key_for("issuer", issuer.to_json(), repr((shares, dividends))),
        lambda: market.fit_firm(issuer, *shares, dividends=dividends),
    )
