"""The examples and commands in the docs run, and print what the docs say.

Commands that install are run by `.ci/check_install.py`, and those that serve by
`tests/serving/test_classroom.py`. Make's targets and the measuring scripts take minutes, so
here they are only shown to exist and load.
"""

import gzip
import importlib
import importlib.util
import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import numpy as np
import pytest

from app import main
from tests.manual import COMMANDS, PAGES, ROOT
from tests.pricing.market.files import as_csv
from tests.pricing.market.trace import reports

EXAMPLES = [
    pytest.param(*found, id=path.name)
    for path, text in PAGES.items()
    for found in re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", text, re.S)
]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
KINDS = {
    "computes": r"bondscope \w",
    "serves": r"(BONDSCOPE_\S+ )?bondscope( --|$)|redis-server ",
    "installs": r"pip |python -m venv ",
    "makes": r"make ",
    "measures": r"python -m (benchmarks|tests)\b",
    "tests": r"pytest\b",
}


def commands(kind):
    """As they would be typed with the environment active."""
    typed = (re.sub(r"^\.venv[\\/](Scripts|bin)[\\/]", "", command) for command in COMMANDS)
    return sorted({command for command in typed if re.match(KINDS.get(kind, ""), command)})


def write_treasury_yields(path):
    days = np.arange("2002-01-04", "2015-01-01", 7, dtype="datetime64[D]")
    shocks = np.random.default_rng(0).normal(0, 0.1, days.size)
    yields = 4 + np.convolve(shocks, 0.97 ** np.arange(200))[: days.size]
    path.write_bytes(as_csv([("DATE", "DGS20"), *zip(days, yields.round(2), strict=True)]))


def write_trace_reports(path):
    plain = reports.write(path, reports.ENHANCED, {"BOND": [reports.report("kept", 1)]})
    path.write_bytes(gzip.compress(plain.read_bytes()))


# Simulated stand-ins for the files that a reader would bring.
READERS_FILES = {"DGS20.csv": write_treasury_yields, "reports.csv.gz": write_trace_reports}


@pytest.mark.parametrize(("code", "printed"), EXAMPLES)
def test_an_example_prints_what_its_page_says(code, printed, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(code, {})
    output = capsys.readouterr().out
    assert output == printed if printed else output


def test_every_command_is_of_a_kind_that_is_checked():
    assert all(map(commands, KINDS))
    assert set(commands("any")) == {command for kind in KINDS for command in commands(kind)}


@pytest.mark.parametrize("command", commands("computes"))
def test_a_command_succeeds(command, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    _, *words = shlex.split(command)
    for name in READERS_FILES.keys() & words:
        READERS_FILES[name](Path(name))
    assert main([str(ROOT / w) if w.startswith("examples/") else w for w in words]) == 0


def test_installing_names_only_extras_and_wheels_that_the_project_has():
    text = " ".join(commands("installs"))
    assert set(re.findall(r"\[(\w+)\]", text)) == PROJECT["optional-dependencies"].keys()
    assert set(re.findall(r"bondscope-(.*?)-py3", text)) == {PROJECT["version"]}


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
@pytest.mark.parametrize("command", commands("makes"))
def test_make_has_the_target(command):
    assert subprocess.check_output([*shlex.split(command), "--dry-run"], cwd=ROOT)


@pytest.mark.parametrize("command", commands("measures"))
def test_a_measuring_script_loads(command):
    name = command.split()[2]
    if importlib.util.find_spec(name).submodule_search_locations:
        name += ".__main__"
    assert callable(importlib.import_module(name).main)


def test_pytest_is_pointed_at_folders_that_exist():
    named = [word for command in commands("tests") for word in command.split() if "/" in word]
    assert named
    assert all((ROOT / word).exists() for word in named)


def test_every_link_between_pages_leads_to_a_file():
    links = [
        path.parent / target
        for path, text in PAGES.items()
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text)
    ]
    assert links
    assert [link for link in links if not link.exists()] == []
