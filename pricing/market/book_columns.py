"""Which field of a scenario each column of a book holds."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from pricing.errors import ScenarioError
from pricing.market.reading.cells import Row
from pricing.market.reading.holdings.columns import looks_like_holdings
from pricing.market.reading.holdings.names import heading
from pricing.market.reading.questions import listed, quoted

# Each field, and the signs of a unit that its numbers may carry. None marks a word.
MONEY, RATIO, PLAIN = ("$",), ("%", "bp"), ()
_BASIC: dict[str, tuple[str, ...] | None] = {
    "version": PLAIN,
    "firm.value": MONEY,
    **dict.fromkeys(("firm.volatility", "firm.payout", "firm.rate_correlation"), RATIO),
    "firm.assets": PLAIN,
    "firm.asset_correlation": RATIO,
    "rates.model": None,
    **dict.fromkeys(("rates.r0", "rates.kappa", "rates.theta", "rates.sigma"), RATIO),
    "bond.face": MONEY,
    "bond.coupon": RATIO,
    **dict.fromkeys(("bond.frequency", "bond.maturity"), PLAIN),
    **dict.fromkeys(("bond.call.when", "bond.put.when", "bond.conversion.when")),
    **dict.fromkeys(("bond.call.schedule", "bond.put.schedule"), PLAIN),
    "bond.conversion.ratio": RATIO,
    **dict.fromkeys(("default.rule", "default.test", "default.recovery.of")),
    **dict.fromkeys(("default.level", "default.recovery.rate"), RATIO),
    "default.recovery.fixed_cost": MONEY,
    "default.recovery.rest": None,
}
# A name for one of these has two parts or more, so "face" is the bond's and "shares" is a label.
_QUALIFIED = {
    **dict.fromkeys(("firm.debt.face", "bond.conversion.share_price"), MONEY),
    **dict.fromkeys(("firm.debt.coupon", "bond.rank.ahead", "bond.rank.equal"), RATIO),
    **dict.fromkeys(("firm.debt.average_maturity", "bond.conversion.shares"), PLAIN),
    **dict.fromkeys(("bond.call.make_whole_spread", "bond.call.trigger"), RATIO),
}
DATES = ("settlement", "bond.accrues_from", "bond.first_coupon")
_CALENDAR = (*DATES, "bond.day_count")
FIELDS = _BASIC | _QUALIFIED | {"bond.extra_spread": RATIO} | dict.fromkeys(_CALENDAR)
IN_LISTS = {
    "assets": {"value": MONEY, "volatility": RATIO, "payout": RATIO},
    "schedule": {"start": PLAIN, "price": RATIO},
}
# Fields that also go by their names in a list of holdings, such as "Coupon (%)".
_USUAL = {
    path.removeprefix("bond."): path
    for path in ("bond.coupon", "bond.maturity", "bond.frequency", *_CALENDAR)
}
LABELS = ("id", "name", "cusip", "isin", "issuer", "ticker", "note", "notes", "comment")
_TITLE_ROWS = 50
_FEWEST_FIELDS = 4


class Field(NamedTuple):
    path: str
    entry: int | None = None  # for a column such as firm.assets[0].value
    key: str = ""

    def __str__(self) -> str:
        return self.path if self.entry is None else f"{self.path}[{self.entry}].{self.key}"


def words_of(name: str) -> str:
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).lower()).strip("_")


def _endings(path: str) -> list[str]:
    parts = path.split(".")
    return ["_".join(parts[n:]) for n in range(len(parts) - (path in _QUALIFIED))]


_NAMES = {
    name: [path for path in FIELDS if name in _endings(path)]
    for field in FIELDS
    for name in _endings(field)
}


def _meanings(name: str) -> list[Field]:
    # A unit in the header would change what the cells mean.
    if len(name) > 200 or re.search(r"[%$(]", name):
        return []
    if not (in_list := re.fullmatch(r"(.+)_(\d{1,4})_([a-z]+)", words_of(name))):
        return [Field(path) for path in _NAMES.get(words_of(name), ())]
    return [
        Field(path, int(in_list[2]), in_list[3])
        for path in _NAMES.get(in_list[1], ())
        if in_list[3] in IN_LISTS.get(path.rpartition(".")[2], ())
    ]


def header_index(rows: list[Row]) -> int:
    is_list = looks_like_holdings(rows)
    for index, row in enumerate(rows[:_TITLE_ROWS]):
        paths = [found[0].path for cell in row.cells if (found := _meanings(cell))]
        has_model = "rates.model" in paths or "default.rule" in paths
        if len(paths) >= _FEWEST_FIELDS and (has_model or not is_list):
            return index
    if is_list:
        raise ScenarioError(
            "The file lists bonds, but not a scenario's rates.model and default.rule for each. "
            "For a list of holdings, use `bondscope portfolio`, or analyse_portfolio in Python.",
            "file",
        )
    raise ScenarioError(
        "No row names a scenario's fields. A book needs a header such as id, firm.value, "
        "firm.volatility, ..., and a single scenario must be JSON.",
        "file",
    )


def find_columns(
    header: Row, rows: list[Row], holds_dates: Callable[[int, Field], bool]
) -> tuple[dict[int, Field], dict[int, str]]:
    """By position: the columns that hold a field, and those that are only copied."""
    fields: dict[int, Field] = {}
    for index, name in enumerate(header.cells):
        if len(found := _meanings(name)) > 1:
            choices = listed([str(each) for each in found])
            raise ScenarioError(f"The column {quoted(name)} is unclear. Name it one of {choices}.")
        if found:
            if any(_overlap(found[0], other) for other in fields.values()):
                raise ScenarioError(f"Two columns give {found[0]}. Keep one.", found[0].path)
            fields[index] = found[0]
    usual = [
        (known.rank, index, Field(_USUAL[known.meaning]))
        for index, name in enumerate(header.cells)
        if index not in fields and name[:1] != "#" and (known := heading(name))
        if known.meaning in _USUAL
    ]
    for _, index, field in sorted(usual):
        if field not in fields.values():
            fields[index] = field
    # Beside times in years, a column such as Settlement is only a label.
    is_dated = any(holds_dates(index, field) for index, field in fields.items())
    names = [name for name, paths in _NAMES.items() if is_dated or paths[0] not in _CALENDAR]
    labels: dict[int, str] = {}
    for index, name in enumerate(header.cells):
        if index in fields:
            if is_dated or fields[index].path not in _CALENDAR or name.lower().startswith("bond."):
                continue
            del fields[index]
        elif name or any(row.cell(index) for row in rows):
            _check_is_no_slip(name, names)
        else:
            continue
        is_taken = not name or name in labels.values()
        labels[index] = f"{name} (column {index + 1})".strip() if is_taken else str(name)
    return fields, labels


def _overlap(one: Field, other: Field) -> bool:
    return one == other or (one.path == other.path and None in (one.entry, other.entry))


def _check_is_no_slip(name: str, names: list[str]) -> None:
    """Copying a misspelt column would price a bond without its call, say."""
    words = words_of(name)
    if name.startswith("#") or words in LABELS:
        return
    is_field = re.match(r"(firm|rates|bond|default)\.|(call|put|conver|recovery)", name.lower())
    if near := difflib.get_close_matches(words[:100], names, 1, 0.0 if is_field else 0.8):
        raise ScenarioError(
            f"The column {quoted(name)} is no field of a scenario. Did you mean "
            f"{' or '.join(_NAMES[near[0]])}? Units go in the cells, as in 5%. To copy a column "
            "to the output unread, start its name with #.",
            "file",
        )
