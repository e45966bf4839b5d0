"""One state of the controls, and the cached work that pages ask of it."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import orjson

from callbacks import control_states, form, refusals
from callbacks.cache import cache, cached, key_for
from callbacks.control_states import Props
from callbacks.uploads import Uploads
from layouts import description, fields, shell
from layouts.fields.kinds import FormError, Values
from pricing import engines, progress
from pricing.analytics.comparison import Comparison, Question, compare
from pricing.model.contract import Default
from pricing.model.rights import decides_continuously
from pricing.numerics.lazy import lazy
from pricing.progress import in_stages

DRAFT_TOLERANCE = 2e-3
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_Part = TypeVar("_Part")


def as_text(props: Mapping[str, object]) -> str:
    """The browser skips a panel whose text has not changed.

    Dash copies a whole reply for each of these characters that it must escape, and widens it if
    any is not ASCII. Escaping them here, once, halves the time of a cached update.
    """
    text = orjson.dumps(
        props, default=lambda part: part.to_plotly_json(), option=orjson.OPT_SERIALIZE_NUMPY
    ).decode()
    if not text.isascii():
        text = _NOT_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], text)
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("/", "\\u002f")


def _compared(question: Question) -> Comparison:
    with refusals.while_pricing():
        return compare(question)


def solved(question: Question) -> Comparison:
    return cached(key_for("comparison", question.to_json()), lambda: _compared(question))


def is_simulated(question: Question) -> bool:
    sides = (question.endogenous, question.exogenous)
    return any(engines.able_engines(s.scenario, s.engine)[0] == "simulation" for s in sides)


class Request:
    def __init__(self, message: Mapping[str, Any]) -> None:
        values: Values = message["values"]
        self.values, self.is_draft = values, False
        self.is_settled, self._was_slow = bool(message.get("settled")), bool(message.get("slow"))
        self.uploads = Uploads(message.get("files") or {})
        self.page = shell.PAGES.get(str(values.get(shell.PAGE)), shell.FIRST_PAGE)
        self.shown = (*fields.INPUTS, *self.page.fields)
        self.off = fields.switched_off(values, self.shown)

    @lazy
    def read(self) -> dict[str, Any]:
        """Every control in view, so that all mistakes are reported together."""
        return fields.read(self.shown, self.values, self.off)

    @lazy
    def question(self) -> Question:
        return form.question_from(self.read, self.values, self.off)

    @lazy
    def tolerance(self) -> float:
        """That of the final answer, in a draft too."""
        return form.question_from(self.read, self.values, self.off).tolerance

    @lazy
    def comparison(self) -> Comparison:
        return cached(key_for("comparison", self._text), lambda: _compared(self.question))

    @lazy
    def pinned_values(self) -> Values | None:
        pinned = self.values.get(shell.PINNED)
        with suppress(FormError):  # Links and files are checked as they are opened.
            if isinstance(pinned, dict) and form.read_question(pinned):
                return pinned
        return None

    @lazy
    def pinned(self) -> Comparison | None:
        with progress.stage(0, 0), suppress(FormError):  # It is no fault of the controls in view.
            return solved(form.read_question(self.pinned_values)) if self.pinned_values else None
        return None

    @lazy
    def solved_rule(self) -> Default | None:
        # Apart from the comparison, which is slow to unpack.
        return cached(key_for("rule", self._text), lambda: [self.comparison.solved_rule])[0]

    def is_slow(self) -> bool:
        question = self.question
        is_hard = decides_continuously(question.endogenous.scenario) or is_simulated(question)
        return (self._was_slow or is_hard) and not cache.has(key_for("comparison", self._text))

    def draft_first(self) -> None:
        """A slow answer comes first as a draft, so that the charts keep up with a drag."""
        if not self.is_settled:
            self.question = replace(self.question, tolerance=DRAFT_TOLERANCE)
            self._text, self.is_draft = self.question.to_json(), True

    @lazy
    def _text(self) -> str:
        return self.question.to_json()

    def _key(self, name: str, options: tuple[object, ...]) -> str:
        return key_for(name, self._text, str(self.pinned_values), *map(str, options))

    def has(self, name: str, *options: object) -> bool:
        return bool(cache.has(self._key(name, options)))

    def cached_by_values(self, name: str, compute: Callable[[], _Part]) -> _Part:
        """A final answer that depends on the controls alone, found without reading them."""
        key = key_for(name, repr(self.values))
        found: _Part | None = None if self.is_draft else cache.get(key)
        if found is None:
            found = compute()
            if not self.is_draft:
                cache.set(key, found)
        return found

    def panels(self, **recipes: tuple[Any, ...]) -> dict[str, str]:
        """Each recipe is a function, then its arguments after this request.

        A panel is cached on those arguments, the question and the pinned baseline, so it may
        read nothing else from the request. The state of the controls comes with the panels.
        """
        with progress.stage(0, share := 1 / (1 + len(recipes))):
            rule = self.solved_rule
        states = control_states.when_priced(self.shown, self.values, self.off, self.question, rule)
        said = description.texts(self.question.endogenous.scenario, self.values)
        states |= {name: {"children": text} for name, text in said.items()}
        with progress.stage(share, 1):
            texts = in_stages(list(recipes), lambda name: self._panel(name, *recipes[name]))
        return {"controls": as_text(states), **dict(zip(recipes, texts, strict=True))}

    def _panel(self, name: str, build: Callable[..., Props], *options: object) -> str:
        return cached(self._key(name, options), lambda: as_text(build(self, *options)))
