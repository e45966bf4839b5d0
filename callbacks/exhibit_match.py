"""How an exhibit's bond is matched when it opens in the dashboard."""

from __future__ import annotations

from callbacks import form
from callbacks.request import solved
from layouts import fields as f
from layouts.fields.kinds import Values
from pricing.analytics.outputs import default_boundary
from pricing.engines.solution import firm_to_face

_HIGHEST_SHARE = 0.85  # of the firm's value: a barrier nearer than this is about to be hit


def by_recovery(values: Values) -> dict[str, str]:
    """At the barrier that the exhibit's own recovery implies, or else where shareholders give up.

    Most papers recover the whole firm, and no barrier that recovers the whole host matches that.
    """
    if not (question := form.read_question(values)).match:
        return {}
    found = solved(question)
    scenario = found.endogenous.scenario
    if (level := found.exogenous.scenario.default.level) is None or not found.is_matched:
        chosen = default_boundary(found.endogenous) or scenario.debt_face
        level = min(chosen / scenario.debt_face, _HIGHEST_SHARE * firm_to_face(scenario))
    return {f.default.MATCH_BY.id: "recovery", f.default.BARRIER.id: f"{f.FACE * level:.4g}"}
