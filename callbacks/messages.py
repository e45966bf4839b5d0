"""The shape and size of what the page sends. What a value means is checked where it is read."""

from __future__ import annotations

import base64
import re
from collections.abc import Collection, Mapping
from typing import Any
from urllib.parse import parse_qsl, quote_plus, unquote

from layouts import fields, shell
from layouts.fields.kinds import Checkbox, NumberList, Values
from layouts.fields.rows import Rows
from layouts.portfolio import inputs as portfolio
from layouts.uploads import HOLDINGS, HOLDINGS_CURVE, NAMES

_LONGEST_CORRECTION = 1000
_MOST_CORRECTIONS = 30
_MOST_SPELLED = 12  # characters that a link can take for one
# No control accepts this, so its box gets the usual message and the other controls still work.
_TOO_LONG = "(too long)"
_SURROGATE = re.compile("[\ud800-\udfff]")


class Malformed(Exception):
    """A message that the page would not send. Its text is for the user."""

    def __init__(self, part: str) -> None:
        super().__init__(
            f"The server refused the request: {part} is not what this page sends. Reload the page."
        )


def number_of(message: object) -> int | None:
    """What the page needs to recognise the answer."""
    number = message.get("number") if isinstance(message, dict) else None
    return number if type(number) is int and 0 <= number < 2**53 else None


def printable(text: str) -> str:
    """JSON can spell half of a character, which cannot then be written as UTF-8."""
    return _SURROGATE.sub("\ufffd", text)


def checked_request(message: object) -> dict[str, Any]:
    given = _mapping("the message", message)
    files = _files(given.get("files") or {})
    return {**given, "values": _values(given.get("values")), "files": files}


def checked_portfolio(message: object) -> dict[str, Any]:
    given = _mapping("the message", message)
    typed = _mapping("inputs", given.get("inputs") or {})
    texts = {field: _text(field.id, typed.get(field.id) or "") for field in portfolio.ALL}
    return {
        "job": given.get("job"),
        "draft": bool(given.get("draft")),
        "inputs": {
            x.id: text if len(text) <= x.longest else _TOO_LONG for x, text in texts.items()
        },
        "files": _files(given.get("files") or {}, (HOLDINGS, HOLDINGS_CURVE)),
    }


def _files(held: object, slots: Collection[str] = NAMES) -> dict[str, Any]:
    files = _mapping("files", held)
    if not all(slot in slots for slot in files):
        raise Malformed("a kind of file")
    return {slot: _file(slot, file) for slot, file in files.items() if file is not None}


def checked_files(subject: str) -> dict[str, Any]:
    """From an action's subject: a line of `corrected_file` for each, after its kind and name."""
    files = {}
    for line in subject.split("\n", len(NAMES)):
        slot, name, query, data = (*line.split(",", 3), "", "", "")[:4]
        files[slot] = {"name": unquote(name), "data": data, "corrections": _corrections(query)}
    return _files(files if subject else {})


def _corrections(query: str) -> dict[str, str]:
    return dict(parse_qsl(query[: _MOST_CORRECTIONS * _LONGEST_CORRECTION]))


def checked_action(message: object) -> tuple[str, str, Values]:
    """Its name, its subject and the values."""
    given = _mapping("the message", message)
    name, subject = _text("name", given.get("name")), _text("subject", given.get("subject") or "")
    return name, subject, _values(given.get("values"))


def _mapping(part: str, held: object) -> Mapping[str, Any]:
    if not isinstance(held, dict):
        raise Malformed(part)
    return held


def _text(part: str, held: object) -> str:
    if not isinstance(held, str):
        raise Malformed(part)
    return held if held.isascii() else printable(held)


def _values(held: object) -> dict[str, Any]:
    """Exactly the page's values. One that is left out is an empty control."""
    given = _mapping("values", held)
    values = {name: _value(name, given.get(name)) for name in shell.FIELDS}
    if (pinned := given.get(shell.PINNED)) is not None:
        earlier = fields.scenario_in(_mapping(shell.PINNED, pinned))
        pinned = {name: _value(name, value) for name, value in earlier.items()}
    return values | {shell.PINNED: pinned}


def _value(name: str, held: object) -> object:
    field = shell.FIELDS[name]
    if isinstance(field, Checkbox):
        if held not in (None, [], [name]):
            raise Malformed(name)
        return held or []
    is_number = isinstance(held, int | float) and not isinstance(held, bool) and abs(held) < 1e300
    if held is None or is_number:
        return held
    text = _text(name, held)
    size = len(text)
    # Lists are measured as a link spells them, which keeps it within `links.LONGEST_LINK`.
    if isinstance(field, NumberList | Rows) and size <= field.longest < _MOST_SPELLED * size:
        size = len(quote_plus(text, safe=":,"))
    return text if size <= field.longest else _TOO_LONG


def _file(slot: str, held: object) -> dict[str, Any]:
    part = f"the file of {slot}"
    given = _mapping(part, held)
    corrections = _mapping(part, given.get("corrections", {}))
    if len(corrections) > _MOST_CORRECTIONS:
        raise Malformed(part)
    chosen = {_text(part, name): _text(part, value) for name, value in corrections.items()}
    # The page offers no encoding, and some of Python's take hours over a large file.
    if chosen.keys() & {"encoding", "source"} or any(
        len(name) + len(value) > _LONGEST_CORRECTION for name, value in chosen.items()
    ):
        raise Malformed(part)
    named = ("name", "data") if "data" in given else ()
    return {"corrections": chosen} | {key: _text(part, given.get(key)) for key in named}


def corrected_file(subject: str) -> tuple[bytes, dict[str, str]]:
    """From the corrections as a query, a comma, and the file in base 64."""
    query, _, encoded = subject.partition(",")
    checked = _file("the curve", {"corrections": _corrections(query)})
    return decoded(encoded), checked["corrections"]


def decoded(encoded: str) -> bytes:
    """A file's bytes, from base 64."""
    try:
        return base64.b64decode(encoded, validate=True)
    except ValueError:
        raise Malformed("the file's encoding") from None
