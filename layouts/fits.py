"""What a fit found, and the button that puts it in the dashboard."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import html

from layouts import fields as f
from layouts import parts
from layouts.controls import action
from layouts.fields.kinds import Number
from layouts.figures import style
from layouts.text import fixed
from pricing.market import CurveFit, HistoryFit, Implied, SpreadRegression
from pricing.market.regression import Coefficient, PredictedSlopes
from pricing.model.rates import Rates

_SIMULATED = "A fit to simulated data stays here. Choose your own file to use one in the dashboard."
_PARALLEL = (
    "Y is the bill's yield and TERM the long yield less Y, so b is the response to a parallel "
    "shift. The models' b holds firm value fixed, as the paper's does. With one rate factor, they "
    "predict no separate c."
)


def _typed(found: Mapping[Number, float]) -> dict[str, Any]:
    return {field.id: f"{value * field.scale:z.6g}" for field, value in found.items()}


def _use(changes: Mapping[str, Any]) -> html.Button:
    return action("Use in the dashboard", "use", json.dumps(changes), className="primary")


def _holding(rates: Rates) -> dict[str, Any]:
    numbers = {f.rates.KAPPA: rates.kappa, f.rates.VOLATILITY: rates.sigma}
    levels = {f.rates.SHORT_RATE: rates.r0, f.rates.THETA: rates.theta}
    if rates.model == "cir":
        levels |= {f.rates.FACTOR: rates.r0, f.rates.FACTOR_LEVEL: rates.theta}
    numbers |= {field: value for field, value in levels.items() if value is not None}
    return {f.rates.MODEL.id: rates.model, **_typed(numbers)}


def _result(
    uses: Sequence[html.Button],
    tables: Sequence[Any],
    warnings: Iterable[str | None],
    notes: Iterable[str] = (),
) -> html.Section:
    cautions = [html.P(line, className="warning") for line in dict.fromkeys(warnings) if line]
    asides = [html.P(line, className="aside") for line in notes]
    return parts.row("fit", "The fit", uses, *cautions, *tables, *asides)


def failure(reason: str) -> html.Section:
    return _result([], [], [reason])


def _not_usable(is_usable: bool) -> str:
    return "" if is_usable else "This fit cannot be used in the dashboard."


def history(fit: HistoryFit, *, has_curve: bool, is_example: bool) -> html.Section:
    rows = [
        ["Reversion speed κ (a year)", fixed(fit.kappa, 3), fixed(fit.kappa_error, 3)],
        ["Long-run rate θ (%)", fixed(fit.theta, 2, 100), fixed(fit.theta_error, 2, 100)],
        ["Rate volatility (%)", fixed(fit.sigma, 3, 100), fixed(fit.sigma_error, 3, 100)],
        ["Last rate (%)", fixed(fit.r0, 2, 100), ""],
    ]
    table = parts.table((f"{fit.observations:,} observations", "Estimate", "Standard error"), rows)
    warnings = (*fit.warnings, _not_usable(fit.rates is not None))
    kept = (
        "The dashboard's curve stays, and sets the level of rates in place of θ and the last rate."
    )
    uses = [_use(_holding(fit.rates))] if fit.rates and not is_example else []
    notes = [_SIMULATED] if is_example else [kept] * has_curve
    return _result(uses, [table], warnings, [*notes, *fit.notes])


def curve(fit: CurveFit, *, is_example: bool) -> html.Section:
    rates = fit.rates
    figures = [
        fixed(rates.r0, 2, 100),
        fixed(rates.kappa, 3),
        fixed(rates.theta, 2, 100),
        fixed(fit.rms_bp, 1),
    ]
    header = ("Curve", "Short rate (%)", "κ (a year)", "θ (%)", "Root-mean-square residual (bp)")
    table = parts.table(header, [[str(fit.curve.date or "Undated"), *figures]])
    no_curve = {f.curve.POINTS.id: "", f.curve.AS_OF.id: ""}
    uses = [_use(_holding(rates) | no_curve)] * (fit.converged and not is_example)
    note = (
        "The fit replaces any curve in the side panel. To price on the curve itself, with no "
        "residual, open its file under Rates there, or on Your bond."
    )
    warnings = (*fit.warnings, _not_usable(fit.converged))
    return _result(uses, [table], warnings, [_SIMULATED] * is_example + [note])


def implied(found: Implied, field: Number, unit: float, held: Mapping[str, Any]) -> html.Section:
    """`unit` turns a solution into the library's units for `field`. `held` goes with each."""
    rows = []
    for each in found.solutions:
        ends = " to ".join(field.shown(end / unit, 5) for end in each.flat or [each.value])
        use = _use(_typed({field: each.value / unit}) | dict(held))
        figures = (fixed(each.result.clean_price, 2), fixed(each.result.effective_duration, 2))
        rows.append([ends, *figures, use if each.result.converged else "Missed its tolerance"])
    table = parts.table((field.label, "Clean price", "Duration (years)", ""), rows)
    return _result([], [table] if rows else [], [found.reason])


def _estimate(found: Coefficient, decimals: int, scale: float = 1.0) -> list[Any]:
    value, low, high = (fixed(x, decimals, scale) for x in (found.value, found.low, found.high))
    return [value, html.Small(f"{low} to {high}; t = {fixed(found.t, 1)}")]


def regression(fit: SpreadRegression, models: Mapping[str, PredictedSlopes]) -> html.Section:
    on_term = fit.groups[0].term_changes is not None
    rows: list[list[Any]] = [
        [
            group.group,
            *(_estimate(group.a, 1, 1e4), _estimate(group.b, 3)),
            _estimate(group.c, 3) if on_term else _estimate(group.c, 2, 100),
            *(fixed(group.r_squared, 2), f"{group.observations:,}"),
        ]
        for group in fit.groups
    ]
    for side, slopes in models.items():
        name = f"{style.MODELS[side].name} model, your bond"
        if on_term:
            rows.append([name, "", fixed(slopes.b_fixed_firm, 3), "", "", ""])
        else:
            held = html.Small(f"{fixed(slopes.b_fixed_firm, 3)} at a fixed firm value")
            rows.append([name, "", [fixed(slopes.b, 3), held], fixed(slopes.c, 2, 100), "", ""])
    term, c = ("ΔTERM", "c") if on_term else ("I", "c (bp for a 1% return)")
    header = (f"ΔS = a + b ΔY + c {term}", "a (bp)", "b", c, "R²", "Changes")
    notes = ["Under each estimate are its 95% interval and its t-statistic."]
    notes += [_PARALLEL] * on_term + list(fit.notes)
    return _result([], [parts.table(header, rows)], fit.warnings, notes)
