"""A user's file as it was understood, and the menus that correct that."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html

from layouts import parts
from layouts.controls import action
from pricing.market import AmbiguousInput, Reading
from pricing.market.reading.reading import CHOICES, CURVE_CHOICES

EXAMPLES = {
    "rates": "Rate history",
    "curve": "Yield curve",
    "prices": "Share prices",
    "spreads": "Spreads or yields",
}
# Your bond holds its own files of these kinds, and has no example of them.
OWN = {"your_prices": "prices", "your_rates": "rates"}
HOLDINGS, HOLDINGS_CURVE = "holdings", "holdings_curve"  # the Portfolio page's
_KINDS = OWN | {HOLDINGS_CURVE: "curve"}
NAMES = EXAMPLES | {slot: EXAMPLES[kind] for slot, kind in _KINDS.items()} | {HOLDINGS: "Holdings"}
# For each correction that applies: its choices, and what was found.
Offers = dict[str, tuple[Sequence[str], object]]
_WORDS = {
    **{"\t": "tab", ",": "comma", ".": "point", ";": "semicolon"},
    **{"dmy": "day first", "mdy": "month first", "ymd": "year first"},
}


def _menu(
    slot: str, option: str, choices: Sequence[str], chosen: str | None, found: object
) -> html.Label:
    """`assets/uploads.js` hears the change. `found` is what the reader takes if left alone."""
    own = "Choose…" if found is None else f"Automatic: {worded(str(found))}"
    entries = [html.Option("Automatic" if chosen else own, value="", selected=not chosen)]
    entries += [html.Option(worded(each), value=each, selected=each == chosen) for each in choices]
    marks: dict[str, Any] = {"data-slot": slot, "data-option": option}
    return html.Label([worded(option).capitalize(), html.Select(entries, **marks)])


def worded(name: str) -> str:
    return _WORDS.get(name, name.replace("_", " "))


def _choices(slot: str) -> Mapping[str, Sequence[str]]:
    return CURVE_CHOICES if slot == "curve" else CHOICES


def _offers(slot: str, reading: Reading) -> Offers:
    offers: Offers = {}
    if reading.sheets[1:]:
        offers["sheet"] = (reading.sheets, reading.sheet)
    if reading.columns[1:] and (slot != "curve" or reading.column in reading.columns):
        offers["column"] = (reading.columns, reading.column)
    offers |= {name: (_choices(slot)[name], found) for name, found in reading.conventions}
    if reading.unit in CHOICES["unit"]:
        offers["unit"] = (CHOICES["unit"], reading.unit)
    if reading.date_order:
        offers["date_order"] = (CHOICES["date_order"], reading.date_order)
    offers["decimal_mark"] = (CHOICES["decimal_mark"], reading.decimal_mark)
    if "daily" not in (reading.frequency or "daily") and slot != "curve":
        offers["timing"] = (CHOICES["timing"], "as the file suggests")
    if slot == "spreads":
        offers["kind"] = (CHOICES["kind"], "by its name")
        offers |= {
            f"{name}_column": (reading.columns, "by its name") for name in ("rate", "equity")
        }
        if reading.label_columns:
            offers["group_column"] = (reading.label_columns, "one group")
    return offers


def _summary(reading: Reading) -> str:
    span = f"{reading.first_date} to {reading.last_date}" if reading.first_date else ""
    facts = [reading.column, reading.unit, reading.frequency, span]
    facts.append(f"rows used {reading.rows_used:,}, skipped {len(reading.skipped):,}")
    if reading.unused_columns:
        facts.append(f"columns left out {len(reading.unused_columns):,}")
    return " · ".join(fact for fact in facts if fact)


def _details(reading: Reading) -> list[Any]:
    rows = [[str(line), key, cell, f"{value:.6g}"] for line, key, cell, value in reading.first_rows]
    return [
        html.Ul([html.Li(line) for line in reading.notes], className="prose"),
        parts.table(("Line", "Date or tenor", "In the file", "Read as"), rows, words=(1,)),
    ]


def menus(slot: str, offers: Offers, corrections: Mapping[str, str]) -> html.Div:
    # A correction that led to an error must stay in view, so that it can be undone.
    known = _choices(_KINDS.get(slot, slot))
    made = {name: (known.get(name, [chosen]), "") for name, chosen in corrections.items()}
    return html.Div(
        [
            _menu(slot, name, each, corrections.get(name), found)
            for name, (each, found) in (offers | made | offers).items()
        ],
        className="corrections",
    )


def card(
    slot: str,
    source: str,
    corrections: Mapping[str, str],
    outcome: Reading | ValueError,
    *,
    is_example: bool,
) -> html.Section:
    buttons = [action("Choose your file…" if is_example else "Change file…", "upload", slot)]
    buttons.append(
        action("Download it", "save_example", slot)
        if is_example
        else action("Remove", "forget", slot)
    )
    heading = html.Header(
        [html.P([html.B(f"{NAMES[slot]}. "), source]), html.Div(buttons, className="tools")]
    )
    offers = _offers(_KINDS.get(slot, slot), outcome) if isinstance(outcome, Reading) else {}
    if isinstance(outcome, AmbiguousInput):
        offers[outcome.option] = (outcome.choices, None)
    choices = menus(slot, offers, corrections)
    if isinstance(outcome, Reading):
        preview = html.Details(
            [html.Summary(_summary(outcome)), choices, *_details(outcome)],
            open=slot not in _KINDS and (not is_example or slot == "spreads"),
        )
        cautions = [html.P(line, className="warning") for line in outcome.warnings]
        return html.Section([heading, preview, *cautions], className="upload")
    words = outcome.question if isinstance(outcome, AmbiguousInput) else str(outcome)
    return html.Section(
        [heading, html.P(words, className="warning", role="alert"), choices], className="upload"
    )
