"""Time and memory of cleaning simulated enhanced TRACE reports.

Run it with ``python -m benchmarks.trace [ROWS ...]``. It needs the `trace` extra, and Linux or
macOS. Each size is cleaned by the command line in a process of its own.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from time import perf_counter

import duckdb

from pricing.market.trace.loading import literal

# Each block of 16 trades has a cancellation, a correction, a reversal and an inter-dealer pair.
# That is 20 reports before 2012 and 21 after, of which 14 are real trades.
_BLOCK, _REAL, _REPORTS = 16, 14, 20.5
_SIMULATION = """
    WITH trades AS (
        SELECT n, n % 16 AS place, (n // 16) % 2 = 1 AS is_new,
            printf('SIM%06d', (hash(n) % 20000)::INT) AS cusip,
            if(is_new, DATE '2013-01-01', DATE '2009-01-01') + (n // 8000)::INT AS day,
            TIME '08:00:00' + to_seconds((hash(n, 1) % 32400)::INT) AS clock,
            90 + (hash(n, 2) % 20000) / 1000 AS price, 1000 * (1 + hash(n, 3) % 5000) AS volume
        FROM range({trades}) t(n)),
    extras(place, era, status, as_of, own, pointer, days, repriced) AS (VALUES
        (0, false, 'C', NULL, 1, 0, 0, 0), (0, true, 'X', NULL, 0, NULL, 0, 0),
        (1, false, 'W', NULL, 1, 0, 0, 1), (1, true, 'C', NULL, 0, NULL, 0, 0),
        (1, true, 'R', NULL, 1, 0, 0, 1),
        (2, false, 'T', 'R', 1, NULL, 3, 0), (2, true, 'Y', 'R', 1, 0, 3, 0),
        (3, false, 'T', NULL, 1, NULL, 0, 0), (3, true, 'T', NULL, 1, NULL, 0, 0)),
    messages AS (
        SELECT *, 'T' AS status, NULL AS as_of, 0 AS own, NULL AS pointer, 0 AS days, 0 AS repriced
        FROM trades
        UNION ALL SELECT trades.*, extras.* EXCLUDE (place, era)
        FROM trades JOIN extras ON trades.place = extras.place AND is_new = era)
    SELECT cusip AS cusip_id, 'SIM.' || right(cusip, 4) AS bond_sym_id, 'SIM' AS company_symbol,
        day AS trd_exctn_dt, clock AS trd_exctn_tm, day + days AS trd_rpt_dt,
        clock + to_seconds(5 + own) AS trd_rpt_tm, 2 * (n % 8000) + own AS msg_seq_nb,
        2 * (n % 8000) + pointer AS orig_msg_seq_nb, status AS trc_st, as_of AS asof_cd,
        round(price + repriced, 3) AS rptd_pr, round(500 / price, 6) AS yld_pt,
        NULL AS yld_sign_cd, volume AS entrd_vol_qt,
        if(place = 3 AND own = 0 OR place > 9, 'S', 'B') AS rpt_side_cd,
        if(place = 3, 'D', 'C') AS cntra_mp_id, 'P' AS buy_cpcty_cd, 'P' AS sell_cpcty_cd,
        'N' AS cmsn_trd, 'N' AS wis_fl, NULL AS spcl_trd_fl, 3 AS days_to_sttl_ct
    FROM messages
"""


def simulate(path: Path, rows: int) -> int:
    """Write about `rows` reports, and return the number of real trades among them."""
    blocks = 2 * round(rows / _REPORTS / 2)
    query = _SIMULATION.format(trades=_BLOCK * blocks)
    with duckdb.connect(config={"memory_limit": "200MB", "threads": 1}) as db:
        db.execute(f"SET enable_progress_bar = false; COPY ({query}) TO {literal(path)}")
    return _REAL * blocks


def measure(rows: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        source, output, daily, monthly = (Path(folder, f"{name}.csv") for name in "abcd")
        real = simulate(source, rows)
        command = [sys.executable, "-m", "app", "clean-trace", str(source), str(output), "--json"]
        command += ["--daily", str(daily), "--monthly", str(monthly)]
        started = perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
            usage = os.wait4(child.pid, 0)[2]
            seconds, report = perf_counter() - started, json.loads(child.communicate()[0])
        if report["rows_written"] != real:
            raise RuntimeError(f"{real} trades were planted, but the filter reports {report}")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return (
            f"{report['rows_read']:>12,}{source.stat().st_size / 1e6:>9.0f}{seconds:>9.1f}"
            f"{usage.ru_utime + usage.ru_stime:>9.1f}{peak / 1e6:>9.0f}"
        )


def main(sizes: Sequence[int]) -> None:
    print(f"{'reports':>12}{'file MB':>9}{'wall s':>9}{'CPU s':>9}{'peak MB':>9}")
    for rows in sizes or (1_000_000, 10_000_000):
        print(measure(rows), flush=True)


if __name__ == "__main__":
    main(list(map(int, sys.argv[1:])))
