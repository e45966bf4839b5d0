"""Serving dash-ag-grid's scripts, which `assets/portfolio_grid.js` fetches when it needs them.

The package is never imported, because Dash would then put its 1.3 MB script on every page.
"""

from __future__ import annotations

from importlib.metadata import distribution

from flask import Flask, Response, send_file

_SCRIPTS = ("dash_ag_grid.min.js", "async-community.js")


def attach(server: Flask) -> None:
    @server.get(f"/_grid/<any({', '.join(map(repr, _SCRIPTS))}):name>")
    def grid_script(name: str) -> Response:
        path = distribution("dash-ag-grid").locate_file(f"dash_ag_grid/{name}")
        return send_file(str(path), mimetype="text/javascript")
