"""The library stands apart from the dashboard."""

import subprocess
import sys
from pathlib import Path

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
    assert not loaded & {"dash", "flask", "flask_caching", "plotly", "layouts", "callbacks", "app"}
