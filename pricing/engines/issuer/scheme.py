"""One step back in time for a claim on the firm, on nodes that follow the default boundary.

With b(x, t) the log of the boundary, z = log V - b. If s is the rate's volatility and L its
generator, z has the drift r - payout - σ²/2 - b_t - L b, the variance σ² - 2ρσs b_x + s² b_x², and
the covariance ρσs - s² b_x with x. A barrier is the case of a constant b.

The step is implicit in x and then in z, and takes the cross term at predicted values: the
backward-difference splitting of Hundsdorfer and in 't Hout (2018).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing.engines.issuer.mesh import Mesh, Steps
from pricing.numerics.arrays import Floats
from pricing.numerics.jit import helper, subroutine

# A claim is three fields over (z, x): its values, those a step before, and what it receives a year.
NOW, BEFORE, INCOME = range(3)


class Assets(NamedTuple):
    volatility: float
    payout: float
    rate_correlation: float


class Workspace(NamedTuple):
    """Scratch arrays. The first five are by row, and are totals over the step."""

    diffusion: Floats
    drift: Floats
    covariance: Floats
    interest: Floats
    discount: Floats
    x_factors: Floats
    on_boundary: Floats  # of two claims
    predicted: Floats
    change: Floats
    ratios: Floats  # of each node's change to that of the node below it
    # In each row, any node just past the claim's end, and that node's entry in `ratios`.
    ending: Floats
    ending_ratio: Floats


def workspace(mesh: Mesh) -> Workspace:
    rows, nodes = mesh.x.size, (mesh.z.size + 1, mesh.x.size)  # with a row of zeros past the last
    shapes = [rows] * 5 + [(3, rows), (2, rows)] + [nodes] * 3
    return Workspace._make([*map(np.zeros, shapes), np.full(rows, np.inf), np.zeros(rows)])


def claims(mesh: Mesh, count: int) -> Floats:
    return np.zeros((count, 3, mesh.z.size, mesh.x.size))


@helper
def earlier(k: int) -> int:
    """The time whose values step `k` goes by, beside its own. Only step 1 uses the first stage."""
    return 0 if k <= 2 else k - 1


@subroutine
def follow(mesh: Mesh, steps: Steps, k: int, assets: Assets, b: Floats, work: Workspace) -> None:
    """Prepare step `k` along a boundary that is known at each of the steps' times."""
    for j in range(mesh.x.size):
        work.drift[j] = b[k + 1, j] - b[k, j] - steps.memory[k] * (b[k, j] - b[earlier(k), j])
    prepare(mesh, steps, k, assets, b[k + 1], work.drift, work)


@subroutine
def prepare(
    mesh: Mesh, steps: Steps, k: int, assets: Assets, b: Floats, b_move: Floats, work: Workspace
) -> None:
    """The law of z over step `k`, in which the boundary moves by `b_move` to `b`."""
    years, sigma, last = steps.years[k], assets.volatility, mesh.x.size - 1
    weights, factors, upper = mesh.x_generator, work.x_factors, 0.0
    for j in range(last + 1):
        below, above = b[max(j - 1, 0)], b[min(j + 1, last)]
        s, with_rate = mesh.rate_volatility[j], assets.rate_correlation * sigma
        b_shock = s * (above - below) * mesh.x_slope[j]
        b_drift = weights[0, j] * below + weights[1, j] * b[j] + weights[2, j] * above
        work.interest[j] = years * mesh.x[j] + steps.shift[k]
        work.drift[j] = (
            work.interest[j] + b_move[j] - years * (assets.payout + sigma**2 / 2 + b_drift)
        )
        work.diffusion[j] = years * (sigma**2 - 2 * with_rate * b_shock + b_shock**2) / 2
        work.covariance[j] = years * s * (with_rate - b_shock) * mesh.x_slope[j]
        # The system in x is the same at every z, so it is factored once.
        factors[1, j] = 1 / (1 - years * (weights[1, j] + weights[0, j] * upper))
        factors[0, j] = years * weights[0, j] * factors[1, j]
        factors[2, j] = upper = years * weights[2, j] * factors[1, j]


@subroutine
def advance(
    mesh: Mesh,
    steps: Steps,
    k: int,
    claim: Floats,
    spread: float,
    is_discounted: bool,
    on_boundary: Floats,
    work: Workspace,
) -> None:
    """Take a claim through a prepared step, discounting at `spread` over the rate or not at all."""
    for j in range(mesh.x.size):
        work.discount[j] = work.interest[j] + steps.years[k] * spread if is_discounted else 0.0
    _explicit_change(mesh, steps, k, claim, work)
    _solve_in_x(work, work.change)
    change, now, before = work.change, claim[NOW], claim[BEFORE]
    for j in range(mesh.x.size):
        change[0, j] = on_boundary[j] - now[0, j]
    solve_in_z(mesh, work, change)
    for i in range(mesh.z.size):
        for j in range(mesh.x.size):
            before[i, j] = now[i, j] if earlier(k + 1) == k else before[i, j]
            now[i, j] += change[i, j]


@helper
def is_held(work: Workspace, i: int, j: int) -> bool:
    """Whether a step leaves a node out: the first few past the claim's end shield the rest."""
    return bool((i >= work.ending[j]) & (i < work.ending[j] + 3))


@helper
def _z_weights(mesh: Mesh, work: Workspace, i: int, j: int) -> tuple[float, float]:
    """Those of the nodes below and above."""
    drift = work.drift[j] * mesh.z_slope[i]
    if i == mesh.z.size - 1:
        return max(-drift, 0.0), 0.0
    # A negative rate would feed ripples that the drift cannot carry off. This damps them, and is
    # of second order.
    diffusion, damping = work.diffusion[j], max(-work.discount[j], 0.0) / 2
    below, above = mesh.z_curvature[0, i], mesh.z_curvature[2, i]
    return diffusion * below + damping - drift, diffusion * above + damping + drift


@subroutine
def _explicit_change(mesh: Mesh, steps: Steps, k: int, claim: Floats, work: Workspace) -> None:
    now, before, income = claim[NOW], claim[BEFORE], claim[INCOME]
    predicted, change, weights = work.predicted, work.change, mesh.x_generator
    years, memory, lead, last = steps.years[k], steps.memory[k], steps.lead[k], mesh.x.size - 1
    for i in range(mesh.z.size):
        for j in range(last + 1):
            moved = now[i, j] - before[i, j]
            predicted[i, j] = now[i, j] + lead * moved
            change[i, j] = memory * moved + years * income[i, j]
    for i in range(1, mesh.z.size):
        low, here, high = now[i - 1], now[i], now[min(i + 1, mesh.z.size - 1)]
        out, ahead = change[i], predicted[i]
        for j in range(last + 1):
            below, above = _z_weights(mesh, work, i, j)
            # A negative rate is taken at the predicted value: implicitly it could divide by zero.
            discount = work.discount[j]
            lost = max(discount, 0.0) * here[j] + min(discount, 0.0) * ahead[j]
            out[j] += below * (low[j] - here[j]) + above * (high[j] - here[j]) - lost
        low, high = predicted[i - 1], predicted[i + 1]
        across = mesh.z_slope[i] if i < mesh.z.size - 1 else 0.0
        for j in range(last - 1):
            in_x = weights[0, j + 1] * (here[j] - here[j + 1])
            in_x += weights[2, j + 1] * (here[j + 2] - here[j + 1])
            cross = high[j + 2] - high[j] - low[j + 2] + low[j]
            out[j + 1] += years * in_x + across * work.covariance[j + 1] * cross
        out[0] += years * weights[2, 0] * (here[1] - here[0])
        out[last] += years * weights[0, last] * (here[last - 1] - here[last])
        for j in range(last + 1):
            out[j] = 0.0 if is_held(work, i, j) else out[j]


@subroutine
def _solve_in_x(work: Workspace, field: Floats) -> None:
    factors, last = work.x_factors, field.shape[1] - 1
    for i in range(len(field)):
        field[i, 0] *= factors[1, 0]
    for j in range(last):
        below, own = factors[0, j + 1], factors[1, j + 1]
        for i in range(len(field)):
            field[i, j + 1] = own * field[i, j + 1] + below * field[i, j]
    for j in range(last - 1, -1, -1):
        above = factors[2, j]
        for i in range(len(field)):
            field[i, j] += above * field[i, j + 1]


@subroutine
def solve_in_z(mesh: Mesh, work: Workspace, field: Floats) -> None:
    """The implicit half in z of the last step, in place. `field[0]` stays as it is."""
    for i in range(mesh.z.size - 1, 0, -1):
        change, ratios = field[i], work.ratios[i]
        change_above, ratios_above = field[i + 1], work.ratios[i + 1]
        for j in range(mesh.x.size):
            below, above = _z_weights(mesh, work, i, j)
            pivot = 1 / (1 + max(work.discount[j], 0.0) + below + above * (1 - ratios_above[j]))
            is_live, ending_ratio = (
                not is_held(work, i, j),
                work.ending_ratio[j] * (i == work.ending[j]),
            )
            change[j] = is_live * (change[j] + above * change_above[j]) * pivot
            ratios[j] = below * pivot if is_live else ending_ratio
    for i in range(mesh.z.size - 1):
        change, change_above, ratios = field[i], field[i + 1], work.ratios[i + 1]
        for j in range(mesh.x.size):
            change_above[j] += ratios[j] * change[j]
