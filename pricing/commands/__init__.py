"""The subcommands of `bondscope`. Each public module has `add_to`, which registers its parser.

A parser sets `run`, which takes the parsed options and returns the exit status.
"""

from __future__ import annotations

import argparse
import importlib
import pkgutil
import sys
from typing import TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def add_all_to(commands: Commands) -> None:
    for module in pkgutil.iter_modules(__path__):
        if not module.name.startswith("_"):
            importlib.import_module(f"{__name__}.{module.name}").add_to(commands)


def note(message: str) -> None:
    print(f"bondscope: note: {message}", file=sys.stderr)


def warn(message: str) -> None:
    print(f"bondscope: warning: {message}", file=sys.stderr)


def fail(message: str) -> int:
    print(f"bondscope: {message}", file=sys.stderr)
    return 2
