"""Claims on the firm's default alone, whatever its bond does."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from pricing.engines.issuer import scheme
from pricing.engines.issuer.fields import Field
from pricing.engines.issuer.mesh import Mesh, Steps, even_steps
from pricing.engines.issuer.nodes import Nodes
from pricing.engines.issuer.refinement import refine
from pricing.engines.issuer.scheme import INCOME, NOW, Assets, Workspace
from pricing.engines.solution import todays_point
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.jit import lean_kernel
from pricing.numerics.polling import poll_at

_RISK_NEUTRAL, _PROTECTION, _ANNUITY, _REAL_WORLD = range(4)


class Credit(NamedTuple):
    risk_neutral: float
    real_world: float
    cds_spread: float
    error: float  # the largest of theirs


def credit_to(scenario: Scenario, horizon: float, sharpe_ratio: float, tolerance: float) -> Credit:
    """For a firm that is not yet in default."""
    today = todays_point(scenario)

    def read(best: list[Field]) -> Floats:
        at = [each.read(*today).value.item() for each in best]
        spread = max(at[_PROTECTION], 0.0) / max(at[_ANNUITY], 1e-12)
        return floats([*np.clip([at[_RISK_NEUTRAL], at[_REAL_WORLD]], 0.0, 1.0), spread])

    solve = cache(lambda level: _solve(scenario, horizon, sharpe_ratio, level))
    _, best, error = refine(scenario, solve, read, tolerance)
    risk_neutral, real_world, spread = read(best).tolist()
    return Credit(risk_neutral, real_world, spread, error)


def _solve(scenario: Scenario, horizon: float, sharpe_ratio: float, level: int) -> list[Field]:
    nodes = Nodes(scenario, level, horizon, with_shares=False)
    mesh, assets = nodes.mesh, nodes.issuer.assets
    steps, _ = even_steps(floats([horizon, 0.0]), scenario.rate_model, level)
    log_boundary, recovery = nodes.on_boundary(steps.times)
    claims, on_boundary = scheme.claims(mesh, 4), np.ones((4, *recovery.shape))
    on_boundary[_PROTECTION], on_boundary[_ANNUITY] = 1 - recovery, 0.0
    claims[_ANNUITY, INCOME] = 1.0
    real = assets._replace(payout=assets.payout - sharpe_ratio * assets.volatility)
    _march(mesh, steps, assets, real, log_boundary, on_boundary, claims, scheme.workspace(mesh))
    return [Field(mesh.z, mesh.x, log_boundary[-1], each[NOW]) for each in claims]


@lean_kernel
def _march(
    mesh: Mesh,
    steps: Steps,
    assets: Assets,
    real_assets: Assets,
    log_boundary: Floats,
    on_boundary: Floats,
    claims: Floats,
    work: Workspace,
) -> None:
    for k in range(steps.years.size):
        poll_at(k, claims.size)
        for n in range(len(claims)):
            scheme.follow(
                mesh, steps, k, real_assets if n == _REAL_WORLD else assets, log_boundary, work
            )
            is_money = _PROTECTION <= n <= _ANNUITY
            scheme.advance(mesh, steps, k, claims[n], 0.0, is_money, on_boundary[n, k + 1], work)
