"""The long Treasury yield, from a file that was read for another of its columns."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pricing.market.reading.headers import plain
from pricing.market.reading.histories import read_rates
from pricing.market.reading.omissions import described
from pricing.market.reading.reading import Corrections, Reading
from pricing.market.reading.rows import Source
from pricing.market.reading.tenors import tenor_in
from pricing.market.series import Series

SHORTEST_YEARS = 10
_NOT_RISKLESS = re.compile(r"spread|corp|(?<![a-z])(oas|a{1,3}|b{1,3}|baa?|hy|ig)(?![a-z])", re.I)


def read_long_rates(
    source: Source, reading: Reading, name: str | None, corrections: Mapping[str, Any]
) -> Series | None:
    """The column `name`, or else the longest tenor that `reading` left unused, if there is one.

    `corrections` are those that gave `reading`.
    """
    if name:
        column = next((each for each in reading.columns if plain(each) == plain(name)), None)
    else:
        unused = [each.name for each in reading.unused_columns]
        years = {each: tenor_in(each) or 0 for each in unused if not _NOT_RISKLESS.search(each)}
        long = [each for each in years if years[each] >= SHORTEST_YEARS]
        column = max(long, key=years.__getitem__, default=None)
    if column is None:
        return None
    shared = {key: corrections.get(key) for key in Corrections.__annotations__}
    return read_rates(source, **(shared | {"column": column}))


def also_using(reading: Reading, column: str) -> Reading:
    """`reading`, no longer saying that `column` was left out."""
    unused = tuple(each for each in reading.unused_columns if each.name != column)
    stale, fresh = (described((), columns)[0] for columns in (reading.unused_columns, unused))
    notes = (*(note for note in reading.notes if note not in stale), *fresh)
    return replace(reading, unused_columns=unused, notes=notes)
