"""The firm under a random rate: its default boundary, and the claims ahead of its shares.

Nothing here depends on a bond or on today's firm value, so one solve serves them all.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing.engines.issuer import mesh as meshes
from pricing.engines.issuer import scheme
from pricing.engines.issuer.fields import Field
from pricing.engines.issuer.leland import COST, DEBT, Issuer, at_constant_rates, issuer_of
from pricing.engines.issuer.mesh import Mesh, Steps
from pricing.engines.issuer.scheme import INCOME, NOW, Workspace
from pricing.engines.solution import rate_window
from pricing.errors import ScenarioError
from pricing.model import limits
from pricing.model.decisions import Terms, recovery_at
from pricing.model.rate_models import RateModel
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Flags, Floats, floats
from pricing.numerics.interpolation import interpolation_matrix, taps
from pricing.numerics.jit import lean_kernel, subroutine
from pricing.numerics.polling import poll_at

# An error at the last node reaches the boundary as a share exp(-this) of itself.
_REACH = 12.0
_ROW_YEARS = 30.0  # rows cover what the rate reaches in this time
# A step of level 0 is `_TIME_GAP` times the time from today, kept between these two.
_NEAR_YEARS, _FAR_YEARS, _TIME_GAP = 0.5, 25.0, 0.3
_BUMP = 1e-7


class FirmSolution(NamedTuple):
    """The first axis of each field is time, today first."""

    z: Floats
    x: Floats
    times: Floats
    log_boundary: Floats
    liabilities: Floats  # D + K, for as many times as were asked for
    boundary_error: float = 0.0  # of its log, beyond what a finer level would show

    def liabilities_today(self) -> Field:
        return Field(self.z, self.x, self.log_boundary[0], self.liabilities[0].copy())

    def boundary_at(self, times: Floats, x: Floats) -> Floats:
        return self._at(self.log_boundary, times) @ interpolation_matrix(self.x, x, 6).T

    def liabilities_at(self, times: Floats, in_z: Floats, in_x: Floats) -> Floats:
        """On the nodes that two interpolation matrices lead to."""
        return floats(in_z @ (self._at(self.liabilities, times) @ in_x.T))

    def _at(self, field: Floats, times: Floats) -> Floats:
        place = np.interp(times, self.times[: len(field)], np.arange(len(field)))
        earlier = np.minimum(place.astype(int), len(field) - 2)
        weight = (place - earlier).reshape(-1, *[1] * (field.ndim - 1))
        return floats(field[earlier] + weight * (field[earlier + 1] - field[earlier]))


def firm_of(scenario: Scenario, level: int) -> FirmSolution:
    # Whole decades, so that convertibles of like maturity share a solve.
    years = 10.0 * math.ceil(scenario.maturity / 10) * scenario.schedule.is_convertible
    return solve_firm(issuer_of(scenario), scenario.rate_model, level, years)


@lru_cache(maxsize=16)
def solve_firm(issuer: Issuer, rates: RateModel, level: int, kept_years: float) -> FirmSolution:
    """`kept_years` is how far ahead the liabilities are wanted.

    Where assets barely move beside the rate, the boundary can fail to settle. The coarsest level
    then borrows the next one's. Others find it at a higher volatility, and Leland's formula gives
    the error of doing so.
    """
    trial, volatility = issuer, issuer.assets.volatility
    while (found := _settled(trial, rates, level, kept_years)) is None:
        if level == 0:
            return solve_firm(issuer, rates, 1, kept_years)
        volatility *= 2
        if volatility > limits.VOLATILITY.high or not math.isnan(issuer.log_barrier):
            raise too_wide()
        trial = issuer._replace(assets=issuer.assets._replace(volatility=volatility))
    if trial is issuer:
        return found
    likely = np.linspace(*np.maximum(rates.short_rates(rate_window(rates)), 0.0))
    wanted, used = (at_constant_rates(each, likely, np.zeros(1))[0] for each in (issuer, trial))
    return found._replace(boundary_error=float(np.abs(used - wanted).max()))


def too_wide() -> ScenarioError:
    return ScenarioError(
        "rates.sigma and rates.kappa let rates wander so far that the firm's debt, which lasts for "
        "ever, cannot be valued. Lower rates.sigma, or raise rates.kappa.",
        "rates.sigma",
    )


def _settled(
    issuer: Issuer, rates: RateModel, level: int, kept_years: float
) -> FirmSolution | None:
    volatility, payout, _ = issuer.assets
    width = meshes.layer(volatility, payout, rates, 1 / (issuer.rollover + 1 / _ROW_YEARS))
    reach = _REACH + max(0.0, -issuer.log_barrier)
    mesh = meshes.mesh_of(
        meshes.distances(reach, [(0.0, width)], level),
        meshes.rows(rates, _ROW_YEARS, level),
        rates,
    )
    steps = _steps(rates, level)
    claims, log_boundary = scheme.claims(mesh, 2), np.empty((steps.times.size, mesh.x.size))
    far_rate = np.maximum(rates.short_rates([rates.theta], steps.times[0]), 0.0)
    log_boundary[0], claims[:, NOW] = at_constant_rates(issuer, far_rate, mesh.z)
    claims[DEBT, INCOME] = issuer.coupon + issuer.rollover
    times = steps.times[::-1]
    kept = min(int(times.searchsorted(kept_years)) + 2, times.size - 1)
    found = FirmSolution(
        mesh.z, mesh.x, times, log_boundary[::-1], np.empty((kept, *claims.shape[2:]))
    )
    likely = rates.band(rate_window(rates), _ROW_YEARS, 1.0)
    search = _Search(
        taps(mesh.z, mesh.z[:1], 4).slope[0],
        np.zeros((2, mesh.z.size + 1, mesh.x.size)),
        np.zeros(mesh.x.size),
        (likely.low <= mesh.x) & (mesh.x <= likely.high),
        at_constant_rates(issuer, np.zeros(1), np.zeros(1))[0].item() + 1.0,
    )
    work = scheme.workspace(mesh)
    is_settled = _march(issuer, mesh, steps, claims, log_boundary, found.liabilities, work, search)
    # Neither claim can be negative. The coarsest steps can make them so, where rates wander far.
    is_settled &= level > 0 or bool(found.liabilities[0][:, search.is_likely].min() > 0)
    return found if is_settled and np.isfinite(claims).all() else None


@lru_cache(maxsize=16)
def _steps(rates: RateModel, level: int) -> Steps:
    # The start is a guess, which has faded by the time that it is decades away.
    horizon = 100.0 + 20.0 * level
    table = np.append(0.0, np.geomspace(1e-4, 2 * horizon, 4000))
    # A step cannot follow what grows manyfold within it, as at a deeply negative rate.
    lowest = rates.band(rate_window(rates), _ROW_YEARS, meshes.deviations(0)).low
    stretched = np.log1p(table / _NEAR_YEARS) + table * max(1 / _FAR_YEARS, -lowest / 4)
    times = meshes.evenly_in(stretched, table, horizon, _TIME_GAP, level)
    return meshes.steps_along(times[::-1], rates)


class _Search(NamedTuple):
    """What finding the boundary needs, beside a `Workspace`."""

    slope: Floats  # the weights of a slope at z = 0
    responses: Floats  # of D and of K, to a rise of b
    moves: Floats  # of b
    is_likely: Flags  # of each row
    highest: float  # of b, which deeply negative rates could otherwise drive up without end


@lean_kernel
def _march(
    issuer: Issuer,
    mesh: Mesh,
    steps: Steps,
    claims: Floats,
    log_boundary: Floats,
    liabilities: Floats,
    work: Workspace,
    search: _Search,
) -> bool:
    """Each step is taken on a predicted boundary, which is then corrected. True if it settles."""
    moves, count, is_settled = search.moves, steps.years.size, True
    for k in range(count):
        poll_at(k, claims.size)
        b, last, earlier = log_boundary[k + 1], log_boundary[k], log_boundary[scheme.earlier(k)]
        for j in range(b.size):
            moves[j] = steps.lead[k] * (last[j] - earlier[j])
        _smooth(mesh, steps.years[k], moves)
        for j in range(b.size):
            moves[j] = min(moves[j], search.highest - last[j])
            b[j] = last[j] + moves[j]
            moves[j] -= steps.memory[k] * (last[j] - earlier[j])
            work.on_boundary[DEBT, j] = recovery_at(issuer.recovery, math.exp(b[j]), 0.0)
            work.on_boundary[COST, j] = math.exp(b[j]) - work.on_boundary[DEBT, j]
        scheme.prepare(mesh, steps, k, issuer.assets, b, moves, work)
        for n in range(2):
            spread = issuer.rollover if n == DEBT else 0.0
            scheme.advance(mesh, steps, k, claims[n], spread, True, work.on_boundary[n], work)
            if math.isnan(issuer.log_barrier):
                _respond(issuer.recovery, mesh, n, claims[n, NOW], b, work, search.responses[n])
        if math.isnan(issuer.log_barrier):
            is_settled = _correct(mesh, steps.years[k], claims, b, work, search)
        if count - 1 - k < len(liabilities):
            debt, cost, total = claims[DEBT, NOW], claims[COST, NOW], liabilities[count - 1 - k]
            for i in range(mesh.z.size):
                for j in range(b.size):
                    total[i, j] = debt[i, j] + cost[i, j]
    return is_settled


@subroutine
def _respond(
    recovery: Terms, mesh: Mesh, n: int, values: Floats, b: Floats, work: Workspace, out: Floats
) -> None:
    """How claim `n`, just advanced, changes with b: through its drift, and on the boundary."""
    for j in range(mesh.x.size):
        firm = math.exp(b[j])
        bumped = recovery_at(recovery, firm * (1 + _BUMP), 0.0)
        of_debt = (bumped - recovery_at(recovery, firm, 0.0)) / _BUMP
        out[0, j] = of_debt if n == DEBT else firm - of_debt
    for i in range(1, mesh.z.size):
        low, high, row = values[i - 1], values[min(i + 1, mesh.z.size - 1)], out[i]
        for j in range(mesh.x.size):
            row[j] = (high[j] - low[j]) * mesh.z_slope[i]
    scheme.solve_in_z(mesh, work, out)


@subroutine
def _correct(
    mesh: Mesh, years: float, claims: Floats, b: Floats, work: Workspace, search: _Search
) -> bool:
    """One Newton step a row, to where the slope of D + K in z is V.

    The responses hold only for a move that is small beside the step's own diffusion, so a longer
    one is cut short. Returns whether no likely row's was.
    """
    slope, responses, moves, is_whole = search.slope, search.responses, search.moves, True
    for j in range(b.size):
        gap = gain = math.exp(b[j])
        for i in range(slope.size):
            gap -= slope[i] * (claims[DEBT, NOW, i, j] + claims[COST, NOW, i, j])
            gain -= slope[i] * (responses[DEBT, i, j] + responses[COST, i, j])
        least_gain = abs(gap) / (math.sqrt(work.diffusion[j]) / 2)
        moves[j] = -gap / max(gain, least_gain, 1e-300)
        is_whole &= gain >= least_gain or not search.is_likely[j]
    _smooth(mesh, years, moves)
    for j in range(b.size):
        moves[j] = min(moves[j], search.highest - b[j])
        b[j] += moves[j]
    for n in range(2):
        values, response = claims[n, NOW], responses[n]
        for i in range(len(values)):
            for j in range(b.size):
                values[i, j] += moves[j] * response[i, j]
    return is_whole


@subroutine
def _smooth(mesh: Mesh, years: float, moves: Floats) -> None:
    """Over the rows that a step couples: a split step cannot follow a boundary that is rougher."""
    weights, last = mesh.x_generator, moves.size - 1
    for n in range(2 * last):
        j, before = (n + 1, n) if n < last else (2 * last - n - 1, 2 * last - n)
        rows = math.sqrt(years * (abs(weights[0, j]) + abs(weights[2, j])))
        moves[j] += rows / (1 + rows) * (moves[before] - moves[j])
