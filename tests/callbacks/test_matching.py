"""Prices stay matched as a main slider goes from end to end."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from app import server
from callbacks import actions, form, links
from layouts import fields as f
from layouts import shell
from layouts.presets import PRESETS
from pricing import exhibits
from pricing.analytics.comparison import compare


def exhibit_values(name):
    with server.app_context():
        values = shell.opening_values() | {"exhibit": name}
        return actions.act({"number": 1, "name": "open_exhibit", "subject": "", "values": values})[
            "values"
        ]


def at(values, field, x):
    return compare(replace(form.read_question(values | {field.id: f"{x:.6g}"}), tolerance=1e-3))


def sliders(values):
    return [field for field in f.MAIN if field.id not in f.switched_off(values)]


@pytest.mark.parametrize("field", sliders(f.opening_scenario()), ids=lambda field: field.id)
def test_on_the_opening_bond_nothing_jumps(field):
    """A jump would outlast the halving of its step, and a steep stretch does not."""

    @cache
    def figures(x):
        found = at(f.opening_scenario(), field, x)
        assert found.is_matched
        right = found.exogenous
        return (
            10 * right.scenario.default.level,
            right.effective_duration,
            10 * right.default_probability,
        )

    def change(step):
        return np.abs(np.subtract(*map(figures, step))).max()

    step = max(pairwise(np.linspace(*field.slider, 41)), key=change)
    for _ in range(4):
        step = max(pairwise(np.linspace(*step, 3)), key=change)
    assert change(step) < 0.2


@pytest.mark.parametrize("name", [name for name in PRESETS if name != "several_assets"])
def test_every_preset_is_matched_at_each_end_unless_its_shares_are_in_the_way(name):
    for field in sliders(values := PRESETS[name].values):
        for end in field.given(values).slider:
            found = at(values, field, end)
            assert found.is_matched or "holders' shares" in found.why_unmatched, field.id


@pytest.mark.parametrize("name", [x.id for paper in exhibits.papers() for x in paper.exhibits])
def test_an_exhibit_opens_matched_or_with_its_own_rule_and_default_costs_something(name):
    question = form.read_question(exhibit_values(name))
    if not question.match:
        own = exhibits.find(name).dashboard_scenario.to_dict()
        assert own.get("compare", own)["default"]["rule"] != "endogenous"
        return
    found = compare(replace(question, tolerance=1e-3))
    assert found.is_matched
    assert found.exogenous.spread > 5e-5 or found.exogenous.default_probability < 0.01


def test_a_released_link_still_matches_by_the_barrier():
    found = compare(form.read_question(links.open_link("v=1").values))
    rule = found.exogenous.scenario.default
    assert (round(rule.level, 4), rule.recovery.rate) == (0.9587, 0.6)
