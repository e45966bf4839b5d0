"""Risk-neutral short-rate parameters from a yield curve."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import optimize

from pricing.errors import ScenarioError, invalid
from pricing.market.series import ParCurve
from pricing.model import limits
from pricing.model.curve import ParBonds
from pricing.model.rates import Rates, rate_model
from pricing.numerics.arrays import Floats, floats

_BP = 1e4
_SPEEDS = (0.02, 0.1, 0.3, 1.0, 3.0, 8.0)
_POOR_FIT_BP = 15.0


def _yields_at(tenors: Floats, kind: str) -> Callable[[Rates], Floats]:
    """The function that gives a model's par yields or zero rates at `tenors`."""
    bonds = ParBonds(tenors)

    def yields(rates: Rates) -> Floats:
        model = rate_model(rates)

        def log_zeros(times: Floats) -> Floats:
            intercept, loading = model.affine_terms(times)
            # A search passes through parameters whose discount factors would overflow.
            return floats(np.minimum(-intercept - loading * model.x0, 100.0))

        if kind == "zero":
            return -log_zeros(tenors) / tenors
        return bonds.yields(lambda times: np.exp(log_zeros(times)))

    return yields


def par_yields(rates: Rates, tenors: Floats) -> Floats:
    return _yields_at(tenors, "par")(rates)


@dataclass(frozen=True, eq=False)
class CurveFit:
    """Risk-neutral `rates`. A residual is the model's yield less the curve's, of its kind."""

    rates: Rates
    fitted: Floats
    residuals_bp: Floats
    rms_bp: float
    converged: bool
    warnings: tuple[str, ...]
    curve: ParCurve = field(repr=False)

    def smooth_curve(self) -> tuple[Floats, Floats]:
        """Tenors up to the longest, and the model's yields at them."""
        tenors = np.geomspace(self.curve.tenors[0], self.curve.tenors[-1], 120)
        return tenors, _yields_at(tenors, self.curve.kind)(self.rates)


def fit_curve(curve: ParCurve, sigma: float, model: str = "vasicek") -> CurveFit:
    """The r0, kappa and theta, within a scenario's ranges, that fit `curve` in least squares."""
    if not isinstance(curve, ParCurve):
        raise invalid("curve", curve, "it must be a ParCurve. Use read_curve.")
    if curve.tenors.size < 3:
        message = f"The curve has {curve.tenors.size} tenors, but three parameters need three."
        raise ScenarioError(f"{message} Add a tenor, or price on the curve itself.", "tenors")
    lowest = max(rate_model(Rates(model, 0.0, 0.0, 0.0, sigma)).floor, limits.RATE.low)
    low = floats([lowest, limits.KAPPA.low, lowest])
    high = floats([limits.RATE.high, limits.KAPPA.high, limits.RATE.high])
    yields = _yields_at(curve.tenors, curve.kind)

    def residuals(point: Floats) -> Floats:
        r0, kappa, theta = point
        return _BP * (yields(Rates(model, r0, kappa, theta, sigma)) - curve.yields)

    # A humped or inverted curve has a local best at a slow speed and another at a fast one.
    searches = [
        optimize.least_squares(
            residuals,
            np.clip([curve.yields[0], speed, curve.yields[-1]], low + 1e-6, high - 1e-6),
            bounds=(low, high),
            x_scale="jac",
            ftol=1e-10,
            xtol=1e-10,
            max_nfev=300,
        )
        for speed in _SPEEDS
    ]
    least = min(search.cost for search in searches)
    ties = [search for search in searches if search.cost <= least * (1 + 1e-6) + 1e-10]
    best = min(ties, key=lambda search: (not search.success, search.cost))
    r0, kappa, theta = best.x
    rates, misses = Rates(model, r0, kappa, theta, sigma), residuals(best.x)
    rms = math.sqrt(np.mean(misses**2))
    warnings = [*(curve.reading.warnings if curve.reading else ())]
    if not best.success:
        warnings.append("The fit did not converge. Do not use these figures; try another sigma.")
    at_limit = np.minimum(best.x - low, high - best.x) < 1e-5
    warnings += [
        f"The fit stops at {name} = {value:z.4f}, the limit that a scenario allows."
        for name, value in zip(
            np.array(["r0", "kappa", "theta"])[at_limit], best.x[at_limit], strict=True
        )
    ]
    if rms > _POOR_FIT_BP:
        at = int(np.abs(misses).argmax())
        warnings.append(
            f"One factor with this sigma cannot follow this curve: it misses by {rms:.0f} bp on "
            f"average, and by {abs(misses[at]):.0f} bp at {curve.tenors[at]:.3g} years."
        )
    if curve.tenors[0] > 1:
        warnings.append(f"The shortest tenor is {curve.tenors[0]:g} years, so r0 is extrapolated.")
    return CurveFit(rates, yields(rates), misses, rms, bool(best.success), tuple(warnings), curve)
