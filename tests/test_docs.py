"""The examples and commands in the docs run, and print what the docs say.

Commands that install are run by `.ci/check_install.py`, those that serve by
`tests/serving/test_classroom.py`, and the slow ones by `.ci/check_commands.py`. Here it is
checked that those leave none out.
"""

import gzip
import re
import runpy
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pytest

from app import main
from tests.manual import KINDS, PAGES, ROOT, commands, documented
from tests.pricing.market.files import as_csv
from tests.pricing.market.trace import reports

EXAMPLES = [
    pytest.param(*found, id=path.name)
    for path, text in PAGES.items()
    for found in re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", text, re.S)
]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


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


def test_every_slow_command_is_run_by_ci(monkeypatch):
    check = runpy.run_path(str(ROOT / ".ci" / "check_commands.py"))
    assert "make screenshots" in check["planned"]("anywhere")
    called = re.findall(r"\bmake [\w-]+$", (ROOT / ".ci" / "run").read_text(), re.M)
    assert {*called, "make run", "pytest"} == check["RUN_ELSEWHERE"]
    monkeypatch.setattr("tests.manual.COMMANDS", ["python -m benchmarks.booklet"])
    with pytest.raises(LookupError, match="booklet"):
        check["planned"]("anywhere")


def test_every_command_that_installs_is_run_by_ci():
    check = runpy.run_path(str(ROOT / ".ci" / "check_install.py"))
    assert sorted([check["NEW_ENVIRONMENT"], *check["INSTALLS"]]) == commands("installs")


def test_every_command_that_serves_is_run_by_a_test():
    tested = map(documented, ("redis-server", "BONDSCOPE_REDIS_URL=", "bondscope --url-prefix"))
    assert {"bondscope", *tested} == set(commands("serves"))


def test_every_link_between_pages_leads_to_a_file():
    links = [
        path.parent / target
        for path, text in PAGES.items()
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text)
    ]
    assert links
    assert [link for link in links if not link.exists()] == []
