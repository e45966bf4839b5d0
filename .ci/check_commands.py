"""Runs the docs' slow commands, each at its smallest size: make check-commands.

They take minutes, so they are no part of the pytest run. They share the cores, so the times that
they print mean nothing; only a failure counts.
"""

import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import monotonic

from tests.manual import ROOT, commands

# What takes the place of a command's arguments. The slowest start first.
SMALLEST = {
    "make bench": ["ARGS={parts} --quick"],
    "make screenshots": ["ARGS={folder}"],
    "python -m tests.accuracy": ["20"],  # Its last table takes one scenario in twenty.
    "python -m benchmarks.reading": ["styles", "Rates: 60,000"],
    "python -m benchmarks.classroom": ["2", "1", "2"],
    "python -m benchmarks.book": ["5"],
    "python -m benchmarks.trace": ["1000"],
    "pytest tests/pricing": ["-k", "test_a_layer_never_imports"],
}
# `check_install.py` runs the first, and `run` the others; `make test` is pytest with no argument.
RUN_ELSEWHERE = {"make run", "make check-install", "make check-commands", "make test", "pytest"}
LONGEST_SECONDS = 1800  # only to end a hang


def planned(folder):
    """Each documented command, and the words to run for it. Raises for one with no known size."""
    left = {*commands("makes"), *commands("measures"), *commands("tests")} - RUN_ELSEWHERE
    plan = {}
    for start, arguments in SMALLEST.items():
        for command in sorted(each for each in left if f"{each} ".startswith(f"{start} ")):
            parts = shlex.split(command)[-1].partition("ARGS=")[2]
            sized = [word.format(parts=parts, folder=folder) for word in arguments]
            plan[command] = _in_this_environment(*start.split(), *sized)
    if unknown := left - plan.keys():
        raise LookupError(f"Nothing runs {sorted(unknown)}. Add it to SMALLEST in {__file__}.")
    return plan


def _in_this_environment(program, *words):
    if program == "make":
        return ["make", f"VENV={sys.prefix}", f"--old-file={sys.prefix}/.installed-dev", *words]
    return [Path(sys.prefix, "bin", program), *words]


def succeeds(command, words):
    started = monotonic()
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run(words, cwd=ROOT, timeout=LONGEST_SECONDS, **output)
    verdict = f"FAILED\n{done.stdout}" if done.returncode else "ran"
    print(f"{monotonic() - started:4.0f} s  {command}: {verdict}", flush=True)
    return done.returncode == 0


def pictures_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("*.png")}


def main(folder):
    plan, pictures = planned(folder), pictures_in(ROOT / "docs" / "images")
    with ThreadPoolExecutor(2) as pool:
        assert all(list(pool.map(succeeds, plan, plan.values()))), "a command failed"
    assert pictures_in(folder).keys() == pictures.keys(), "the docs have other pictures"
    assert pictures_in(ROOT / "docs" / "images") == pictures, "the docs' pictures were overwritten"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(temporary)
