"""What the three textbook engines have in common."""

import re
from functools import cache

import pytest

from pricing import ScenarioError, price
from pricing.engines.textbook import ENGINES
from tests.reference import NO_DEFAULT, recovering, redemption, reference

SMALL = {"chebyshev": 44, "binomial": 60, "numeraire": 100}


price_once = cache(price)


def two_year(firm=None, bond=None, **changes):
    return reference(
        "ten-year",
        firm={"value": 125} | (firm or {}),
        bond={"maturity": 2, "frequency": 1} | (bond or {}),
        **changes,
    )


# Each with the error allowed at the small sizes, per 100: a jump at default converges slowest.
BONDS = {
    "a million, a coupon in two days": (
        two_year({"value": 1.25e6}, {"face": 1e6, "maturity": 1.005}),
        0.15,
    ),
    "a certain rate": (two_year(rates={"sigma": 0}), 0.15),
    "a negative rate that never reverts": (two_year(rates={"r0": -0.02, "kappa": 0}), 0.15),
    "a call and a put": (two_year(bond={"call": redemption(1), "put": redemption(0.95)}), 0.15),
    "conversion": (two_year(bond={"conversion": {"when": "coupon_dates", "ratio": 0.7}}), 0.15),
    "no coupon": (two_year(bond={"coupon": 0, "frequency": 12}), 0.15),
    "shareholders who keep the rest": (
        two_year(default=recovering(0.8, rest="shareholders")),
        0.15,
    ),
    "a fixed cost": (two_year(default=recovering(0.9, fixed_cost=2)), 0.6),
    "recovery of face": (two_year(default=recovering(0.85, "face")), 0.6),
}


@pytest.mark.parametrize("name", BONDS)
@pytest.mark.parametrize("engine", ENGINES)
def test_a_textbook_engine_agrees_with_the_fast_ones_within_its_estimate(engine, name):
    scenario, allowed = BONDS[name]
    exact, result = price_once(scenario), price(scenario, engine, grid_size=SMALL[engine])
    error = abs(result.dirty_price - exact.dirty_price)
    assert result.engine == engine
    assert error <= allowed * scenario.bond.face / 100
    assert error <= result.error_estimate + exact.error_estimate
    assert result.effective_duration == pytest.approx(exact.effective_duration, abs=0.1)
    assert result.firm_delta == pytest.approx(exact.firm_delta, abs=0.02)


@pytest.mark.parametrize("correlation", [-0.99, 0.99])
@pytest.mark.parametrize(
    ("engine", "size"), [("chebyshev", 60), ("binomial", 80), ("numeraire", 250)]
)
def test_a_correlation_near_one_is_priced(engine, size, correlation):
    scenario = two_year({"rate_correlation": correlation})
    exact = price_once(scenario).dirty_price
    assert 100 * ENGINES[engine].value(scenario, size) == pytest.approx(exact, abs=0.15)


@pytest.mark.parametrize("engine", ENGINES)
def test_one_pass_gives_the_price_of_the_full_solve(engine):
    scenario = two_year()
    full = price(scenario, engine, grid_size=20)
    assert 100 * ENGINES[engine].value(scenario, 20.0) == pytest.approx(full.dirty_price, rel=1e-14)
    assert not full.converged


@pytest.mark.parametrize("size", [0, -3, 20.5, "20", True, float("nan"), float("inf"), 10**400, []])
@pytest.mark.parametrize("engine", ENGINES)
def test_a_grid_size_is_a_whole_number_in_range(engine, size):
    with pytest.raises(ScenarioError, match=r"whole number from \d+ to \d+") as refusal:
        price(two_year(), engine, grid_size=size)
    assert refusal.value.field == "grid_size"


@pytest.mark.parametrize("engine", ENGINES)
def test_the_sizes_allowed_depend_on_the_bond_and_hold_its_ladder(engine):
    def allowed(scenario):
        with pytest.raises(ScenarioError, match="memory or time") as refusal:
            ENGINES[engine].value(scenario, 10**6)
        return [int(n) for n in re.search(r"from (\d+) to (\d+)", str(refusal.value)).groups()]

    easy, hard = two_year(), reference("ten-year", firm={"rate_correlation": 0.95})
    assert allowed(hard)[1] < allowed(easy)[1]
    for scenario in (easy, hard):
        (smallest, largest), ladder = allowed(scenario), ENGINES[engine].sizes(scenario)
        assert len(ladder) >= 5
        assert ladder == sorted(set(ladder))
        assert smallest <= ladder[0] < ladder[-1] < largest
        assert price(scenario, engine, grid_size=smallest).error_estimate > 0
        with pytest.raises(ScenarioError, match=f"to {largest}"):
            price(scenario, engine, grid_size=largest + 1)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_surface_or_a_boundary_is_referred_to_an_engine_that_has_one(engine):
    result = price(two_year(), engine, grid_size=10)
    for ask in (result.surface, lambda: result.boundaries(1)):
        with pytest.raises(ScenarioError, match=f"'{engine}'.*Use 'lattice'"):
            ask()


@pytest.mark.parametrize("engine", ["chebyshev", "numeraire"])
def test_a_method_under_another_measure_gives_no_default_probability(engine):
    assert price(two_year(), engine, grid_size=10).default_probability is None
    assert price(two_year(default=NO_DEFAULT), engine, grid_size=10).default_probability == 0


DATED_ONLY = [
    ("CIR", two_year(rates={"model": "cir"})),
    ("continuous", two_year(bond={"frequency": "continuous"})),
    ("between coupon dates", two_year(bond={"call": redemption(1, when="anytime")})),
    ("barrier", reference("longstaff-schwartz-1y")),
]
REFUSALS = [(engine, *case) for engine in ("chebyshev", "numeraire") for case in DATED_ONLY]
REFUSALS += [(engine, "barrier", reference("schoebel-kappa-not-one")) for engine in ENGINES]


@pytest.mark.parametrize(("engine", "cause", "scenario"), REFUSALS)
def test_a_textbook_engine_refuses_what_its_method_cannot_price(engine, cause, scenario):
    with pytest.raises(ScenarioError, match=f"cannot price .*{cause}.*Use '(lattice|closed_form)'"):
        price(scenario, engine)
