"""One level's nodes for a claim on the firm, and the firm's boundary and shares on them."""

from __future__ import annotations

import math

import numpy as np

from pricing.engines.issuer import fields
from pricing.engines.issuer import mesh as meshes
from pricing.engines.issuer.fields import Field
from pricing.engines.issuer.firm import firm_of
from pricing.engines.issuer.leland import bond_recovery, issuer_of
from pricing.engines.solution import firm_to_face, todays_point, window
from pricing.model.host import host_at_times
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.interpolation import interpolation_matrix
from pricing.numerics.lazy import lazy

# Per unit of the debt. Less is within the error of a solve, and cannot carry a share price.
LEAST_EQUITY = 1e-6


def parity_per_equity(scenario: Scenario, liabilities: Field) -> float:
    """A share moves in proportion to the equity. That of a firm in default is worth nothing."""
    today = todays_point(scenario)
    if liabilities.distances(*today).item() <= 0:
        return 0.0
    return scenario.schedule.parity / max(
        fields.equity(liabilities, *today).value.item(), LEAST_EQUITY
    )


class Nodes:
    """For a claim that lasts `years`. Only one `with_shares` needs the firm under a barrier."""

    def __init__(self, scenario: Scenario, level: int, years: float, *, with_shares: bool) -> None:
        self._scenario, self._with_shares, self.issuer = scenario, with_shares, issuer_of(scenario)
        is_needed = with_shares or scenario.default.rule == "endogenous"
        self._firm = firm_of(scenario, level) if is_needed else None
        x = meshes.rows(scenario.rate_model, years, level)
        self.mesh = meshes.mesh_of(self._distances(level, years), x, scenario.rate_model)

    def _distances(self, level: int, years: float) -> Floats:
        scenario, rates = self._scenario, self._scenario.rate_model
        volatility, payout, _ = self.issuer.assets
        boundary = self._log_boundary(np.zeros(1), floats([rates.x0])).item()
        deviation = (volatility + rates.typical_volatility * rates.loading(years)) * math.sqrt(
            years
        )
        drift = max(abs(rate - payout) for rate in rates.expected_rates(years)) + volatility**2 / 2
        reach = max(math.log(window(scenario).firm.high) - boundary, 0.0)
        reach += meshes.deviations(level) * deviation + drift * years
        today = max(math.log(firm_to_face(scenario)) - boundary, 0.0)
        # A firm that is already near its boundary needs nodes on the scale of that distance.
        layer = meshes.layer(volatility, payout, rates, years)
        foci = [(0.0, min(layer, layer / 4 + today))]
        if self._with_shares:
            # The option to convert bends the price here too, however far away default is.
            foci.append((today, deviation))
        return meshes.distances(reach, foci, level)

    def _log_boundary(self, times: Floats, x: Floats) -> Floats:
        if self._firm is None:
            return np.full((times.size, x.size), self.issuer.log_barrier)
        return self._firm.boundary_at(times, x)

    def on_boundary(self, times: Floats) -> tuple[Floats, Floats]:
        """The log of the boundary and the bond's recovery there, with a row for each time."""
        scenario, log_boundary = self._scenario, self._log_boundary(times, self.mesh.x)
        host: Floats | float = 0.0
        if self.issuer.recovery.host_share:
            # Past maturity, as for a longer credit default swap, the host is its face.
            host = host_at_times(scenario, self.mesh.x, np.minimum(times, scenario.maturity))
        return log_boundary, bond_recovery(scenario, np.exp(log_boundary), host)

    def parities(self, times: Floats, log_boundary: Floats) -> Floats:
        """What the bond's shares are worth at each time, z and x."""
        if self._firm is None or not self._with_shares:
            return np.empty((0, 0, 0))
        in_z, in_x, per_equity = self._from_firm
        assets = np.exp(log_boundary)[:, None] * np.exp(self.mesh.z)[:, None]
        owed = self._firm.liabilities_at(times, in_z, in_x)
        equity = assets - owed
        if self._scenario.rates.curve:
            # A straight line between the firm's times misses the jumps of the forward rate.
            shift, known = self._scenario.rate_model.shift_integral, self._firm.times
            missed = (shift(times) - np.interp(times, known, shift(known)))[:, None, None]
            equity -= missed * (owed - np.gradient(owed, self.mesh.z, axis=1))
        return floats(per_equity * np.maximum(equity, 0.0))

    @lazy
    def _from_firm(self) -> tuple[Floats, Floats, float]:
        assert self._firm is not None
        return (
            interpolation_matrix(self._firm.z, self.mesh.z, 6),
            interpolation_matrix(self._firm.x, self.mesh.x, 6),
            parity_per_equity(self._scenario, self._firm.liabilities_today()),
        )
