"""How soon slow work stops once nobody wants it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import closing
from time import perf_counter, sleep
from typing import Any

from benchmarks.classroom_servers import Posted, envelope, load_of
from layouts import shell

_LONGEST_SECONDS = 60
_POSTED_SECONDS = 0.3  # `/health` has another worker's counts a little late.


def _until(is_so: Callable[[], bool]) -> None:
    end = perf_counter() + _LONGEST_SECONDS
    while not is_so():
        if perf_counter() > end:
            raise TimeoutError("The server's load never became what the benchmark awaited.")
        sleep(0.01)


def stopping_times(address: str, slow: Mapping[str, Any], count: int) -> dict[str, list[float]]:
    """Until the server holds no slow request, by each way of giving one up."""

    def ask(tab: str, number: int, values: Mapping[str, Any]) -> Posted:
        message = {"number": number, "job": f"{tab}-{number}", "values": values, "settled": True}
        return Posted(f"{address}_dash-update-component", envelope(shell.REPLY, message))

    ways: dict[str, Callable[[str, Posted], object]] = {
        "Cancel": lambda tab, _: Posted(f"{address}_jobs/{tab}-1", method="DELETE").answer(),
        "Newer request": lambda tab, _: ask(tab, 2, {**slow, shell.PAGE: "learn"}).answer(),
        "Closed tab": lambda _, sent: sent.close(),
    }
    times: dict[str, list[float]] = {name: [] for name in ways}
    for trial, name in enumerate(count * list(ways)):
        tab = f"stopping-{trial}"
        sleep(_POSTED_SECONDS)
        with closing(ask(tab, 1, {**slow, "coupon": f"{6 + trial / 100:.2f}"})) as sent:
            _until(lambda: load_of(address)["slow"] > 0)
            later = 0.15 * (trial // len(ways) % 5)  # to reach other parts of the work
            sleep(_POSTED_SECONDS + later)
            if not load_of(address)["slow"]:
                raise RuntimeError("The slow bond was priced before it could be stopped.")
            started = perf_counter()
            ways[name](tab, sent)
            _until(lambda: load_of(address)["slow"] == 0)
            times[name].append(perf_counter() - started)
    return times
