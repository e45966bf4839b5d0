"""From a WRDS extract to typed reports."""

from __future__ import annotations

import glob
import gzip
import zlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from pricing.errors import ScenarioError, invalid
from pricing.market.reading.questions import AmbiguousInput, quoted
from pricing.market.reading.rows import read_rows

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

DATE_ORDERS = ("mdy", "dmy")
_NEEDED = (
    *("cusip_id", "trd_exctn_dt", "trd_exctn_tm", "msg_seq_nb", "orig_msg_seq_nb"),
    *("trc_st", "asof_cd", "rptd_pr"),
)
_NEEDED_IF_ENHANCED = ("trd_rpt_dt", "rpt_side_cd", "cntra_mp_id")
_CODES = (
    *("cusip_id", "bond_sym_id", "trc_st", "asof_cd"),
    *("yld_sign_cd", "rpt_side_cd", "cntra_mp_id"),
)
_DATE_FORMATS = ["%Y-%m-%d", "%Y%m%d", "%Y%m%d.0", "%Y/%m/%d", "%Y-%m-%d %H:%M:%S", "%d%b%Y"]
_LONGEST_HEADER = 2**16
# Times are only compared and ordered, so a bare number serves as HHMMSS or as seconds.
_MACROS = """
    CREATE MACRO given(cell) AS
        CASE WHEN cell NOT IN ('', '.', 'NA', 'N/A', 'NAN', 'NULL', 'NONE', '<NA>') THEN cell END;
    CREATE MACRO as_number(cell) AS
        CASE WHEN isfinite(try_cast(cell AS DOUBLE)) THEN try_cast(cell AS DOUBLE) END;
    CREATE MACRO as_count(cell) AS
        CASE WHEN as_number(cell) % 1 = 0 THEN try_cast(as_number(cell) AS BIGINT) END;
    CREATE MACRO as_volume(cell) AS
        CASE cell WHEN '1MM+' THEN 1e6 WHEN '5MM+' THEN 5e6 ELSE as_number(cell) END;
    CREATE MACRO as_time(cell) AS CASE
        WHEN cell LIKE '%M' THEN epoch(try_strptime(cell, '%I:%M:%S %p')::TIME)
        WHEN cell LIKE '%:%' THEN epoch(try_cast(cell AS TIME)) ELSE as_number(cell) END;
"""
_EXPECTED = {
    "number": "a number with a decimal point and no grouping",
    "count": "a whole number",
    "volume": "a number with no grouping, 1MM+ or 5MM+",
    "time": "a time such as 14:05:30",
    "date": "a date such as 2012-02-06 or 20120206",
}


@dataclass(frozen=True)
class Extract:
    """A file's header. Column n of the table `raw` is named cn, whatever the file calls it."""

    path: Path
    names: tuple[str, ...]
    separator: str
    is_packed: bool

    @property
    def is_enhanced(self) -> bool:
        return self.has("entrd_vol_qt")

    def has(self, name: str) -> bool:
        return name in map(str.lower, self.names)

    def capitals(self, name: str) -> str:
        """SQL for a column's trimmed capitals, null where it is absent."""
        if not self.has(name):
            return "NULL::VARCHAR"
        return f"upper(trim(c{[each.lower() for each in self.names].index(name)}))"

    def text(self, name: str) -> str:
        """The same, and null where the cell marks a missing value."""
        return f"given({self.capitals(name)})"

    def require(self, names: Iterable[str], purpose: str) -> None:
        if missing := [name for name in names if not self.has(name)]:
            raise ScenarioError(
                f"The first line has no column {', '.join(missing)}, which {purpose} needs. "
                "Export the reports again with WRDS's column names on the first line.",
                "file",
            )


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def read_header(path: Path) -> Extract:
    try:
        if path.exists() and not path.is_file():
            raise invalid("file", str(path), "that is a folder or a pipe. Give a file.")
        with path.open("rb") as file:
            start = file.read(2)
        with (gzip.open if start == b"\x1f\x8b" else open)(path, "rb") as text:
            line = text.readline(_LONGEST_HEADER).split(b"\r")[0]
    except (OSError, EOFError, zlib.error) as error:
        rule = f"it cannot be read: {getattr(error, 'strerror', None) or error}."
        raise invalid("file", str(path), rule) from None
    if start == b"PK" or b"\0" in line:
        message = "The file is not UTF-8 text. Unzip it, or save it as CSV in UTF-8."
        raise ScenarioError(message, "file")
    sheet = read_rows(line) if line.strip() else None
    names, separator = (tuple(sheet.rows[0].cells), sheet.separator) if sheet else ((), None)
    extract = Extract(path.resolve(), names, separator or ",", start == b"\x1f\x8b")
    lowered = [name.lower() for name in names if name]
    if twice := [name for name in lowered if lowered.count(name) > 1]:
        raise ScenarioError(f"The column {quoted(twice[0])} appears twice. Keep one.", "file")
    extract.require(_NEEDED, "the filter")
    if extract.is_enhanced:
        extract.require(_NEEDED_IF_ENHANCED, "enhanced TRACE")
    elif not extract.has("ascii_rptd_vol_tx"):
        extract.require(["entrd_vol_qt or ascii_rptd_vol_tx"], "the filter")
    return extract


def load_text(db: DuckDBPyConnection, extract: Extract) -> None:
    columns = ", ".join(f"'c{n}': 'VARCHAR'" for n in range(len(extract.names)))
    db.execute(_MACROS)
    db.execute(f"""
        CREATE TABLE raw AS FROM read_csv(
            {literal(glob.escape(str(extract.path)))}, columns = {{{columns}}}, header = true,
            auto_detect = false, delim = {literal(extract.separator)}, quote = '"', escape = '"',
            compression = '{"gzip" if extract.is_packed else "none"}', hive_partitioning = false)
    """)


def load_reports(
    db: DuckDBPyConnection, extract: Extract, date_order: str | None, more: Collection[str]
) -> None:
    """`more` names the optional columns that will be used, so that they are checked too."""
    volume = "entrd_vol_qt" if extract.is_enhanced else "ascii_rptd_vol_tx"
    kinds = {"trd_exctn_dt": "date", "trd_exctn_tm": "time", "rptd_pr": "number"}
    kinds |= {"msg_seq_nb": "count", "orig_msg_seq_nb": "count", volume: "volume"}
    kinds |= {"yld_pt": "number", "trd_rpt_dt": "date", "trd_rpt_tm": "time"}
    if "days_to_sttl_ct" in more:
        kinds |= {"days_to_sttl_ct": "count", "stlmnt_dt": "date"}
    dated = [extract.capitals(name) for name in kinds if kinds[name] == "date"]
    _define_dates(db, dated, date_order)
    names = (*kinds, *_CODES)
    # Three layers, since DuckDB would repeat the work of a nested macro at each mention.
    capitals = ", ".join(f"{extract.capitals(name)} AS {name}" for name in names)
    texts = ", ".join(f"given({name}) AS {name}" for name in names)
    typed = ", ".join(f"as_{kind}({name}) AS typed_{name}" for name, kind in kinds.items())
    unread = " ".join(
        f"WHEN typed_{name} IS NULL AND {name} IS NOT NULL THEN '{name}'" for name in kinds
    )
    status, bond = "trc_st", "cusip_id"
    if not extract.is_enhanced:
        status, bond = "translate(trc_st, 'GMHNIO', 'TTCCWW')", "coalesce(cusip_id, bond_sym_id)"
    db.execute(f"""
        CREATE TABLE reports AS SELECT
            id, {bond} AS bond, cusip_id IS NOT NULL AS has_cusip,
            typed_trd_exctn_dt AS traded_on, typed_trd_exctn_tm AS traded_at,
            typed_trd_rpt_dt AS reported_on, typed_trd_rpt_tm AS reported_at,
            typed_msg_seq_nb AS message, typed_orig_msg_seq_nb AS pointer,
            {status} AS status, coalesce(translate(asof_cd, 'XD', 'RA'), '') AS as_of,
            typed_rptd_pr AS price, typed_{volume} AS volume,
            if(yld_sign_cd = '-', -abs(typed_yld_pt), typed_yld_pt) AS yield,
            rpt_side_cd AS side, cntra_mp_id AS party, CASE {unread} END AS unread
        FROM (SELECT *, {typed} FROM (
            SELECT id, {texts} FROM (SELECT rowid AS id, {capitals} FROM raw)))
    """)
    first = "SELECT id, unread FROM reports WHERE unread IS NOT NULL ORDER BY id LIMIT 1"
    for row, name in db.execute(first).fetchall():
        query = f"SELECT {extract.text(name)} FROM raw WHERE rowid = {row}"
        ((cell,),) = db.execute(query).fetchall()
        raise ScenarioError(
            f"{name} is {quoted(cell)} in row {row + 1:,} under the header, but it must be "
            f"{_EXPECTED[kinds[name]]}. Correct it, or export the reports again.",
            name,
        )


def _define_dates(db: DuckDBPyConnection, columns: list[str], order: str | None) -> None:
    def reading(each: str) -> str:
        first, second = ("%m", "%d") if each == "mdy" else ("%d", "%m")
        # %Y would take the year 12 for itself, so the two-digit form comes first.
        local = [mark.join((first, second, year)) for mark in "/." for year in ("%y", "%Y")]
        parsed = f"try_strptime(cell, {local + _DATE_FORMATS})::DATE"
        return f"CASE WHEN year({parsed}) BETWEEN 1990 AND 2200 THEN {parsed} END"

    cells = " UNION ".join(f"SELECT DISTINCT {column} AS cell FROM raw" for column in columns)
    db.execute(f"""
        CREATE TABLE dates AS SELECT cell, {reading("mdy")} AS mdy, {reading("dmy")} AS dmy
        FROM ({cells}) WHERE cell IS NOT NULL
    """)
    if order is None:
        counts = "SELECT count(mdy), count(dmy), min(cell) FILTER (mdy <> dmy) FROM dates"
        ((month_first, day_first, doubtful),) = db.execute(counts).fetchall()
        if doubtful and month_first == day_first:
            question = f"The date {quoted(doubtful)} could have the month or the day first."
            raise AmbiguousInput(question, "date_order", DATE_ORDERS)
        order = "dmy" if day_first > month_first else "mdy"
    db.execute(f"CREATE MACRO as_date(text) AS (SELECT {order} FROM dates WHERE cell = text)")
