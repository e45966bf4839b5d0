"""The server's answer to the Portfolio page.

It holds all that the page can do next, the downloads included, so the server keeps nothing of a
user's list: it is not cached or logged, and a job's status has only its share done.
"""

from __future__ import annotations

import base64
import logging
import traceback
from collections.abc import Mapping
from typing import Any

import orjson
from dash import html
from flask import Flask, Response, request

from callbacks import jobs, messages, turns
from callbacks.cache import cache, cached, key_for
from callbacks.portfolio import opening
from callbacks.portfolio.inputs import Curve, Inputs, Unreadable
from callbacks.request import as_text
from layouts import parts
from layouts.fields.kinds import Field
from layouts.figures.portfolio import figures
from layouts.markup import filled
from layouts.pages import portfolio as page
from layouts.portfolio import grid, reading, summary
from layouts.portfolio import inputs as f
from layouts.text import counted, day
from pricing import ScenarioError, progress
from pricing.market import Portfolio, analyse_portfolio

ROUTE = "/_portfolio"
_FAILED = "Bondscope failed on this list. The server's log says where."
_OUT_OF_TIME = (
    f"This was stopped after {jobs.LONGEST_MINUTES} minutes. For a list this long, run the command "
    "bondscope portfolio, which uses every core."
)
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_log = logging.getLogger(__name__)


def attach(server: Flask) -> None:
    @server.post(ROUTE, endpoint=ROUTE)
    def respond() -> Response:
        body = orjson.dumps(answer(request.get_json()))
        return Response(body, mimetype="application/json", headers={"Cache-Control": "no-store"})


def answer(message: object) -> dict[str, Any]:
    """A `status` that says why there is no answer, or else a `panel` and what goes with it.

    Asked for a `draft`, it leaves out what needs the curve, and says in `draft` what is to come.
    """
    try:
        asked = messages.checked_portfolio(message)
        with jobs.tracking(asked["job"]):
            return _answer(Inputs(asked["inputs"], asked["files"]), is_draft=asked["draft"])
    except jobs.Cancelled:
        return {"status": "Cancelled."}
    except jobs.OutOfTime:
        return {"status": _OUT_OF_TIME}
    except (messages.Malformed, ScenarioError, turns.Busy) as error:
        return {"status": str(error)}
    except Exception as error:
        # An exception's own words may quote the file.
        where = "".join(traceback.format_tb(error.__traceback__))
        _log.error("Could not answer for a portfolio: %s at\n%s", type(error).__name__, where)
        return {"status": _FAILED}


def _answer(inputs: Inputs, *, is_draft: bool) -> dict[str, Any]:
    try:
        if inputs.name is None and not inputs.errors:
            typed = {field.id: value for field, value in inputs.read.items()}
            key = key_for("portfolio", repr((typed, inputs.has_curve)))
            if cache.has(key) or not is_draft:
                return cached(key, lambda: _priced(inputs, is_draft=False))
        turns.take()
        return _priced(inputs, is_draft=is_draft)
    except Unreadable as problem:
        said = [
            html.P([html.B(f"{field.label}. "), text], className="no-answer", role="alert")
            for field, text in problem.errors.items()
        ]
        shown = {page.HEADING: summary.heading(inputs.name), page.PROBLEMS: [*said, problem.card]}
        hidden = {page.ANSWER: {"hidden": True}}
        return {"panel": as_text(filled(shown) | hidden | _boxes(problem.errors))}


def _boxes(errors: Mapping[Field, str], settlement: str = "") -> dict[str, Any]:
    looks = {f"{x.id}-field": {"className": "field" + " mistaken" * (x in errors)} for x in f.ALL}
    return looks | {f.SETTLEMENT.id: {"placeholder": settlement}}


def _priced(inputs: Inputs, *, is_draft: bool) -> dict[str, Any]:
    with progress.stage(0, 0.02):
        holdings = inputs.holdings()
        curve = inputs.curve(holdings.settlement)
    is_draft = is_draft and curve is not None
    with progress.stage(0.02, 0.96):
        portfolio = analyse_portfolio(
            holdings,
            curve=curve.block if curve and not is_draft else None,
            non_default_spread=inputs.non_default,
            workers=1,  # The server's processes are the operator's to choose.
        )
    reply = {
        "panel": _panel(inputs, portfolio, curve, is_draft=is_draft),
        "table": grid.table(portfolio),
        "source": inputs.name or "the made-up portfolio",
        "caption": _caption(inputs, portfolio, curve),
        "opening": {
            "shared": opening.shared(holdings.settlement, curve, inputs.read.get(f.NON_DEFAULT)),
            "rows": {
                str(row.holding.line): opening.own(row) for row in progress.polling(portfolio.rows)
            },
        },
    }
    if is_draft:
        return reply | {"draft": f"Pricing default for {counted(len(portfolio.rows), 'bond')}"}
    with progress.stage(0.96, 1):
        return reply | {"downloads": _downloads(portfolio, is_example=inputs.name is None)}


def _panel(inputs: Inputs, portfolio: Portfolio, curve: Curve | None, *, is_draft: bool) -> str:
    totals, holdings = portfolio.totals(), portfolio.holdings
    warnings = [*(curve.warnings if curve else ()), *portfolio.warnings]
    if inputs.name is None and inputs.has_curve:
        warnings.insert(0, "Your curve is for your own list. The example stays on its own.")
    about = reading.in_brief(holdings, curve.about if curve else None)
    shown = {
        page.HEADING: summary.heading(inputs.name, about),
        page.PROBLEMS: None,
        page.FIGURES: [summary.figures(portfolio), summary.finding(totals)],
        page.CAUTIONS: reading.cautions(warnings),
        page.RISK: summary.risk(
            totals, inputs.non_default, has_curve=curve is not None, is_draft=is_draft
        ),
        page.TOTALS: summary.groups(portfolio),
        page.READING: [reading.section(portfolio, inputs.corrections), curve and curve.card],
    }
    return as_text(
        filled(shown)
        | {page.ANSWER: {"hidden": False}}
        | parts.showing(page.CHARTS, figures(portfolio.rows))
        | _boxes({}, day(holdings.settlement))
    )


def _caption(inputs: Inputs, portfolio: Portfolio, curve: Curve | None) -> dict[str, Any]:
    """For a chart's download and the report."""
    pairs = [("List", inputs.name)] if inputs.name else []
    pairs += [("Settlement", day(portfolio.holdings.settlement))]
    if curve:
        rest = f.NON_DEFAULT.described(inputs.non_default)
        pairs += [("Curve", curve.about), ("Non-default spread", rest)]
    return {"Portfolio" if inputs.name else summary.EXAMPLE: pairs}


def _downloads(portfolio: Portfolio, *, is_example: bool) -> dict[str, dict[str, str]]:
    stem = "bondscope-made-up-portfolio" if is_example else "bondscope-portfolio"
    files = {
        "csv": ("text/csv", portfolio.to_csv().encode("utf-8-sig")),  # Excel needs the mark.
        "xlsx": (_XLSX, portfolio.to_xlsx()),
    }
    return {
        suffix: {"name": f"{stem}.{suffix}", "type": kind, "data": base64.b64encode(data).decode()}
        for suffix, (kind, data) in files.items()
    }
