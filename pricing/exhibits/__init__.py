"""The papers' figures and tables, recomputed live. This package is internal.

An exhibit is data. A paper's module defines `PAPER`, built from:

- `exhibit`: `Paper` and `Exhibit`, which holds a scenario, panels and claims;
- `panels`: `Sweep`, `Table`, `Convergence` and `BoundaryMap`, each a family of `Line`s;
- `inputs` and `measures`: what varies, and what is read at each `case.Case`;
- `printed` and `claims`: the paper's own numbers, and the shapes that it describes.

`Exhibit.compute` returns the plain data of `computed`.
"""

from __future__ import annotations

import importlib
import pkgutil
from functools import cache

from pricing.errors import invalid
from pricing.exhibits.exhibit import Exhibit, Paper
from pricing.model.validation import nearest


@cache
def papers() -> tuple[Paper, ...]:
    """Every paper that a module of this package defines, in order of id."""
    modules = (
        importlib.import_module(f"{__name__}.{module.name}")
        for module in pkgutil.iter_modules(__path__)
    )
    found = [module.PAPER for module in modules if hasattr(module, "PAPER")]
    return tuple(sorted(found, key=lambda paper: paper.id))


def find(exhibit_id: str) -> Exhibit:
    """The exhibit with this id. Raises `ScenarioError`."""
    known = {exhibit.id: exhibit for paper in papers() for exhibit in paper.exhibits}
    if not isinstance(exhibit_id, str) or exhibit_id not in known:
        rule = f"no exhibit has that id. Did you mean {nearest(str(exhibit_id), list(known))!r}?"
        raise invalid("exhibit", exhibit_id, rule)
    return known[exhibit_id]
