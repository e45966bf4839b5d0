"""From a file's bytes to rows of text cells."""

from __future__ import annotations

import codecs
import csv
import io
import os
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TypeAlias

from pricing.errors import ScenarioError, invalid
from pricing.market.reading.cells import (
    INVISIBLE,
    MAX_BYTES,
    Row,
    Sheet,
    check_line_length,
    check_shape,
    filled_rows,
    reporting,
    too_large,
)
from pricing.market.reading.workbook import read_workbook
from pricing.model.validation import check_choice

Source: TypeAlias = bytes | str | os.PathLike[str]

# In order of preference: a comma can be a decimal mark, and a space can be anything.
SEPARATORS = ("\t", ";", "|", ",", " ")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_QUOTED = re.compile(r'"[^"]*"')
_SAMPLE = 400
_FEWEST_COMMAS = 3  # A title may have one or two by chance.
_SHARED_CELLS = 2**16
# Each takes up to 100 bytes. Within 25 MB, only cells of five random characters come to more.
_MOST_UNSHARED = 4_000_000


def read_rows(
    source: Source,
    *,
    sheet: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Sheet:
    """The rows of a CSV, TSV or xlsx file, given as bytes or a path.

    A workbook's dates become ISO text, and a cell shown as a percentage keeps its % sign.
    Progress is reported from 0 to 1.
    """
    data = read_bytes(source)
    if data.startswith(b"PK\x03\x04"):
        found = read_workbook(data, sheet)
    else:
        found = _read_text(data, separator, encoding)
    if not found.rows:
        raise ScenarioError("The file is empty. Give a CSV, TSV or xlsx file with data.", "file")
    return found


def read_bytes(source: Source) -> bytes:
    if isinstance(source, bytes | bytearray):
        data = bytes(source)
    elif isinstance(source, str | os.PathLike):
        try:
            with open(source, "rb") as file:
                data = file.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            rule = f"it cannot be read: {reason}. Give the path of a file."
            raise invalid("file", os.fspath(source), rule) from None
    else:
        raise invalid("file", source, "it must be a path or the bytes of a file.")
    if len(data) > MAX_BYTES:
        raise too_large(f"The file is larger than the limit of {MAX_BYTES >> 20} MB.")
    return data


def _read_text(data: bytes, separator: str | None, encoding: str | None) -> Sheet:
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise _not_a_table(kind)
    text, encoding, notes = _decode(data, encoding)
    text = INVISIBLE.sub("", text).rstrip("\0")
    if "\0" in text:
        raise _not_a_table("not text")
    if re.match(r"\s*<[!?a-zA-Z][^>]*>\s*<", text[:2000]):
        raise _not_a_table("a web page or XML")
    if re.match(r'\s*(\{\s*"|\[\s*[\[{])', text[:2000]):
        raise _not_a_table("JSON")
    # Split into lines and cells, text can take fifty times its size, so count first.
    check_shape(text.count("\n") + text.count("\r") - text.count("\r\n"), 0)
    lines = io.StringIO(text, newline=None).readlines()
    del text
    check_line_length(max(map(len, lines), default=0))
    if lines and (declared := re.fullmatch(r'"?sep=([\t;|,])"?\s*', lines[0], re.IGNORECASE)):
        separator, lines[0] = separator or declared[1], "\n"
    if separator is None:
        lines = _unwrapped(lines)
        separator = _separator(lines)
    check_choice("separator", separator, SEPARATORS)
    return Sheet(filled_rows(_split(lines, separator)), encoding, separator, notes=notes)


def _not_a_table(kind: str) -> ScenarioError:
    return ScenarioError(f"The file is {kind}. Save the table as CSV or xlsx.", "file")


def _decode(data: bytes, encoding: str | None) -> tuple[str, str, tuple[str, ...]]:
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), encoding or "utf-8", ()
    except (LookupError, TypeError):
        rule = "it must name a text encoding, such as 'utf-8' or 'cp1250'."
        raise invalid("encoding", encoding, rule) from None
    except UnicodeError:
        if encoding:
            message = f"The file is not valid {encoding} text. Save it again as CSV in UTF-8."
            raise ScenarioError(message, "encoding") from None
    note = "The file is not UTF-8 and was read as Windows-1252. If names look wrong, set encoding."
    return data.decode("cp1252", errors="replace"), "cp1252", (note,)


def _sample(lines: list[str]) -> list[str]:
    filled = [line for line in lines if not line.isspace() and not line.startswith("#")]
    return filled[:: len(filled) // _SAMPLE + 1]


def _unwrapped(lines: list[str]) -> list[str]:
    """Undo the quotes of a spreadsheet that took each whole line for one cell."""
    sample = [line.strip() for line in _sample(lines)]
    if not all(line[0] == '"' and not _QUOTED.sub("", line) for line in sample):
        return lines
    return [line.strip()[1:-1].replace('""', '"') + "\n" for line in lines]


def _separator(lines: list[str]) -> str:
    bare = [_QUOTED.sub("x", line).strip().rstrip(";|,") for line in _sample(lines)]
    bare = [line.replace(",\t", ",").replace(";\t", ";") for line in bare]
    counts = {mark: sum(mark in line for line in bare) for mark in SEPARATORS}
    most = max(counts[mark] for mark in SEPARATORS[:-1])
    if most == 0 or 10 * most < counts[" "]:
        return " " if counts[" "] else ","
    mark = next(mark for mark in SEPARATORS if 2 * counts[mark] > most)
    return "," if mark != "," and _is_inside_cells(mark, lines) else mark


def _is_inside_cells(mark: str, lines: list[str]) -> bool:
    """Whether the lines with `mark` all have as many commas as a header that is without it."""
    bare = [_QUOTED.sub("x", line) for line in lines[:_SAMPLE]]
    commas = {line.count(",") for line in bare if mark in line}
    if len(commas) != 1 or (count := commas.pop()) < _FEWEST_COMMAS:
        return False
    return any(mark not in line and line.count(",") == count for line in bare)


def _split(lines: list[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        lines = [line.strip() + "\n" for line in lines]
    reader = csv.reader(reporting(lines), delimiter=separator, skipinitialspace=True)
    # Equal cells then share one object, which takes far more room than a short cell's text.
    trimmed = lru_cache(maxsize=_SHARED_CELLS)(str.strip)
    done = 0
    try:
        for cells in reader:
            if reader.line_num > done + 1:
                # A cell may hold line breaks, but a stray quote would swallow whole rows.
                list(csv.reader(lines[done : reader.line_num], reader.dialect, strict=True))
            # A copy has no spare capacity, which in a million short rows is 50 MB.
            yield Row(done + 1, list(map(trimmed, cells)).copy())
            done = reader.line_num
            if trimmed.cache_info().misses > _MOST_UNSHARED:
                raise too_large(f"The file has more than {_MOST_UNSHARED:,} different cells.")
    except csv.Error:
        raise ScenarioError(
            f"Line {done + 1} opens a quotation mark that is not closed, or holds a cell too "
            "long for a table. Correct that line.",
            "file",
        ) from None
