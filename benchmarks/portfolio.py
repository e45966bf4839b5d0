"""A simulated list of 3,000 bonds, from its file's bytes to every row's figures."""

from __future__ import annotations

import csv
import datetime as dt
import io
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter, sleep

import QuantLib as ql

from benchmarks.launching import ROOT
from benchmarks.report import Limit, Race, Row, Side, duration
from benchmarks.timing import Effort, medians, uncached
from pricing.market import analyse_portfolio
from pricing.market.portfolio_example import PAR_YIELDS, SETTLEMENT, TENORS, simulated_holdings

_CURVE = {"kind": "par", "tenors": TENORS, "rates": PAR_YIELDS}
_SAMPLE_SECONDS = 0.5


def quantlib_loop(file: bytes) -> list[tuple[float, float, float, float]]:
    """The accrued interest, yield, modified duration and convexity of each bond."""
    today, count = ql.Date.from_date(SETTLEMENT), ql.Thirty360(ql.Thirty360.USA)
    dates = ql.Period(ql.Semiannual), ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted
    start, text, found = today - 200, file.decode(), []
    for row in csv.DictReader(io.StringIO(text[text.index("Name,") :])):
        if row["Asset Class"] == "Fixed Income":
            end = ql.Date.from_date(dt.datetime.strptime(row["Maturity"], "%b %d, %Y"))
            schedule = ql.Schedule(start, end, *dates, ql.DateGeneration.Backward, True)
            bond = ql.FixedRateBond(0, 100, schedule, [float(row["Coupon (%)"]) / 100], count)
            quote = ql.BondPrice(float(row["Price"]), ql.BondPrice.Clean)
            rate = bond.bondYield(quote, count, ql.Compounded, ql.Semiannual, today)
            at = ql.InterestRate(rate, count, ql.Compounded, ql.Semiannual)
            years = ql.BondFunctions.duration(bond, at, ql.Duration.Modified, today)
            convexity = ql.BondFunctions.convexity(bond, at, today)
            found.append((bond.accruedAmount(today), rate, years, convexity))
    return found


def _run_command(file: bytes) -> tuple[float, float]:
    """The seconds from a cold start, and the most megabytes that all of its processes held."""
    with tempfile.TemporaryDirectory() as folder:
        holdings, curve, output = (Path(folder, f"{name}.csv") for name in ("in", "curve", "out"))
        holdings.write_bytes(file)
        pairs = zip(TENORS, PAR_YIELDS, strict=True)
        curve.write_text("Years,Par yield\n" + "".join(f"{t},{y:.2%}\n" for t, y in pairs))
        options = ["--curve", str(curve), "--output", str(output), "--workers", "2"]
        command = [sys.executable, "app.py", "portfolio", str(holdings), *options]
        started, peak = perf_counter(), 0.0
        with subprocess.Popen(
            command, cwd=ROOT, stderr=subprocess.PIPE, start_new_session=True
        ) as process:
            while process.poll() is None:
                listed = subprocess.check_output(["ps", "-A", "-o", "pgid=,rss="], text=True)
                sizes = (line.split() for line in listed.splitlines())
                peak = max(peak, sum(int(k) for group, k in sizes if int(group) == process.pid))
                sleep(_SAMPLE_SECONDS)
            if process.returncode:
                raise RuntimeError(process.communicate()[1].decode())
        return perf_counter() - started, 1024 * peak / 1e6


def rows(effort: Effort) -> Iterator[Row]:
    count = effort.bonds
    straight, tenfold = (simulated_holdings(n, 1, callable_share=0) for n in (count, 10 * count))
    ours, theirs, longer = medians(
        effort._replace(rounds=min(effort.rounds, 5)),
        uncached(lambda: analyse_portfolio(straight, workers=1)),
        uncached(lambda: quantlib_loop(straight)),
        uncached(lambda: analyse_portfolio(tenfold, workers=1)),
    )
    yield Race(
        Side(f"Street figures of {count:,} bonds, from a file, on one core", ours),
        Side("A plain loop of QuantLib's `FixedRateBond`", theirs),
        target=1,
    )
    mixed = simulated_holdings(count, 1)
    seconds, megabytes = _run_command(mixed)
    name = f"`bondscope portfolio` on {count:,} bonds with both theories"
    cores = min(os.cpu_count() or 1, 2)
    yield Limit(name, seconds, 60, " s", f"{cores} cores, from a cold start")
    yield Limit("Its memory", megabytes, 1000, " MB", "the peak of all of its processes together")
    detail = f"{count:,}: {duration(ours)}; {10 * count:,}: {duration(longer)}"
    yield Limit("Time with ten times the bonds, street figures", longer / ours, 11, "×", detail)
    few, many = (
        uncached(lambda file=file: analyse_portfolio(file, curve=_CURVE, workers=1))()  # type: ignore[misc]
        for file in (simulated_holdings(count // 10, 1), mixed)
    )
    detail = f"{count // 10:,}: {duration(few)}; {count:,}: {duration(many)}; one core"
    yield Limit("Time with ten times the bonds, both theories", many / few, 11, "×", detail)
