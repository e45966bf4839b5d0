"""The library stands apart from the dashboard."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import pricing

IMPORT_EVERYTHING = """
import importlib, pkgutil, sys, pricing
for module in pkgutil.walk_packages(pricing.__path__, "pricing."):
    importlib.import_module(module.name)
print(*{name.partition(".")[0] for name in sys.modules})
"""


def test_pricing_a_bond_needs_no_web_framework():
    root = Path(pricing.__file__).parents[1]
    command = [sys.executable, "-c", IMPORT_EVERYTHING]
    loaded = set(subprocess.check_output(command, cwd=root, text=True).split())
    assert "numba" in loaded
    assert not loaded & {"dash", "flask", "flask_caching", "plotly"}
    assert not loaded & {"layouts", "callbacks", "serving", "app"}


@pytest.mark.parametrize(
    ("layer", "above"),
    [
        ("layouts", {"callbacks", "serving", "app"}),
        ("callbacks", {"serving", "app"}),
        ("serving", {"app"}),
    ],
)
def test_a_layer_never_imports_the_ones_above_it(layer, above):
    sources = (Path(pricing.__file__).parents[1] / layer).rglob("*.py")
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    imported = set(re.findall(r"^\s*(?:from|import) (\w+)", text, re.M))
    assert "pricing" in imported
    assert not imported & above
