"""Sensitivities for two bonds that are callable at any time, from empty caches."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from benchmarks import bonds, issuer, papers, update
from benchmarks.report import Race, Side
from benchmarks.timing import Effort, medians
from callbacks import form
from layouts import shell
from layouts.fields.kinds import Values
from layouts.pages.sensitivities import CHARTS
from pricing import price

NOTE = {
    **{"volatility": "34", "firm_value": "337", "kappa": "1.4", "theta": "4.1"},
    **{"short_rate": "5.6", "coupon": "6.1", "maturity": "8.15", "conversion_ratio": "0"},
    **{"call": "anytime", "call_start": "3"},
}
_TARGETS = {"curves": 10, "heat_map": 30, "tornado": 30}


def _curve_error(values: Values) -> float:
    """The most by which every fourth point of the endogenous curve misses `price`."""
    panel = json.loads(update.reply_to(values)["panels"]["sweep"])
    line = next(each for each in panel[CHARTS[0]]["figure"]["data"] if len(each["x"]) > 1)
    scenario = form.read_question(values).endogenous.scenario
    misses: Iterator[float] = (
        abs(
            y
            - price(replace(scenario, firm=replace(scenario.firm, volatility=x / 100))).clean_price
        )
        for x, y in zip(line["x"][::4], line["y"][::4], strict=True)
    )
    return max(misses)


def rows(effort: Effort) -> Iterator[Race]:
    baseline, its_error = papers.one_pass("binomial", bonds.reference("opening-endogenous"), 400)
    few, page = effort._replace(rounds=effort.rounds // 3), {shell.PAGE: "sensitivities"}
    for name, bond in (("a plain note", NOTE), ("a high-yield issue", issuer.CALLABLE)):
        for kind, target in _TARGETS.items():
            values = shell.opening_values() | bond | page | {"sweep": kind}
            ours, theirs = medians(few, partial(update.uncached_seconds, values), baseline)
            error = _curve_error(values) if kind == "curves" else None
            yield Race(
                Side(f"Sensitivities of {name}: finished {kind.replace('_', ' ')}", ours, error),
                Side("B", theirs, its_error),
                target=1 / target,
            )
