"""The controls of how the bond is priced."""

from __future__ import annotations

from dataclasses import replace

from layouts.fields import debt
from layouts.fields.kinds import Choice

# fmt: off
ENDOGENOUS = Choice(
    "endogenous_engine", "Endogenous engine",
    "Auto takes a formula where one is exact, and otherwise the fastest engine that meets the "
    "tolerance.",
    "auto",
    {"auto": "Auto", "closed_form": "Formula", "spectral": "Spectral", "lattice": "Lattice",
     "simulation": "Simulation"},
    is_menu=True, caption="if changed",
    off=(debt.hidden_with_it("Only the issuer engine prices one issue among other debt."),),
)
EXOGENOUS = replace(ENDOGENOUS, id="exogenous_engine", label="Exogenous engine")
TOLERANCE = Choice(
    "tolerance", "Tolerance, per 100",
    "Grids are refined until the estimated error of the price is below this.",
    "1e-4", {"1e-3": "0.1", "1e-4": "0.01", "1e-5": "0.001"},
)
# fmt: on
GROUP = (ENDOGENOUS, EXOGENOUS, TOLERANCE)
