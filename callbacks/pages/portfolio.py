"""The Portfolio page takes nothing from the view. `callbacks.portfolio` answers it."""

from __future__ import annotations

from callbacks.request import Request


def panels(request: Request) -> dict[str, str]:
    return {}


def caption(request: Request) -> str:
    """None, so that the browser keeps the one that came with the portfolio."""
    return ""
