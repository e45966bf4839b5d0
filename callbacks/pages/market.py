"""The Market data page. Its answers are never cached, since they hold a user's data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dash import html

from callbacks.control_states import Props
from callbacks.request import Request, as_text
from callbacks.uploads import Uploads
from layouts import fields as f
from layouts import fits, parts
from layouts.figures import market as figures
from layouts.figures.style import Figure
from layouts.pages import market as page
from pricing import ScenarioError, market
from pricing.market.reading.long_rates import SHORTEST_YEARS, also_using, read_long_rates

Shown = tuple[html.Section | None, list[Figure]]
_NOTHING: Shown = (None, [])
# The control that each unknown goes to, and the scenario's units for one of that control's.
_UNKNOWNS = {
    "volatility": (f.firm.VOLATILITY, 1.0),
    "firm_value": (f.firm.VALUE, f.FACE),
    "barrier": (f.default.BARRIER, 1.0),
}


def _dates(request: Request) -> dict[str, Any]:
    return {"start": request.read[page.START.id], "end": request.read[page.END.id]}


def _history(request: Request, files: Uploads) -> Shown:
    if not (series := files.read("rates", market.read_rates)):
        return _NOTHING
    fit = market.fit_rates(series, request.read[page.MODEL.id], **_dates(request))
    has_curve = f.curve.is_given(request.values)
    shown = fits.history(fit, has_curve=has_curve, is_example=bool(files.examples))
    return shown, figures.history(fit)


def _curve(request: Request, files: Uploads) -> Shown:
    if not (curve := files.read("curve", market.read_curve, date=request.read[page.DATE.id])):
        return _NOTHING
    rates = request.question.endogenous.scenario.rates
    fit = market.fit_curve(curve, rates.sigma, rates.model)
    return fits.curve(fit, is_example=bool(files.examples)), figures.curve(fit)


def _check_not_mixed(files: Uploads) -> None:
    if 0 < len(files.examples) < len(files.cards):
        raise ScenarioError(
            "One of these files is still the simulated example, which has nothing to do with "
            "yours. Choose your own for it too, or switch off the option that needs it."
        )


def _quote(request: Request, _files: Uploads) -> Shown:
    read = request.read
    kind, unknown = read[page.QUOTED_AS.id], read[page.UNKNOWN.id]
    side = "exogenous" if unknown == "barrier" else read[page.SIDE.id]
    scenario, compounding = request.comparison.results[side].scenario, read[page.COMPOUNDING.id]
    if unknown == "barrier":  # It takes the match's place, so it goes with the user's recovery.
        scenario = request.question.exogenous.scenario
    value = read[page.QUOTES[kind].id] * (f.FACE if kind == "clean_price" else 1)
    quote = market.Quote(kind, value, int(compounding) if compounding.isdigit() else compounding)
    found = market.implied_by(scenario, quote, unknown, tolerance=request.question.tolerance)
    field, unit = _UNKNOWNS[unknown]
    # Matching would move the barrier, and the price with it.
    held: dict[str, Any] = {f.default.MATCH.id: []} if side == "exogenous" else {}
    if unknown != "barrier" and scenario.default.level is not None:
        held[f.default.BARRIER.id] = f"{f.FACE * scenario.default.level:.6g}"
        if request.question.by_recovery and (recovery := scenario.default.recovery):
            held[f.default.EXOGENOUS_RECOVERY.id] = f"{100 * recovery.rate:.6g}"
    title = f"{field.label} ({field.unit or 'per 100'})"
    return fits.implied(found, field, unit, held), figures.implied(
        found, side, title, field.scale / unit
    )


def _is_on_term(request: Request) -> bool:
    return bool(
        request.read[page.TASK.id] == "regression" and request.read[page.EQUATION.id] == "term"
    )


def _regression(request: Request, files: Uploads) -> Shown:
    fit = (_on_term if _is_on_term(request) else _on_equity)(request, files)
    if not fit:
        return _NOTHING
    results, tolerance = request.comparison.results, request.question.tolerance
    models = {side: market.predicted_slopes(result, tolerance) for side, result in results.items()}
    return fits.regression(fit, models), figures.regression(fit, models)


def _on_equity(request: Request, files: Uploads) -> market.SpreadRegression | None:
    spreads, rates, prices = files.read("spreads", market.read_spreads), None, None
    if joins := request.read[page.JOIN.id] == "own_files":
        rates, prices = (
            files.read("rates", market.read_rates),
            files.read("prices", market.read_prices),
        )
    if not spreads or (joins and not (rates and prices)):
        return None
    _check_not_mixed(files)
    return market.regress_spreads(spreads, rates, prices, **_dates(request))


def _on_term(request: Request, files: Uploads) -> market.SpreadRegression | None:
    name, found = request.read[page.LONG_COLUMN.id], []

    def with_long(reader: Callable[..., Any]) -> Callable[..., Any]:
        def read(content: bytes, **corrections: Any) -> Any:
            data = reader(content, **corrections)
            if long := read_long_rates(content, data.reading, name, corrections):
                found.append(long)
                return replace(data, reading=also_using(data.reading, long.name))
            return data

        return read

    spreads, rates = files.read("spreads", with_long(market.read_spreads), equity_column=""), None
    if joins := request.read[page.JOIN.id] == "own_files":
        rates = files.read("rates", with_long(market.read_rates))
    if not spreads or (joins and not rates):
        return None
    _check_not_mixed(files)
    if files.examples and not name:
        example = market.example_file("long_rates")
        long = market.read_rates(example.data)
        source = f"{example.description} The c in the file's description is for share returns."
    elif found:
        long, source = found[-1], f"The long yield is the column “{found[-1].name}”."
    else:
        wanted = (
            f"is called “{name}”" if name else f"names a tenor of {SHORTEST_YEARS} years or more"
        )
        raise ScenarioError(
            f"The term slope needs a long yield, but no column {wanted}. Add one to the file of "
            f"rates or of spreads, or type its name under “{page.LONG_COLUMN.label}”."
        )
    fit = market.regress_spreads(spreads, rates, long_rates=long, **_dates(request))
    return replace(fit, notes=(source, *fit.notes))


_TASKS: dict[str, Callable[[Request, Uploads], Shown]] = {
    "history": _history,
    "curve": _curve,
    "quote": _quote,
    "regression": _regression,
}


def panels(request: Request) -> dict[str, str]:
    # A user's own files would be sent and read twice, which can take longer than any bond.
    if request.is_slow() and not request.uploads.has_own:
        request.draft_first()
    task, controls = request.read[page.TASK.id], request.panels()
    try:
        result, charts = _TASKS[task](request, request.uploads)
    except ScenarioError as error:
        result, charts = fits.failure(str(error)), []
    shown: Props = {
        page.ABOUT: {
            "children": page.TERM_PURPOSE if _is_on_term(request) else page.PURPOSES[task]
        },
        page.FILES: {"children": request.uploads.cards},
        page.RESULT: {"children": [result] if result else []},
        **parts.showing(page.CHARTS, charts),
    }
    return controls | {"market": as_text(shown)}
