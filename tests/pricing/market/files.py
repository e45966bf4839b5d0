"""Files for the market data tests."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest

_DOWNLOADS = Path(__file__).parents[4] / "shared" / "data"


def download(name):
    if not (path := _DOWNLOADS / name).exists():
        pytest.skip(f"{name} is a real download, which the repository does not hold")
    return path


def as_csv(rows, separator=",", ending="\n"):
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator=ending).writerows(rows)
    return text.getvalue().encode()


def weekdays(count, start="2001-01-01"):
    return np.busday_offset(start, np.arange(count), roll="forward")


def month_starts(count, start="2001-01"):
    return (np.datetime64(start) + np.arange(count)).astype("datetime64[D]")


def month_ends(count, start="2001-01"):
    return month_starts(count + 1, start)[1:] - 1
