"""The filter of Dick-Nielsen (2009, 2014), as steps that delete from the table `reports`.

A message number is unique only within a day, so no step matches on it alone.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from pricing import progress
from pricing.market.trace.loading import Extract

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

INTERDEALER = ("pair", "drop-buys", "keep")
# The day when FINRA's codes changed. A report's era is that of its report date.
_CHANGE = "DATE '2012-02-06'"
_OLD, _NEW = f"reported_on < {_CHANGE}", f"reported_on >= {_CHANGE}"
_TRADE = ("bond", "traded_on", "price", "volume")
_SEVEN_FIELDS = (*_TRADE, "traded_at", "side", "party")
_AS_REPORTED = "reported_on, reported_at, message, id"


class Screen(NamedTuple):
    """A choice of sample, not a correction. `test` takes the SQL of each column's text."""

    columns: tuple[str, ...]
    test: Callable[[Callable[[str], str]], str]


def _flag(column: str, condition: str) -> Screen:
    return Screen((column,), lambda text: f"{text(column)} {condition}")


SCREENS = {
    "agency": Screen(
        ("cntra_mp_id", "rpt_side_cd", "buy_cpcty_cd", "sell_cpcty_cd", "cmsn_trd"),
        lambda text: (
            f"{text('cntra_mp_id')} = 'C' AND {text('cmsn_trd')} = 'N' AND 'A' = "
            f"CASE {text('rpt_side_cd')} WHEN 'B' THEN {text('buy_cpcty_cd')} "
            f"WHEN 'S' THEN {text('sell_cpcty_cd')} END"
        ),
    ),
    "when-issued": _flag("wis_fl", "= 'Y'"),
    "special-price": _flag("spcl_trd_fl", "= 'Y'"),
    "primary-market": _flag("trdg_mkt_cd", "IN ('S2', 'P1', 'P2')"),
    "long-settlement": Screen(
        ("days_to_sttl_ct",),
        lambda text: (
            f"as_count({text('days_to_sttl_ct')}) > 7 "
            f"OR as_date({text('stlmnt_dt')}) - as_date({text('trd_exctn_dt')}) > 7"
        ),
    ),
    "locked-in": _flag("lckd_in_ind", "= 'Y'"),
    "sale-condition": _flag("sale_cndtn_cd", "<> '@'"),
    "as-of": _flag("asof_cd", "IS NOT NULL"),
}


def _same(columns: Collection[str]) -> str:
    return " AND ".join(f"a.{name} IS NOT DISTINCT FROM b.{name}" for name in columns)


@dataclass
class Filter:
    """Runs the steps. `removed` and `noted` count rows, in the order of the steps."""

    db: DuckDBPyConnection
    extract: Extract
    removed: dict[str, int] = field(default_factory=dict)
    noted: dict[str, int] = field(default_factory=dict)

    def run(self, interdealer: str, screens: Collection[str]) -> None:
        self._remove("no_cusip", "bond IS NULL")
        if self.extract.is_enhanced:
            self._enhanced()
            self._interdealer(interdealer)
        else:
            self._standard()
        for name, screen in SCREENS.items():
            if name in screens:
                chosen = f"SELECT rowid FROM raw WHERE {screen.test(self.extract.text)}"
                self._remove(name.replace("-", "_"), f"id IN ({chosen})")
        if self.extract.is_enhanced:
            self._note("other_counterparties", "coalesce(party, '') NOT IN ('C', 'D')")

    def _remove(self, step: str, condition: str) -> None:
        ((count,),) = self.db.execute(f"DELETE FROM reports WHERE {condition}").fetchall()
        self.removed[step] = self.removed.get(step, 0) + count
        progress.report(1 - 0.85 ** len(self.removed))

    def _note(self, name: str, condition: str) -> None:
        ((count,),) = self.db.execute(f"SELECT count(*) FROM reports WHERE {condition}").fetchall()
        self.noted[name] = self.noted.get(name, 0) + count

    def _link(self, pairs: str) -> None:
        """Record which message undoes which report, before either is deleted."""
        self.db.execute(f"CREATE OR REPLACE TABLE links AS FROM ({pairs}) t(source, target, kind)")

    def _standard(self) -> None:
        self._remove("no_date", "traded_on IS NULL")
        self._remove("unknown_status", "coalesce(status, '') NOT IN ('T', 'C', 'W')")
        firsts = "SELECT min(id) FROM reports GROUP BY bond, traded_on, message"
        self._remove("duplicates", f"message IS NOT NULL AND id NOT IN ({firsts})")
        self._link("""
            SELECT a.id, b.id, a.status FROM reports a JOIN reports b
            ON a.bond = b.bond AND a.traded_on = b.traded_on AND a.pointer = b.message
            WHERE a.status IN ('C', 'W') AND b.status <> 'C' AND a.id <> b.id
        """)
        self._same_day("true")
        # With no report time to go by, a reversal takes an ordinary report before an as-of one,
        # which may be its replacement.
        order = "is_reversal, as_of <> 'A', id"
        self._reversals("true", (*_TRADE, "yield"), order, loosely="as_of <> 'A'")

    def _enhanced(self) -> None:
        self._remove("no_date", "traded_on IS NULL OR reported_on IS NULL")
        known = f"if({_OLD}, status IN ('T', 'C', 'W'), status IN ('T', 'R', 'X', 'C', 'Y'))"
        self._remove("unknown_status", f"status IS NULL OR NOT {known}")
        self._since_2012()
        # A correction may have changed the execution date, or come on a later day.
        self._link(f"""
            SELECT a.id, arg_max(b.id, (b.reported_on, b.id)), a.status
            FROM reports a JOIN reports b ON a.bond = b.bond AND a.pointer = b.message
            WHERE a.{_OLD} AND a.status IN ('C', 'W') AND b.status <> 'C' AND a.id <> b.id
                AND (a.reported_on = b.reported_on OR a.status = 'W'
                    AND a.traded_on = b.traded_on AND a.reported_on > b.reported_on)
            GROUP BY a.id, a.status
        """)
        self._same_day(_OLD)
        self._reversals(
            f"{_OLD} OR status = 'Y'",
            (*_TRADE, "side", "party"),
            _AS_REPORTED,
            loosely="turn < max(turn) FILTER (is_reversal) OVER alike",
        )

    def _since_2012(self) -> None:
        def undoing(statuses: str, number: str) -> str:
            return f"""
                SELECT a.id, b.id, a.status FROM reports a JOIN reports b
                ON {_same(_SEVEN_FIELDS)} AND a.{number} = b.message
                WHERE a.{_NEW} AND b.{_NEW} AND a.status IN ({statuses}) AND b.status IN ('T', 'R')
            """

        self._link(undoing("'X', 'C'", "message") + " UNION ALL " + undoing("'Y'", "pointer"))
        matched = "id IN (SELECT source FROM links)"
        self._note("unmatched_cancellations", f"{_NEW} AND status IN ('X', 'C') AND NOT {matched}")
        for step, kind in (("cancelled", "X"), ("corrected", "C"), ("reversed", "Y")):
            self._remove(step, f"id IN (SELECT target FROM links WHERE kind = '{kind}')")
        self._remove("cancellations", f"{_NEW} AND status IN ('X', 'C')")
        # The reversal of a trade from before the change is left to the older rules.
        settled = f"status = 'Y' AND ({matched} OR traded_on >= {_CHANGE})"
        self._note("unmatched_reversals", f"{settled} AND NOT {matched}")
        self._remove("reversals", settled)

    def _same_day(self, scope: str) -> None:
        """All links hold at once, so a cancelled correction takes its original with it."""
        unmatched = f"({scope}) AND id NOT IN (SELECT source FROM links)"
        self._note("unmatched_cancellations", f"{unmatched} AND status = 'C'")
        self._note("unmatched_corrections", f"{unmatched} AND status = 'W'")
        for step, kind in (("cancelled", "C"), ("corrected", "W")):
            self._remove(step, f"id IN (SELECT target FROM links WHERE kind = '{kind}')")
        self._remove("cancellations", f"({scope}) AND status = 'C'")

    def _reversals(self, scope: str, fields: tuple[str, ...], order: str, loosely: str) -> None:
        """Each reversal removes one report: at its execution time, or failing that at another."""
        alike, is_reversal = ", ".join(fields), f"({scope}) AND (as_of = 'R' OR status = 'Y')"
        involved = f"""
            SELECT *, row_number() OVER (ORDER BY {order}) AS turn FROM (
                SELECT *, {is_reversal} AS is_reversal FROM reports a
                SEMI JOIN (FROM reports WHERE {is_reversal}) b ON {_same(fields)} WHERE {scope})
        """
        # Reports and reversals nest like brackets, so each takes the nearest free one before it.
        self._link(f"""
            SELECT id, lag(id) OVER nest, 'R' FROM (
                SELECT *, is_reversal::INT + sum(if(is_reversal, -1, 1))
                    OVER (PARTITION BY {alike}, traded_at ORDER BY turn) AS depth
                FROM ({involved}))
            WINDOW nest AS (PARTITION BY {alike}, traded_at, depth ORDER BY turn)
            QUALIFY is_reversal AND NOT lag(is_reversal) OVER nest
        """)
        self._remove("reversed", "id IN (SELECT target FROM links)")
        self._remove("reversals", "id IN (SELECT source FROM links)")
        self._link(f"""
            WITH ranked AS (
                SELECT *, row_number()
                    OVER (PARTITION BY {alike}, is_reversal ORDER BY traded_at, turn) AS place
                FROM (
                    FROM ({involved}) WINDOW alike AS (PARTITION BY {alike})
                    QUALIFY count(*) OVER alike > 1 AND (is_reversal OR {loosely})))
            SELECT a.id, b.id, 'R' FROM ranked a JOIN ranked b ON {_same((*fields, "place"))}
            WHERE a.is_reversal AND NOT b.is_reversal
        """)
        self._note("unmatched_reversals", f"{is_reversal} AND id NOT IN (SELECT source FROM links)")
        self._remove("reversed_at_another_time", "id IN (SELECT target FROM links)")
        self._remove("reversals", is_reversal)

    def _interdealer(self, choice: str) -> None:
        """Both dealers report such a trade. Their clocks differ, so the time is not compared."""
        buys, trade = "party = 'D' AND side = 'B'", ", ".join(_TRADE)
        if choice == "drop-buys":
            self._remove("interdealer_buys", buys)
        elif choice == "pair":
            paired = f"""
                SELECT id FROM (
                    SELECT id, {trade},
                        row_number() OVER (PARTITION BY {trade} ORDER BY traded_at, id) AS place
                    FROM reports WHERE {buys}) a
                JOIN (
                    SELECT {trade}, count(*) AS sells FROM reports
                    WHERE party = 'D' AND side = 'S' GROUP BY ALL) b
                ON {_same(_TRADE)} WHERE place <= sells
            """
            self._remove("interdealer_buys", f"id IN ({paired})")
            self._note("unmatched_interdealer_buys", buys)
