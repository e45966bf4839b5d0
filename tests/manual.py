"""The pages of the manual, and the commands in them."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
_TEXT = "\n".join(PAGES.values())
_IN_BLOCKS = [
    line.partition(" #")[0].strip()
    for block in re.findall(r"^```(?:sh|bat)\n(.*?)```", _TEXT, re.S | re.M)
    for line in block.splitlines()
]
# In prose, `bondscope price FILE` is a name or a pattern, and only these are whole commands.
_IN_PROSE = re.findall(
    r"`((?:make |python |pip |\.venv\S(?:bin|Scripts)\S(?:pip|pytest))[^`]*)`", _TEXT
)
COMMANDS = sorted({" ".join(line.split()) for line in _IN_BLOCKS + _IN_PROSE if line})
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


def documented(start):
    """The one command that starts so."""
    (found,) = (command for command in COMMANDS if command.startswith(start))
    return found
