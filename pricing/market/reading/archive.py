"""The XML parts of an xlsx file, read as streams so that neither memory nor a pause can grow."""

from __future__ import annotations

import io
import posixpath
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from pricing import progress
from pricing.market.reading.cells import MAX_BYTES, too_large

_CHUNK = 2**16
_MOST_PARTS = 20_000
# Far beyond any real workbook. The parser's own memory grows with each.
_DEEPEST, _LONGEST_TAG = 100, 2**20


class Handler:
    """Receives a part's elements, by name without the namespace's prefix."""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def text(self, text: str) -> None:
        pass


class Link(NamedTuple):
    kind: str  # such as worksheet or styles
    part: str


class Archive:
    """Reports progress by the bytes that it has parsed."""

    def __init__(self, data: bytes) -> None:
        # Opening an archive lists its parts in one step, so count their signatures first.
        if data.count(b"PK\x01\x02") > _MOST_PARTS:
            raise too_large(f"The workbook has more than {_MOST_PARTS:,} parts.")
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._parts = {_key(part.filename): part for part in self._zip.infolist()}
        # A part that is longer than it declares is cut there, and fails its checksum.
        self._size, self._parsed = sum(part.file_size for part in self._zip.infolist()), 0
        if self._size > MAX_BYTES:
            raise too_large(f"Unpacked, the workbook is over the limit of {MAX_BYTES >> 20} MB.")

    def __contains__(self, part: str) -> bool:
        return part in self._parts

    def links(self, part: str) -> dict[str, Link]:
        """By id, the parts that `part` refers to. The archive's own are those of ""."""
        folder, name = posixpath.split(part)
        self.parse(posixpath.join(folder, "_rels", f"{name}.rels"), found := _Links(folder))
        return {key: link for key, link in found.links.items() if link.part in self}

    def parse(self, part: str, handler: Handler) -> None:
        for _ in self.stream(part, handler):
            pass

    def stream(self, part: str, handler: Handler) -> Iterator[None]:
        """Feed the part to `handler`, pausing after each piece."""
        if self._parts[part].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile("a compression that xlsx does not use")
        parser, fed = _parser(handler), 0
        with self._zip.open(self._parts[part]) as stream:
            while chunk := stream.read(_CHUNK):
                parser.Parse(chunk)
                fed, self._parsed = fed + len(chunk), self._parsed + len(chunk)
                if fed - parser.CurrentByteIndex > _LONGEST_TAG:
                    raise ValueError("an endless tag")
                self._report()
                yield
        parser.Parse(b"", True)
        yield

    def _report(self) -> None:
        try:
            progress.report(min(self._parsed / self._size, 1.0))
        except Exception as error:
            raise Stopped from error


class Stopped(Exception):
    """Carries what the progress listener raised past the handler of a damaged file's errors."""


def _key(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/").lower()


def _parser(handler: Handler) -> expat.XMLParserType:
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > _DEEPEST:
            raise ValueError("endless nesting")
        handler.start(tag.rpartition(":")[2] if ":" in tag else tag, attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        handler.end(tag.rpartition(":")[2] if ":" in tag else tag)

    def refuse(*_: object) -> None:
        raise ValueError("a document type, whose entities can expand past any limit")

    parser = expat.ParserCreate(intern=None)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = handler.text, refuse
    return parser


class _Links(Handler):
    def __init__(self, folder: str) -> None:
        self._folder = folder
        self.links: dict[str, Link] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "Relationship":
            part = _key(posixpath.join(self._folder, attributes["Target"]))
            self.links[attributes["Id"]] = Link(attributes["Type"].rpartition("/")[2], part)
