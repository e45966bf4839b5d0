"""A listener can stop every engine in the middle of a pass."""

import inspect

import pytest

from pricing import (
    BondOption,
    FloatingRateNote,
    Scenario,
    price,
    price_instrument,
    progress,
)
from pricing.engines import lattice, one_factor
from pricing.engines.issuer import bond, credit, firm
from pricing.engines.issuer.leland import issuer_of
from pricing.market.workers import map_in_order
from pricing.numerics.arrays import floats

FIRM = {"value": 150, "volatility": 0.3, "payout": 0.02, "rate_correlation": 0}
BOND = {"face": 100, "coupon": 0.06, "frequency": 2, "maturity": 10}
PARTS = {
    "firm": FIRM,
    "rates": {"model": "vasicek", "r0": 0.04, "kappa": 0.3, "theta": 0.04, "sigma": 0.01},
    "bond": BOND,
    "default": {"rule": "endogenous", "recovery": {"of": "firm", "rate": 0.5}},
}


def scenario(**parts):
    return Scenario.from_dict(PARTS | parts)


CALLED = BOND | {"call": {"when": "anytime", "schedule": [{"start": 0, "price": 1}]}}
STRAIGHT, CALLABLE = scenario(), scenario(bond=CALLED)
RISKLESS = scenario(bond=CALLED, default={"rule": "none"})
ISSUE = scenario(firm=FIRM | {"debt": {"face": 100, "coupon": 0.06, "average_maturity": 5}})
# By the function that holds the loop, or that calls the kernel which does.
PASSES = {
    "lattice.scheme.advance": lambda: lattice.coarse_solve(CALLABLE, 5),
    "spectral.advance": lambda: price(STRAIGHT, "spectral"),
    "issuer.bond.solve_bond": lambda: bond.solve_bond(ISSUE, 4),
    "issuer.firm._settled": lambda: firm._settled(issuer_of(ISSUE), ISSUE.rate_model, 4, 0.0),
    "issuer.credit._solve": lambda: credit._solve(ISSUE, 10.0, 0.2, 4),
    "one_factor.solve_level": lambda: one_factor.solve_level(RISKLESS, 8),
    "textbook.binomial._induct": lambda: price(STRAIGHT, "binomial"),
    "textbook.chebyshev": lambda: price(STRAIGHT, "chebyshev"),
    "textbook.numeraire": lambda: price(STRAIGHT, "numeraire"),
    "simulation.paths": lambda: price(STRAIGHT, "simulation", tolerance=1e-2),
    "instruments.options._advance": lambda: price_instrument(
        CALLABLE, BondOption("put", 1, 9, "american"), 1e-6
    ),
    "instruments.floater": lambda: price_instrument(STRAIGHT, FloatingRateNote()),
}


class Stop(Exception):
    pass


def _caller():
    frame = inspect.currentframe()
    while frame.f_globals["__name__"] in (__name__, progress.__name__):
        frame = frame.f_back
    return f"{frame.f_globals['__name__']}.{frame.f_code.co_name}"


@pytest.mark.parametrize("place", PASSES)
def test_a_pass_is_stopped_from_inside(place):
    heard = []

    def listen(_share):
        if place in _caller():
            heard.append(place)
        if len(heard) == 2:  # The first may come before the loop.
            raise Stop

    with progress.reporting_to(listen), pytest.raises(Stop):
        PASSES[place]()
    assert len(heard) == 2


def test_polling_a_kernel_leaves_its_answer_alone():
    callers = []
    with progress.reporting_to(lambda _: callers.append(_caller())):
        polled = lattice.coarse_solve(CALLABLE, 4)
    assert "pricing.engines.lattice.scheme.advance" in callers
    point = CALLABLE.firm.value / 100, CALLABLE.rate_model.x0
    assert price_at(polled, *point) == price_at(lattice.coarse_solve(CALLABLE, 4), *point)


def price_at(solution, firm_value, rate):
    return solution.values(floats([firm_value]), floats([rate])).price.item()


def test_a_poll_repeats_the_share_that_the_caller_last_heard():
    shares = []
    with progress.reporting_to(shares.append):
        progress.report(0.25)
        with progress.stage(0.5, 1.0):
            progress.poll()
            progress.report(0.5)
            progress.poll()
        with progress.uncounted():
            progress.report(0.1)
        with progress.reporting_to(None):
            progress.poll()
    assert shares == [0.25, 0.25, 0.75, 0.75, 0.75]


def test_an_item_of_a_list_is_stopped_even_if_it_catches_errors():
    steps = []

    def work(_item):
        try:
            for step in range(10):
                steps.append(step)
                progress.report(step / 10)
        except Exception:
            return "failed"

    def listen(share):
        assert share == 0
        if len(steps) == 3:
            raise Stop

    with progress.reporting_to(listen), pytest.raises(Stop):
        list(map_in_order(work, "ab", workers=1))
    assert steps == [0, 1, 2]
