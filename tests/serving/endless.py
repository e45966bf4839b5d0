"""The real server, except that a coupon of 9% or more, or any list, is priced again for ever."""

import sys

import app
from callbacks import request
from callbacks.portfolio import reply as portfolio
from pricing.engines import lattice
from pricing.market.workers import map_in_order
from tests.pricing.test_stopping import CALLABLE

_compare = request.compare


def _endless(_item=None):
    while True:
        lattice.coarse_solve(CALLABLE, 5)


def _compare_or_endless(question):
    is_endless = question.endogenous.scenario.bond.coupon >= 0.09
    return _endless() if is_endless else _compare(question)


if __name__ == "__main__":
    request.compare = _compare_or_endless
    portfolio.analyse_portfolio = lambda *_, **__: list(map_in_order(_endless, [1], workers=1))
    sys.exit(app.main())
