"""Workbooks written as XML, for shapes that no library will write."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterable

_LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def _links(links: Iterable[tuple[str, str]]) -> str:
    entries = (
        f'<Relationship Id="{part}" Type="{_LINK}/{kind}" Target="{part}.xml"/>'
        for kind, part in links
    )
    return f"<Relationships>{''.join(entries)}</Relationships>"


def workbook(*sheets: str, strings: str = "", styles: str = "", settings: str = "") -> bytes:
    """Each argument is the XML inside its part. The sheets are named s0, s1 and so on."""
    names = [f"s{n}" for n in range(len(sheets))]
    listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in names)
    others = [("sharedStrings", "strings"), ("styles", "styles")]
    parts = {
        "_rels/.rels": _links([("officeDocument", "xl/workbook")]),
        "xl/_rels/workbook.xml.rels": _links([("worksheet", name) for name in names] + others),
        "xl/workbook.xml": f'<workbook xmlns:r="{_LINK}">{settings}<sheets>{listed}</sheets>'
        "</workbook>",
        "xl/strings.xml": f"<sst>{strings}</sst>",
        "xl/styles.xml": f"<styleSheet>{styles}</styleSheet>",
    }
    for name, rows in zip(names, sheets, strict=True):
        parts[f"xl/{name}.xml"] = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def row(*cells: str | float) -> str:
    """A cell is a number, text, or the XML of a cell."""
    return f"<row>{''.join(map(_cell, cells))}</row>"


def _cell(value: str | float) -> str:
    if not isinstance(value, str):
        return f"<c><v>{value}</v></c>"
    return value if value.startswith("<") else f'<c t="inlineStr"><is><t>{value}</t></is></c>'


def shared(index: int) -> str:
    return f'<c t="s"><v>{index}</v></c>'
