"""Dash's HTML components as plain HTML, which `assets/plain.js` puts on the page.

Dash's renderer looks at every mounted component on each step of a drag, on whichever page. It never
sees these.
"""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any, NamedTuple

from dash import html

_ATTRIBUTES = {"className": "class", "htmlFor": "for"}


class Input(NamedTuple):
    """The one element that `dash.html` lacks."""

    attributes: Mapping[str, Any]


def markup(part: Any) -> str:
    if part is None or isinstance(part, str):
        return escape(part or "")
    if isinstance(part, Input):
        return f"<input{_attributes(part.attributes)}>"
    if isinstance(part, list | tuple):
        return "".join(map(markup, part))
    described = part.to_plotly_json()
    tag, props = described["type"].lower(), described["props"]
    children = markup(props.pop("children", None))
    return f"<{tag}{_attributes(props)}>{children}</{tag}>"


def _attributes(props: Mapping[str, Any]) -> str:
    written = ""
    for name, value in props.items():
        if value is None or value is False:
            continue
        if name == "style":
            value = ";".join(f"{key}:{each}" for key, each in value.items())
        text = "" if value is True else escape(str(value))
        written += f' {_ATTRIBUTES.get(name, name.lower())}="{text}"'
    return written


def filled(contents: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The properties that put each content inside the element of that id."""
    return {name: {"innerHTML": markup(content)} for name, content in contents.items()}


def plain(content: Any) -> html.Div:
    """One component, which the browser fills with `content` when its page is first in view."""
    held: dict[str, Any] = {"data-markup": markup(content)}
    return html.Div(**held)
