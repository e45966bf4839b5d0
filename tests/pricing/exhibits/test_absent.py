"""Each figure and table that a paper prints is recomputed, or is listed with a reason."""

import re
from pathlib import Path

import pytest

from pricing.exhibits import papers


def numbered(kind, *numbers):
    return [f"{kind} {number}" for number in numbers]


# From the papers' captions.
PRINTED = {
    "acharya-carpenter": ["Table 1", *numbered("Figure", 1, 2, 3, 4, 5, "6A", "6B", 7, 8)],
    "castillo": ["Table 1", *numbered("Figure", *range(1, 6))],
    "child": [*numbered("Table", *range(1, 17)), *numbered("Figure", 5.1, *range(1, 18))],
    "schoebel": numbered("Figure", *range(1, 5)),
    "wong-hodges": numbered("Exhibit", *range(1, 15)),
}
every_paper = pytest.mark.parametrize("paper", papers(), ids=lambda paper: paper.id)


def spelled_out(label):
    if run := re.fullmatch(r"(\w+)s (\d+) (?:to|and) (\d+)", label):
        return numbered(run[1], *range(int(run[2]), int(run[3]) + 1))
    return [label]


@every_paper
def test_each_printed_exhibit_is_either_recomputed_or_listed_as_absent(paper):
    absent = [each for label in paper.absent for each in spelled_out(label)]
    assert sorted([each.label for each in paper.exhibits] + absent) == sorted(PRINTED[paper.id])


@every_paper
def test_the_docs_list_what_is_absent(paper):
    text = (Path(__file__).parents[3] / "docs" / "validation.md").read_text(encoding="utf-8")
    rows = [row for row in text.splitlines() if row.startswith(f"| {paper.name.split(' (')[0]} |")]
    assert rows
    assert [label for label in paper.absent if not any(label in row for row in rows[1:])] == []
