"""The examples in the docs run, and print what the docs say."""

import re
import shlex

import pytest

from app import main
from tests.browser.driver import ROOT

PAGES = {
    path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}
EXAMPLES = [
    pytest.param(*found, id=path.name)
    for path, text in sorted(PAGES.items())
    for found in re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", text, re.S)
]
COMMANDS = sorted(re.findall(r"^bondscope (.*examples/.*)", "".join(PAGES.values()), re.M))


@pytest.mark.parametrize(("code", "printed"), EXAMPLES)
def test_an_example_prints_what_its_page_says(code, printed, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(code, {})
    output = capsys.readouterr().out
    assert output == printed if printed else output


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_on_an_example_succeeds(command, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    words = shlex.split(command, comments=True)
    assert main([str(ROOT / w) if w.startswith("examples/") else w for w in words]) == 0


def test_every_link_between_pages_leads_to_a_file():
    links = [
        path.parent / target
        for path, text in PAGES.items()
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text)
    ]
    assert links
    assert [link for link in links if not link.exists()] == []
