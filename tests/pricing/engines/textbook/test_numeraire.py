"""Wong and Hodges' trees with the firm as numeraire."""

import pytest

from pricing import price
from pricing.engines.textbook import numeraire
from tests.reference import CASES, reference

# Their Exhibits 5 and 6, by steps a period. Exhibit 6 keeps the rate's tree at two steps.
PRINTED = {
    "wong-hodges-exhibit2-face70": {2: 66.7393, 3: 66.3665, 4: 66.2381, 11: 66.3261, 20: 66.2558},
    "wong-hodges-exhibit6-1y": {2: 71.395, 4: 71.4713, 6: 71.3807, 8: 71.3782, 10: 71.4299},
    "wong-hodges-exhibit6-2y": {2: 70.765, 4: 70.576, 6: 70.6929, 8: 70.6299, 10: 70.6068},
}


@pytest.mark.parametrize("name", PRINTED)
def test_coarse_trees_oscillate_as_the_papers_do(name):
    computed = {n: 70 * numeraire.value(reference(name), n) for n in PRINTED[name]}
    assert computed == pytest.approx(PRINTED[name], abs=0.01)


@pytest.mark.parametrize("name", [*PRINTED, "wong-hodges-liquidation-costs"])
def test_the_default_size_prices_the_papers_bonds_to_15_cents(name):
    result = price(reference(name), "numeraire")
    miss = abs(result.dirty_price - CASES[name]["expect"]["dirty_price"]["value"])
    assert miss <= min(0.0015 * 70, result.error_estimate)


def test_the_swings_die_down_as_the_trees_grow():
    name = "wong-hodges-exhibit6-2y"
    expected = CASES[name]["expect"]["dirty_price"]["value"]
    coarse, middling, fine = (
        max(abs(70 * numeraire.value(reference(name), n + k) - expected) for k in range(3))
        for n in (4, 25, 150)
    )
    assert fine < middling / 3 < coarse / 9
    assert fine < 0.003
