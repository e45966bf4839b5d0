"""How time grows with ten times the work."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from app import server
from benchmarks import bonds, update
from benchmarks.report import Limit, duration
from benchmarks.timing import Effort, medians, uncached
from callbacks import form
from callbacks.sweeps import Sweeper
from layouts import fields, shell
from pricing import price
from pricing.analytics.comparison import compare
from pricing.analytics.sweep import Resolution
from pricing.exhibits.case import changed

# Work that is exactly linear would otherwise pass or fail on the noise of the timing.
_TENFOLD = 10.5
_Work = Callable[[], object]


def _coupons(engine: str, count: int) -> _Work:
    longer = changed(bonds.reference("ten-year").scenario, {"bond.maturity": count / 2})
    return partial(price, longer, engine)


def _paths(count: int) -> _Work:
    return partial(price, bonds.castillo(), paths=count)


def _assets(count: int) -> _Work:
    return partial(price, bonds.castillo(count), paths=20_000)


def _sweep(count: int) -> _Work:
    values = shell.opening_values()
    sweeper = Sweeper(values, compare(form.read_question(values)), "price", matches_again=False)
    # The middles of equal parts, so that both sweeps cover the range alike.
    stops = [{fields.firm.VOLATILITY: x} for x in 15 + 30 * (np.arange(count) + 0.5) / count]

    def work() -> None:
        update.empty_cache()
        with server.app_context():
            sweeper.read(stops, Resolution())

    return work


def rows(effort: Effort) -> Iterator[Limit]:
    kinds: list[tuple[str, Callable[[int], _Work], int]] = [
        ("coupons on `lattice`", partial(_coupons, "lattice"), 6),
        ("coupons on `spectral`", partial(_coupons, "spectral"), 6),
        ("paths", _paths, 20_000),
        ("assets", _assets, 2),
        ("sweep points", _sweep, 5),
    ]
    for name, work, count in kinds:
        few, many = medians(effort, uncached(work(count)), uncached(work(10 * count)))
        detail = f"{count:,}: {duration(few)}; {10 * count:,}: {duration(many)}"
        yield Limit(f"Time with ten times the {name}", many / few, _TENFOLD, "×", detail)
