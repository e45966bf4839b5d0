"""Links and files that release 0.1.0 wrote open whole, and its routes still answer.

That release wrote everything in `release/`. Add to the folder, but never change what it holds.
"""

import base64
import json
from pathlib import Path

import pytest

from app import server
from callbacks import form
from pricing import Scenario
from tests.callbacks.asking import act

FOLDER = Path(__file__).with_name("release")
RELEASE = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


def released_part(values, expected):
    """Without the controls that were added since."""
    return {
        name: released_part(values[name], held) if isinstance(held, dict) else values[name]
        for name, held in expected.items()
    }


@pytest.mark.parametrize("source", ["link", "file"])
@pytest.mark.parametrize("name", RELEASE["cases"])
def test_a_released_link_or_file_opens_as_the_same_view_of_the_same_bonds(name, source):
    case, saved = RELEASE["cases"][name], (FOLDER / f"{name}.json").read_bytes()
    subject = case["link"] if source == "link" else base64.b64encode(saved).decode()
    outcome = act(f"open_{source}", subject)
    assert outcome["notice"] == []
    expected = RELEASE["base"] | case["values"]
    assert released_part(outcome["values"], expected) == expected
    question = form.read_question(outcome["values"], in_money=True)
    assert question.endogenous.scenario == Scenario.from_dict(case["endogenous"])
    assert question.exogenous.scenario == Scenario.from_dict(case["exogenous"])
    assert [question.endogenous.engine, question.exogenous.engine] == case["engines"]
    assert (question.match, question.tolerance) == (case["match"], case["tolerance"])


def test_every_released_route_still_takes_its_methods():
    routes = {rule.rule: rule.methods for rule in server.url_map.iter_rules()}
    for path, methods in RELEASE["routes"].items():
        assert routes[path] >= set(methods), path
