"""Moving the scenario's controls, one or two at a time, and reading a figure at each point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from callbacks import form, refusals, terms
from callbacks.cache import cached, key_for
from layouts import fields as f
from layouts.fields.kinds import FormError, Number, Values
from pricing import ScenarioError
from pricing.analytics import outputs
from pricing.analytics.comparison import Comparison, Question, compare
from pricing.analytics.curves import maturities_near
from pricing.analytics.outputs import Output
from pricing.analytics.sweep import Readings, Resolution, Sweep, sweep
from pricing.numerics.arrays import Floats
from pricing.numerics.lazy import lazy

Point = Mapping[Number, float]  # in screen units


@dataclass(frozen=True)
class Sweeper:
    values: Values
    today: Comparison
    output: str
    matches_again: bool

    @lazy
    def dated_sliders(self) -> dict[Number, float]:
        return terms.as_sliders(self.values, self.today.endogenous.scenario)

    def now(self, field: Number) -> float:
        if field in self.dated_sliders:
            return self.dated_sliders[field]
        if field is f.default.BARRIER:
            return f.FACE * (self.today.exogenous.scenario.default.level or 0.0)
        return float(field.scale * field.read(self.values))

    def points(self, field: Number, count: int) -> Floats:
        """About `count` values across the slider, today's among them."""
        scaled, now = field.given(self.values), self.now(field)
        low, high = scaled.slider or (now, now)
        even = np.linspace(min(low, now), max(high, now), count)
        scenario = self.today.endogenous.scenario
        if field is f.firm.VALUE:
            even = np.geomspace(even[0], even[-1], count)
        if field is f.terms.MATURITY and not scenario.schedule.pays_continuously:
            # Other maturities would move every coupon date, and put a sawtooth in the curve.
            period = scenario.schedule.period
            even = now + period * np.ceil((even - now) / period - 1e-9)
            even = np.array([scenario.years_to(x) for x in maturities_near(scenario, even)])
        else:
            even = np.round(even / scaled.step) * scaled.step
        nearest = np.abs(even - now).argmin()
        return np.union1d(np.delete(even, nearest) if 0 < nearest < even.size - 1 else even, [now])

    def allowed(self, field: Number) -> Floats:
        """The lowest and highest values that can be typed."""
        return np.multiply(field.scale, field.given(self.values).allowed)

    def read(self, points: Sequence[Point], resolution: Resolution | None) -> Sweep:
        asked = [self._question(point) for point in points]
        questions, unmoved = [each for each in asked if isinstance(each, Question)], self._unmoved
        found = sweep(questions, self.today, unmoved, self.output, self._readings, resolution)
        priced = iter(found.points)
        return found._replace(
            points=[next(priced) if isinstance(each, Question) else each for each in asked]
        )

    @property
    def _unmoved(self) -> Question:
        return self._holding_match(self.today.question)

    def _holding_match(self, question: Question) -> Question:
        if self.matches_again or not question.match:
            return question
        return outputs.holding_match(question, self.today)

    def _question(self, point: Point) -> Question | Readings:
        """Or the gap that stands for inputs that are refused."""
        moved = {field.id: f"{value:z.12g}" for field, value in point.items()}
        if f.firm.ASSET_COUNT in point:
            # Several assets have no barrier, and one line must not change its rule midway.
            moved[f.default.EXOGENOUS_RULE.id] = "cash_flow"
        try:
            moved |= terms.moved(self.values, self.today.endogenous.scenario, point)
            question = form.read_question({**self.values, **moved})
            question = replace(question, tolerance=self.today.question.tolerance)
            if f.default.BARRIER in point and not question.by_recovery:
                return replace(question, match=False)
            return self._holding_match(question)
        except (FormError, ScenarioError) as error:
            return self._gap(error)

    def _readings(self, level: int | None, question: Question) -> Readings:
        key = key_for("readings", question.to_json(), self.output, str(level))
        try:
            with refusals.while_pricing():
                return cached(key, lambda: outputs.readings(compare(question, level), self.output))
        except (FormError, ScenarioError) as error:
            return self._gap(error)

    def _gap(self, error: FormError | ScenarioError) -> Readings:
        reason = next(iter(error.messages.values())) if isinstance(error, FormError) else error
        first_sentence = str(reason).split(". ")[0].rstrip(".") + "."
        return dict.fromkeys(self.today.results, Output(np.nan, first_sentence))
