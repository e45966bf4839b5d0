"""Run the benchmarks, and print their figures as Markdown tables."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable

from threadpoolctl import threadpool_limits

from benchmarks import (
    book,
    browser,
    castillo,
    first_pictures,
    growth,
    issuer,
    memory,
    papers,
    portfolio,
    quantlib,
    reading,
    report,
    scenarios,
    sensitivities,
    starts,
    stencil,
    trace,
    update,
)
from benchmarks.report import Row
from benchmarks.timing import FULL, QUICK, Effort
from pricing.warm_up import warm_up

_PARTS: dict[str, Callable[[Effort], Iterable[Row]]] = {
    "surface": papers.surface,
    "spectral": papers.spectral,
    "bermudan": quantlib.bermudan,
    "oas": quantlib.oas,
    "zero": quantlib.zero,
    "castillo": castillo.rows,
    "update": update.rows,
    "issuer": issuer.rows,
    "sensitivities": sensitivities.rows,
    "portfolio": portfolio.rows,
    "first": first_pictures.rows,
    "browser": browser.rows,
    "scenarios": scenarios.rows,
    "growth": growth.rows,
    "memory": memory.rows,
    "starts": starts.rows,
    "stencil": stencil.rows,
}
# These print tables of their own, and run only when named: `trace` takes gigabytes of disk.
_ON_FILES: dict[str, Callable[[], None]] = {
    "reading": reading.main,
    "book": lambda: book.main([50, 500]),
    "trace": lambda: trace.main([]),
}


def main() -> None:
    names = [*_PARTS, *_ON_FILES]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    listed = f"any of {', '.join(names)}; by default all but {', '.join(_ON_FILES)}"
    parser.add_argument("parts", nargs="*", metavar="PART", help=listed)
    parser.add_argument("--quick", action="store_true", help="few repeats and few scenarios")
    options = parser.parse_args()
    if unknown := [name for name in options.parts if name not in names]:
        parser.error(f"{unknown[0]!r} is no part. Use {listed}.")
    chosen, effort = options.parts or list(_PARTS), QUICK if options.quick else FULL

    threadpool_limits(1, user_api="blas")
    warm_up()
    print(report.hardware(), flush=True)
    report.print_tables(row for name in _PARTS if name in chosen for row in _PARTS[name](effort))
    for name in _ON_FILES:
        if name in chosen:
            print()
            _ON_FILES[name]()


if __name__ == "__main__":
    main()
