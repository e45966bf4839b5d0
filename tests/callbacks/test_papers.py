"""The Papers page."""

import pytest

from tests.callbacks.asking import Answer, values


@pytest.mark.parametrize(
    ("exhibit", "words"),
    [
        ("child-figure-1", ["Not recomputed from Child", "Figures 8 to 16", "licensed"]),
        ("schoebel-figure-1", ["Every figure and table"]),
    ],
)
def test_the_page_says_what_is_absent(exhibit, words):
    findings = Answer(values(page="papers", exhibit=exhibit)).text("exhibit-findings")
    assert [each for each in words if each not in findings] == []
