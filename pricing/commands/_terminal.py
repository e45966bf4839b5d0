"""What the subcommands share: common options, and how figures, progress and faults are shown."""

from __future__ import annotations

import argparse
import json
import shlex
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from pricing import progress
from pricing.commands import fail
from pricing.errors import ScenarioError
from pricing.market.reading.questions import AmbiguousInput
from pricing.result import DEFAULT_TOLERANCE

_BAR_WIDTH = 30
_INTERRUPTED = 130
_LISTED = 15
# The help for the corrections that every reader of a dated table takes.
LAYOUT_CORRECTIONS = {
    "date_column": "the column of dates",
    "date_order": "the order of day, month and year in 01/02/2024",
    "decimal_mark": "the decimal mark",
}


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def add_tolerance(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--tolerance",
        type=float,
        default=DEFAULT_TOLERANCE,
        help="as a fraction of face; default %(default)s",
    )


def as_lines(figures: Mapping[str, object], digits: int = 8) -> str:
    def shown(value: object) -> str:
        return f"{value:z.{digits}g}" if isinstance(value, float) else json.dumps(value).strip('"')

    width = max(map(len, figures)) + 2
    return "\n".join(f"{name:<{width}}{shown(value)}" for name, value in figures.items())


@contextmanager
def progress_bar() -> Iterator[None]:
    """Draw the progress of the work inside on standard error, if that is a terminal."""
    drawn = ""

    def draw(share: float) -> None:
        nonlocal drawn
        bar = f"[{'#' * int(share * _BAR_WIDTH):<{_BAR_WIDTH}}] {int(100 * share):3d}%"
        if bar != drawn:
            print(f"\r{(drawn := bar)}", end="", file=sys.stderr, flush=True)

    try:
        with progress.reporting_to(draw if sys.stderr.isatty() else None):
            progress.report(0.0)
            yield
    finally:
        if drawn:
            print(f"\r{' ' * len(drawn)}\r", end="", file=sys.stderr, flush=True)


class FileError(Exception):
    """A fault in a file, in words that name the file and, after `prefix`, the flag to add."""

    def __init__(self, path: Path, error: Exception, prefix: str = "") -> None:
        words = str(error)
        if isinstance(error, AmbiguousInput):
            choices = ", ".join(map(shlex.quote, error.choices[:_LISTED]))
            more = ", ..." if error.choices[_LISTED:] else ""
            words = (
                f"{error.question} Add {flag(prefix + error.option)} with one of: {choices}{more}"
            )
        super().__init__(f"{path}: {words}")


def guarded(run: Callable[[argparse.Namespace], int]) -> Callable[[argparse.Namespace], int]:
    """`run`, with a message in place of a traceback for a fault in its `file` or options."""

    def attempt(options: argparse.Namespace) -> int:
        try:
            return run(options)
        except FileError as error:
            return fail(str(error))
        except (ScenarioError, OSError) as error:
            return fail(str(FileError(options.file, error)))
        except KeyboardInterrupt:
            return _INTERRUPTED

    return attempt
