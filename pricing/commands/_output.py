"""Where a command's result goes, and in which format."""

from __future__ import annotations

import argparse
import datetime as dt
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Protocol

from pricing.errors import invalid
from pricing.market import export
from pricing.market.outputs import replacing


class Table(Protocol):
    def to_records(self) -> export.Records: ...

    def to_xlsx(self) -> bytes: ...


def add_output(command: argparse.ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print the figures as JSON")
    command.add_argument(
        "--output", type=Path, metavar="FILE", help="write them here instead; FILE.xlsx for Excel"
    )


@dataclass(frozen=True)
class Output:
    draft: Path | None  # None for standard output
    is_json: bool
    is_workbook: bool

    def write_table(self, table: Table) -> None:
        """As a workbook, JSON or CSV. Text is written in pieces, since it can be very long."""
        if self.is_workbook:
            self.write_bytes(table.to_xlsx())
        elif self.is_json:
            encoder = json.JSONEncoder(indent=2, default=dt.date.isoformat)
            self.write_text(chain(encoder.iterencode(table.to_records()), "\n"))
        else:
            records = table.to_records()
            cells = (cell for record in records for pair in record.items() for cell in pair)
            is_ascii = all(cell.isascii() for cell in cells if isinstance(cell, str))
            # Without the mark, Excel takes UTF-8 for a local code page.
            self.write_text(export.csv_lines(records), "utf-8" if is_ascii else "utf-8-sig")

    def write_bytes(self, data: bytes) -> None:
        assert self.draft is not None
        self.draft.write_bytes(data)

    def write_text(self, pieces: Iterable[str], encoding: str = "utf-8") -> None:
        if self.draft is None:
            shown = sys.stdout.encoding or "utf-8"
            for piece in pieces:
                sys.stdout.write(piece.encode(shown, "backslashreplace").decode(shown))
        else:
            with self.draft.open("w", encoding=encoding) as file:
                file.writelines(pieces)


@contextmanager
def output_from(options: argparse.Namespace) -> Iterator[Output]:
    """Checks ``--output`` before the work inside, and puts the file in place if that succeeds."""
    target: Path | None = options.output
    is_workbook = target is not None and target.suffix.lower() == ".xlsx"
    if is_workbook and options.json:
        raise invalid("--output", str(target), "--json does not write a workbook. Leave one out.")
    with replacing({"--output": target} if target else {}, options.file, options.curve) as drafts:
        yield Output(drafts.get("--output"), options.json, is_workbook)
