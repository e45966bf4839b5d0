"""The resident memory of a real server that is asked for many different scenarios."""

from __future__ import annotations

import subprocess
from collections.abc import Iterator
from http.client import HTTPConnection
from itertools import islice
from urllib.parse import urlsplit

from benchmarks import scenarios, update
from benchmarks.launching import serving
from benchmarks.report import Limit
from benchmarks.timing import Effort


def _megabytes(process_id: int) -> float:
    kibibytes = subprocess.check_output(["ps", "-o", "rss=", "-p", str(process_id)])
    return 1024 * int(kibibytes) / 1e6


def rows(effort: Effort) -> Iterator[Limit]:
    sizes = []
    with serving() as server:
        connection = HTTPConnection(urlsplit(server.address).netloc)
        for values in islice(scenarios.drawn(seed=1), effort.scenarios_for_memory):
            body, headers = update.request_body(values), {"Content-Type": "application/json"}
            connection.request("POST", f"/{update.PATH}", body, headers)
            update.checked_reply(connection.getresponse().read())
            sizes.append(_megabytes(server.process_id))
        connection.close()
    detail = f"{sizes[0]:.0f} MB after the first, {sizes[-1]:.0f} MB after the last"
    yield Limit(
        f"Server memory, most over {len(sizes):,} scenarios", max(sizes), 600, " MB", detail
    )
