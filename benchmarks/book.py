"""Time to price a book of different five-year bonds, on one core and on all.

Run it with ``python -m benchmarks.book [ROWS ...]``.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from time import perf_counter

from threadpoolctl import threadpool_limits

from pricing.market.book import price_book
from pricing.warm_up import warm_up

_HEADER = (
    "value,volatility,payout,rate_correlation,model,r0,kappa,theta,sigma,face,coupon,frequency,"
    "maturity,rule,recovery.of,recovery.rate\n"
)
_REST = "25%,3%,-0.2,vasicek,4%,0.4,5%,1.5%,100,6%,2,5,endogenous,firm,60%\n"


def seconds(rows: int, workers: int | None) -> tuple[float, float]:
    """Wall time, and the CPU time of this process and its workers."""
    text = _HEADER + "".join(f"{130 + 100 * n / rows},{_REST}" for n in range(rows))
    started, used = perf_counter(), sum(os.times()[:4])
    book = price_book(text.encode(), workers=workers)
    if errors := [row.error for row in book.rows if row.error]:
        raise RuntimeError(errors[0])
    return perf_counter() - started, sum(os.times()[:4]) - used


def main(sizes: Sequence[int]) -> None:
    threadpool_limits(1, user_api="blas")
    warm_up()
    print(f"{'rows':>8}{'workers':>9}{'wall s':>9}{'CPU s':>9}")
    for rows in sizes or (100, 1000):
        for workers in (1, None):
            wall, cpu = seconds(rows, workers)
            print(f"{rows:>8,}{workers or 'all':>9}{wall:>9.1f}{cpu:>9.1f}", flush=True)


if __name__ == "__main__":
    main(list(map(int, sys.argv[1:])))
