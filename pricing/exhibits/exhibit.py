"""A paper, and each figure or table of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pricing.exhibits.case import Case, Changes, changed
from pricing.exhibits.claims import Claim
from pricing.exhibits.computed import Computed
from pricing.exhibits.panels import Kind
from pricing.model.scenario import Scenario
from pricing.progress import in_stages, never_backwards


@dataclass(frozen=True, kw_only=True)
class Exhibit:
    """`id` appears in links, so it never changes. `label` is the paper's, such as "Figure 3".

    `changes` apply to every panel, and `opens_with` only to the scenario that the dashboard
    opens. An exhibit that compares two default rules gives the other there, as
    ``{"compare": {"default": {...}, "match": False}}``.
    """

    id: str
    label: str
    title: str
    description: str
    scenario: Scenario
    panels: Sequence[Kind]
    claims: Sequence[Claim] = ()
    changes: Changes = field(default_factory=dict)
    opens_with: Changes = field(default_factory=dict)

    def __post_init__(self) -> None:
        for names in (
            [panel.key for panel in self.panels],
            *([line.name for line in panel.lines] for panel in self.panels),
        ):
            if len(set(names)) < len(names):
                raise ValueError(f"{self.id} repeats a panel's key or a line's name: {names}.")

    @property
    def dashboard_scenario(self) -> Scenario:
        return changed(self.scenario, {**self.changes, **self.opens_with})

    def compute(self) -> Computed:
        """Solve every panel and check every claim, reporting progress on the way."""
        case = Case(self.scenario, self.changes)
        with never_backwards():
            found = in_stages(self.panels, lambda panel: panel.compute(case))
        panels = {panel.key: panel for panel, _ in found}
        return Computed(
            id=self.id,
            panels=tuple(panels.values()),
            verdicts=tuple(claim.verdict(panels) for claim in self.claims),
            missed=tuple(note for _, notes in found for note in notes),
        )


@dataclass(frozen=True, kw_only=True)
class Paper:
    """`name` is short, such as "Schöbel (1997)". `summary` is one line.

    `absent` gives the reason for each figure or table that has no exhibit, by its label.
    """

    id: str
    name: str
    citation: str
    summary: str
    exhibits: Sequence[Exhibit]
    absent: Mapping[str, str] = field(default_factory=dict)
