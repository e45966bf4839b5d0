"""What every exhibit must satisfy. A paper's test file reads:

    @every_exhibit(PAPER)
    def test_the_exhibit_reproduces_as_stated(exhibit):
        check_exhibit(exhibit)

Its other tests call `computed(exhibit_id)`, which solves each exhibit once in a test run.
"""

import pickle
from functools import cache

import numpy as np
import pytest

from pricing import Scenario
from pricing.exhibits import find


def every_exhibit(paper):
    return pytest.mark.parametrize("exhibit", paper.exhibits, ids=lambda exhibit: exhibit.id)


@cache
def computed(exhibit_id):
    return pickle.loads(pickle.dumps(find(exhibit_id).compute()))


def faults(exhibit, found):
    """Every way in which `found` departs from what `exhibit` states."""
    yield from found.missed
    if not (found.checks or found.verdicts):
        yield "It has neither a printed value nor a claim."
    for claim, verdict in zip(exhibit.claims, found.verdicts, strict=True):
        if verdict.holds == bool(claim.fails_because):
            yield f"The claim unexpectedly {'holds' if verdict.holds else 'fails'}: {claim.text}"
    for check in found.checks:
        values = f"{check.label}: printed {check.printed}, recomputed {check.recomputed}"
        if check.is_within != check.expected_within:
            yield f"{values}, {'inside' if check.is_within else 'outside'} {check.allowance:g}."
        if not (check.matches_every_digit or check.note):
            yield f"{values}, with no note on the difference."
    for panel in found.panels:
        for series in panel.series:
            if not np.isfinite(series.y).any():
                yield f"{series.name} in panel {panel.key} is empty."


def check_exhibit(exhibit):
    found = list(faults(exhibit, computed(exhibit.id)))
    assert not found, "\n".join(found)
    opened = exhibit.dashboard_scenario
    assert Scenario.from_json(opened.to_json()) == opened
