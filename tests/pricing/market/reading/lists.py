"""Made-up lists of holdings."""

from pricing.market.reading.holdings import read_holdings
from tests.pricing.market.files import as_csv

TODAY = "2025-12-18"
BOND = {"Name": "ALPHA INC", "Coupon": "4.5", "Maturity": "2030-03-15", "Price": "98.5"}


def listing(*rows, without=()):
    """Each row is a plain bond with some cells changed or added."""
    rows = [BOND | row for row in rows or [{}]]
    names = [name for name in dict.fromkeys(n for row in rows for n in row) if name not in without]
    return as_csv([names, *([row.get(name, "") for name in names] for row in rows)])


def read(*rows, without=(), settlement=TODAY, **options):
    return read_holdings(listing(*rows, without=without), settlement, **options)


def bond(row, **options):
    (found,) = read(row, **options).bonds
    return found


def terms(row, **options):
    found = bond(row, **options)
    assert found.error is None
    return found.terms
