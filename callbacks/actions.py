"""What buttons ask of the server. An action changes values, and draws nothing."""

from __future__ import annotations

import datetime as dt
import logging
from collections.abc import Callable, Container
from contextlib import suppress
from typing import Any

from callbacks import (
    control_states,
    curves,
    exhibit_match,
    files,
    form,
    jobs,
    lessons,
    links,
    messages,
    terms,
    turns,
)
from callbacks.your_bond import files as your_files
from callbacks.your_bond.links import sparing_your_bond
from layouts import controls, shell
from layouts import fields as f
from layouts.fields.kinds import FormError, Values
from layouts.lessons import STEPS
from layouts.pages import papers, your_bond
from layouts.presets import ORIGIN, PRESETS
from layouts.uploads import EXAMPLES, HOLDINGS
from pricing import ScenarioError, exhibits
from pricing.market import example_file
from pricing.market.portfolio_example import example_holdings
from pricing.model.rates import equivalent_sigma

Outcome = dict[str, Any]  # any of: values to load, a notice, its answers, a download, a panel
_Action = Callable[[str, Values], Outcome]
_MOST_PROBLEMS = 8
_LONGEST_PROBLEM = 400  # characters; it may quote the file
_STRAIGHT_BOND = {
    f.rights.CALL.when.id: "never",
    f.rights.PUT.when.id: "never",
    f.bond.CONVERSION_RATIO.id: "0",
    f.firm.PAYOUT.id: "0",
    f.rates.MODEL.id: "vasicek",
    f.default.EXOGENOUS_BASIS.id: "host",
}
_SAVED_THE_SIDE_PANEL = (
    "The file restores this page, but the bond that it gives to bondscope price is that of the "
    "other pages. To make that yours, press Open on Compare and save again."
)
_log = logging.getLogger(__name__)


def _one_of(known: Container[str], subject: object) -> str:
    if not (isinstance(subject, str) and subject in known):
        raise messages.Malformed("the button")
    return subject


def _opened(found: links.Opened, what: str) -> Outcome:
    lines = [line[:_LONGEST_PROBLEM] for line in found.problems[:_MOST_PROBLEMS]]
    if more := len(found.problems) - len(lines):
        lines.append(f"And {more} more.")
    return {
        "values": found.values,
        "notice": lines and [f"{what} opened, except for this:", *lines],
    }


def _open_link(query: str, values: Values) -> Outcome:
    return (
        _opened(links.open_link(query), "The link") if query else {"values": shell.opening_values()}
    )


def _open_file(encoded: str, values: Values) -> Outcome:
    try:
        return _opened(files.open_file(messages.decoded(encoded)), "The file")
    except ScenarioError as error:
        cause = str(error)[:_LONGEST_PROBLEM]
        return {"notice": ["The file was not opened, and nothing has changed.", cause]}


def _reading_curve(opened: Callable[..., Outcome], *, again: bool = False) -> _Action:
    return lambda subject, values: opened(*messages.corrected_file(subject), values, again=again)


def _read_share_files(subject: str, values: Values) -> Outcome:
    return your_files.shares_opened(messages.checked_files(subject), values)


def _switch_terms(today: str, values: Values) -> Outcome:
    try:
        date = dt.date.fromisoformat(today)
    except ValueError:
        raise messages.Malformed("today's date") from None
    return {"values": terms.switched(values, date)}


def _open_exhibit(_subject: str, values: Values) -> Outcome:
    exhibit = exhibits.find(_one_of(papers.EXHIBIT.options, values[papers.EXHIBIT.id]))
    found = files.open_scenario(exhibit.dashboard_scenario)
    found.values[papers.EXHIBIT.id] = exhibit.id
    found.values.update(exhibit_match.by_recovery(found.values))
    return _opened(found, "The exhibit's bond")


def _save(_subject: str, values: Values) -> Outcome:
    file = {"name": "bondscope-scenario.json", "type": "application/json"}
    notice = [_SAVED_THE_SIDE_PANEL] * (values[shell.PAGE] == your_bond.PAGE.id)
    return {"download": file | {"text": files.save(values)}, "notice": notice}


def _save_example(kind: str, _values: Values) -> Outcome:
    if kind == HOLDINGS:
        name, data = "made_up_holdings.csv", example_holdings()
    else:
        name, _, data = example_file(_one_of(EXAMPLES, kind))
    return {"download": {"name": name, "type": "text/csv", "text": data.decode()}}


def _preset(name: str, values: Values) -> Outcome:
    chosen = _one_of(PRESETS, name or values[shell.PRESET])
    leaves = {shell.PAGE: shell.FIRST_PAGE.id} if values[shell.PAGE] == "learn" else {}
    return {
        "values": PRESETS[chosen].values
        | {shell.PRESET: chosen, shell.LESSON: "", shell.TITLE: "", ORIGIN: ""}
        | leaves
    }


def _pin(_subject: str, values: Values) -> Outcome:
    if values.get(shell.PINNED):
        return {"values": {shell.PINNED: None}}
    form.read_question(values)
    return {"values": {shell.PINNED: f.scenario_in(values)}}


def _lesson(step: str, values: Values) -> Outcome:
    ended = {shell.LESSON: "", shell.PAGE: "learn", shell.PINNED: None}
    return {"values": lessons.values_at(_one_of(STEPS, step)) if step else ended}


def _rescale_sigma(_subject: str, values: Values) -> Outcome:
    """The rate model has just changed; keep the volatility of today's rate."""
    model = _one_of(f.rates.MODEL.options, values[f.rates.MODEL.id])
    before = {**values, f.rates.MODEL.id: "vasicek" if model == "cir" else "cir"}
    with suppress(FormError):  # The bad box gets its own message.
        sigma = f.rates.VOLATILITY.read(before)
        level = f.rates.FACTOR if f.curve.is_given(values) else f.rates.SHORT_RATE
        rate = level.read({level.id: values[level.id]})
        rescaled = f.rates.VOLATILITY.scale * equivalent_sigma(sigma, rate, model)
        return {"values": {f.rates.VOLATILITY.id: f"{rescaled:.4g}"}}
    return {}


def _make_straight(_subject: str, values: Values) -> Outcome:
    switches = values[f.rates.MODEL.id] == "cir"
    rescaled = _rescale_sigma("", {**values, **_STRAIGHT_BOND}) if switches else {}
    return {"values": _STRAIGHT_BOND | rescaled.get("values", {})}


_ACTIONS: dict[str, _Action] = {
    "open_link": _open_link,
    "open_file": _open_file,
    papers.OPEN: _open_exhibit,
    "save": _save,
    "save_example": _save_example,
    "preset": _preset,
    "pin": _pin,
    "lesson": _lesson,
    "open_curve": _reading_curve(curves.opened),
    "reread_curve": _reading_curve(curves.opened, again=True),
    "open_your_curve": _reading_curve(your_files.curve_opened),
    "reread_your_curve": _reading_curve(your_files.curve_opened, again=True),
    "read_share_files": _read_share_files,
    "switch_terms": _switch_terms,
    "rescale_sigma": _rescale_sigma,
    controls.MAKE_STRAIGHT: _make_straight,
}


def act(message: object) -> Outcome:
    """Always answers, because the browser holds its requests until it has heard back."""
    try:
        name, subject, values = messages.checked_action(message)
        with jobs.tracking(None):  # Some read a file.
            outcome = _ACTIONS[_one_of(_ACTIONS, name)](subject, values)
        if "values" in outcome and name != "open_link":
            outcome["values"] = sparing_your_bond(outcome["values"])
    except jobs.Cancelled:
        outcome = {}
    except (messages.Malformed, turns.Busy) as error:
        outcome = {"notice": [str(error)]}
    except FormError as error:
        outcome = {"notice": [f"First correct: {control_states.labels(f.INPUTS, error.messages)}."]}
    except Exception:
        _log.exception("Could not do what a button asked")
        outcome = {"notice": ["That failed, and nothing has changed. The server's log says why."]}
    return outcome | {"number": messages.number_of(message)}
