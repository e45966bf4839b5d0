"""Computing an exhibit from its description, on bonds with closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from pricing import ScenarioError, price, progress
from pricing.exhibits import case, find, papers
from pricing.exhibits.case import changed
from pricing.exhibits.claims import Claim, falls, rises
from pricing.exhibits.exhibit import Exhibit
from pricing.exhibits.inputs import FIRM_VALUE, GRID_SIZE, SHORT_RATE, VOLATILITY
from pricing.exhibits.lines import Line, family
from pricing.exhibits.measures import PRICE, SPREAD, Measure
from pricing.exhibits.panels import Convergence, Sweep, Table
from pricing.exhibits.printed import Differs, Printed
from tests.pricing.exhibits.checks import faults
from tests.reference import reference

GROWING = reference("schoebel-x2-10y-coupon0")
MERTON = changed(
    GROWING, {"default": {"rule": "endogenous", "recovery": {"of": "firm", "rate": 1}}}
)
SWEEP = Sweep(title="Sweep", along=VOLATILITY, values=(0.1, 0.3), measure=PRICE, lines=[Line("a")])


def exhibit(*panels, scenario=MERTON, **more):
    words = dict.fromkeys(("id", "label", "title", "description"), "")
    return Exhibit(**words, scenario=scenario, panels=panels, **more)


def direct(changes, scenario=MERTON):
    return price(changed(scenario, changes)).dirty_price


@pytest.fixture
def solves(monkeypatch):
    seen = []

    def counting(scenario, *args, **options):
        seen.append(scenario)
        return price(scenario, *args, **options)

    monkeypatch.setattr(case, "price", counting)
    return seen


def test_every_exhibit_has_its_own_id_and_is_found_by_it():
    everything = [each for paper in papers() for each in paper.exhibits]
    assert {"acharya-carpenter", "schoebel"} <= {paper.id for paper in papers()}
    assert all(find(each.id) is each for each in everything)


def test_an_unknown_id_names_the_nearest():
    with pytest.raises(ScenarioError, match="schoebel-figure-3"):
        find("schobel-figure-3")


def test_a_removed_block_takes_its_fields_with_it():
    right = {"bond.conversion.ratio": 0.4, "bond.conversion": {"when": "anytime", "ratio": 0.1}}
    assert changed(MERTON, right).bond.conversion.ratio == 0.4
    assert right["bond.conversion"]["ratio"] == 0.1
    assert changed(MERTON, right | {"bond.conversion": None}) == MERTON


def test_a_misspelt_field_is_refused():
    with pytest.raises(ScenarioError, match=r"firm\.volatility"):
        changed(MERTON, {"firm.volatilty": 0.3})


def test_panels_share_their_solves(solves):
    exhibit(SWEEP, replace(SWEEP, key="B", measure=SPREAD)).compute()
    assert len(solves) == 2


def test_one_solve_gives_a_line_as_far_as_its_surface_reaches(solves):
    values = (80, 150, 290, 900)
    found = exhibit(replace(SWEEP, along=FIRM_VALUE, values=values)).compute()
    assert [scenario.firm.value for scenario in solves] == [200, 900]
    assert found["A"]["a"].y == pytest.approx([direct({"firm.value": v}) for v in values])


def test_a_growing_barrier_keeps_todays_level_along_the_short_rate():
    sweep = replace(SWEEP, along=SHORT_RATE, values=(0.02, 0.08))
    found = exhibit(sweep, scenario=GROWING).compute()["A"]["a"]
    assert found.x == pytest.approx([2, 8])
    assert found.y == pytest.approx([direct({"rates.r0": r}, GROWING) for r in sweep.values])


def test_a_table_has_a_row_for_each_value_and_a_column_for_each_line():
    columns = family(SHORT_RATE, (0.01, 0.05), "r = ")
    table = Table(title="", along=VOLATILITY, values=(0.1, 0.3), measure=PRICE, lines=columns)
    found = exhibit(table).compute()["A"]
    assert (found.kind, found.row_names) == ("table", ("10%", "30%"))
    assert found["r = 1%"].y[1] == direct({"rates.r0": 0.01, "firm.volatility": 0.3})


def test_a_convergence_plot_measures_each_line_against_its_own_limit():
    def on_a_grid(at):
        return direct({"firm.value": at.scenario.firm.value}) + 1 / at.changes["grid_size"]

    plot = Convergence(
        title="",
        along=GRID_SIZE,
        values=(2, 4),
        measure=Measure("Price", "", on_a_grid),
        limit_measure=PRICE,
        lines=family(FIRM_VALUE, (90, 150)),
    )
    errors = [line.y - line.limit for line in exhibit(plot).compute()["A"].series]
    assert np.array(errors) == pytest.approx(np.array([[0.5, 0.25]] * 2))


def test_a_point_that_missed_its_tolerance_is_named_in_every_panel(monkeypatch):
    def failing(scenario, *args, **options):
        return replace(price(scenario, *args, **options), converged=scenario.firm.volatility < 0.2)

    monkeypatch.setattr(case, "price", failing)
    assert exhibit(SWEEP, replace(SWEEP, key="B", title="Again")).compute().missed == (
        "“a” in “Sweep” missed its tolerance at firm volatility 30%.",
        "“a” in “Again” missed its tolerance at firm volatility 30%.",
    )


def test_progress_rises_to_one_although_a_point_counts_from_zero_twice():
    def two_loops(_):
        for share in (0.5, 1, 0.5, 1):
            progress.report(share)
        return 1

    shares = []
    with progress.reporting_to(shares.append):
        exhibit(replace(SWEEP, measure=Measure("", "", two_loops))).compute()
    assert shares == sorted(shares)
    assert sorted(set(shares)) == [0.25, 0.5, 0.75, 1]


def test_a_listener_can_stop_the_work(solves):
    def cancel(_):
        raise InterruptedError

    with pytest.raises(InterruptedError), progress.reporting_to(cancel):
        exhibit(SWEEP).compute()
    assert len(solves) == 1


TRUE = round(direct({"firm.volatility": 0.3}), 2)


@pytest.mark.parametrize(
    ("printed", "claim", "fault"),
    [
        (Printed({0.3: TRUE}, 2), Claim("", falls("A")), None),
        (Printed([None, Differs(TRUE + 1, "Misprint.")], 2), Claim("", rises("A"), "No."), None),
        (Printed({0.3: TRUE + 0.1}, 2, within=0.2, note="Coarse."), None, None),
        (Printed({0.3: TRUE + 0.1}, 2, within=0.2), None, "no note"),
        (Printed({0.3: TRUE + 0.3}, 2, within=0.2, note="Coarse."), None, "outside"),
        (Printed({0.3: Differs(TRUE, "Misprint.")}, 2), None, "inside"),
        (None, Claim("", rises("A")), "unexpectedly fails"),
        (None, Claim("", falls("A"), "No."), "unexpectedly holds"),
        (None, None, "neither"),
    ],
)
def test_the_shared_check_finds_what_an_exhibit_misstates(printed, claim, fault):
    sweep = replace(SWEEP, lines=[Line("a", printed=printed)])
    stated = exhibit(sweep, claims=[claim] if claim else [])
    found = list(faults(stated, stated.compute()))
    assert [fault in text for text in found] == ([True] if fault else [])
