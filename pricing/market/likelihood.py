"""Exact likelihoods of a short rate observed at uneven times, and their maxima.

The drift is written alpha - kappa r, with alpha = kappa theta, which stays regular at kappa = 0.
Over a step t the mean is r exp(-kappa t) + alpha B, with B = (1 - exp(-kappa t)) / kappa. The
Vasicek rate is normal about it, and 4 / (sigma² B) times the CIR rate is noncentral chi-squared.
Both likelihoods are conditional on the first observation.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from pricing.numerics.arrays import Floats, floats

_LOWEST = floats([0.0, 0.0, 1e-9])
# A further gain in log-likelihood below this moves no estimate by 2% of its standard error.
_GAIN = 1e-4
_FORGOTTEN = 8.0


class Steps(NamedTuple):
    before: Floats
    after: Floats
    years: Floats


class Maximum(NamedTuple):
    """`covariance` is of (kappa, alpha, sigma), and zero for a parameter held at its bound."""

    kappa: float
    alpha: float
    sigma: float
    covariance: Floats | None
    log_likelihood: float
    converged: bool


def _decay(speed: float, years: Floats) -> Floats:
    """B, also for the negative speeds that a derivative at zero reaches."""
    return floats(years * special.exprel(-speed * years))


def moments(model: str, point: Floats, rate: Floats, years: Floats) -> tuple[Floats, Floats]:
    kappa, alpha, sigma = point
    left, decay = rate * np.exp(-kappa * years), _decay(kappa, years)
    spread = decay * (left + alpha * decay / 2) if model == "cir" else _decay(2 * kappa, years)
    return left + alpha * decay, sigma**2 * spread


def quantile(model: str, point: Floats, rate: Floats, years: Floats, level: float) -> Floats:
    mean, variance = moments(model, point, rate, years)
    normal = mean + special.ndtri(level) * np.sqrt(variance)
    if model == "vasicek":
        return floats(normal)
    kappa, alpha, sigma = point
    scale = sigma**2 * _decay(kappa, np.maximum(years, 1e-9)) / 4
    centre, degrees = rate * np.exp(-kappa * years) / scale, max(4 * alpha / sigma**2, 1e-3)
    is_normal = centre + degrees > 1e5
    exact = scale * special.chndtrix(level, min(degrees, 1e5), np.where(is_normal, 1.0, centre))
    return np.where(is_normal, normal, np.nan_to_num(exact))


def log_likelihood(model: str, point: Floats, steps: Steps) -> float:
    if model == "vasicek":
        mean, variance = moments(model, point, steps.before, steps.years)
        return (
            -float(np.sum(np.log(2 * math.pi * variance) + (steps.after - mean) ** 2 / variance))
            / 2
        )
    kappa, alpha, sigma = point
    scale = 2 / (sigma**2 * _decay(kappa, steps.years))
    u = np.sqrt(scale * steps.before) * np.exp(-np.minimum(kappa * steps.years / 2, 200))
    v = np.sqrt(scale * steps.after)
    order = 2 * alpha / sigma**2 - 1
    density = np.log(scale) - (u - v) ** 2 + order * np.log(v / u) + _log_ive(order, 2 * u * v)
    return float(density.sum())


def _log_ive(order: float, z: Floats) -> Floats:
    """The log of exp(-z) I(order, z), by Debye's expansion where that is exact to rounding.

    The Bessel function itself underflows at large orders, and is slow at large arguments.
    """
    root = np.hypot(order, z)
    p2 = (order / root) ** 2
    series = (3 - 5 * p2) / (24 * root) + (81 - 462 * p2 + 385 * p2**2) / (1152 * root**2)
    series += (30375 - 369603 * p2 + 765765 * p2**2 - 425425 * p2**3) / (414720 * root**3)
    near = root < 150
    found = (
        order**2 / (root + z)
        - order * np.arcsinh(order / z)
        - np.log(2 * math.pi * root) / 2
        + np.log1p(np.where(near, 0.0, series))
    )
    found[near] = np.log(np.maximum(special.ive(order, z[near]), 1e-300))
    return floats(found)


def _least_squares(model: str, kappa: float, steps: Steps) -> Floats:
    """The best alpha and sigma at `kappa`: exactly for Vasicek, and nearly for CIR."""
    decay, weights = _decay(kappa, steps.years), 1 / _decay(2 * kappa, steps.years)
    if model == "cir":
        weights = weights * 2 / (steps.before + steps.after)
    rest = steps.after - steps.before * np.exp(-kappa * steps.years)
    alpha = np.sum(weights * decay * rest) / np.sum(weights * decay**2)
    sigma = math.sqrt(np.mean(weights * (rest - alpha * decay) ** 2))
    return floats([kappa, alpha, max(sigma, _LOWEST[2])])


def maximise(model: str, steps: Steps) -> Maximum:
    """The maximum over kappa >= 0. At kappa = 0 the model has no drift, so alpha is 0 too."""

    def value(point: Floats) -> float:
        return log_likelihood(model, point, steps)

    # Beyond this speed each step forgets the last, and no data could tell one speed from another.
    fastest, span = _FORGOTTEN / float(np.median(steps.years)), float(steps.years.sum())
    point = _vasicek_maximum(steps, fastest, span)
    if model == "cir":
        point = _least_squares(model, point[0], steps)
        point[1] = max(point[1], point[2] ** 2 / 4)
    scale = _rough_errors(model, point, steps)
    if model == "cir":
        point = _climb(value, point, scale, floats([fastest, np.inf, np.inf]))
    if point[0] == 0:
        point[1] = 0.0
        best = optimize.minimize_scalar(
            lambda x: -value(floats([0, 0, point[2] * math.exp(x)])),
            bounds=(-3, 3),
            options={"xatol": 1e-9},
        )
        point[2] *= math.exp(best.x)
    free = np.flatnonzero(point != 0)
    slope, curvature = _derivatives(value, point, _rough_errors(model, point, steps) / 50, free)
    covariance, converged = None, False
    if np.isfinite(curvature).all() and np.all(np.diag(curvature) < 0):
        size = np.outer(*2 * [np.sqrt(-np.diag(curvature))])
        if np.linalg.eigvalsh(-curvature / size).min() > 1e-12:
            inverse = np.linalg.inv(-curvature / size) / size
            covariance = np.zeros((3, 3))
            covariance[np.ix_(free, free)] = inverse
            converged = slope @ inverse @ slope / 2 < _GAIN and point[0] < 0.99 * fastest
    kappa, alpha, sigma = point.tolist()
    return Maximum(kappa, alpha, sigma, covariance, value(point), bool(converged))


def _vasicek_maximum(steps: Steps, fastest: float, span: float) -> Floats:
    def loss(kappa: float) -> float:
        return -log_likelihood("vasicek", _least_squares("vasicek", kappa, steps), steps)

    speeds = np.append(0.0, np.geomspace(0.1 / span, fastest, 24))
    at = int(np.argmin([loss(speed) for speed in speeds]))
    around = speeds[max(at - 1, 0)], speeds[min(at + 1, speeds.size - 1)]
    best = optimize.minimize_scalar(loss, bounds=around, options={"xatol": 1e-7 / span})
    return _least_squares("vasicek", best.x if best.fun < loss(0.0) - 1e-8 else 0.0, steps)


def _rough_errors(model: str, point: Floats, steps: Steps) -> Floats:
    """About how far each parameter alone must move to cost half a unit of log-likelihood."""
    exposure = steps.years / point[2] ** 2 / (steps.before if model == "cir" else 1.0)
    information = [exposure @ steps.before**2, exposure.sum(), 2 * exposure.size / point[2] ** 2]
    return floats(1 / np.sqrt(information))


def _climb(value: Callable[[Floats], float], start: Floats, scale: Floats, top: Floats) -> Floats:
    level = value(start)

    def loss(x: Floats) -> float:
        return level - value(x * scale)

    def slope(x: Floats) -> Floats:
        return -_derivatives(value, x * scale, scale / 100, None)[0] * scale

    found = optimize.minimize(
        loss,
        start / scale,
        method="L-BFGS-B",
        jac=slope,
        bounds=optimize.Bounds(np.maximum(_LOWEST, [0, 0, start[2] / 20]) / scale, top / scale),
        tol=1e-10,
        options={"maxiter": 200},
    )
    return floats(found.x * scale)


def _derivatives(
    value: Callable[[Floats], float], point: Floats, sizes: Floats, free: np.ndarray | None
) -> tuple[Floats, Floats]:
    """The gradient and the Hessian in the `free` parameters; with None, the whole gradient only."""
    moves = np.diag(sizes) if free is None else np.diag(sizes)[free]
    sizes = moves.sum(axis=1)
    up, down = (floats([value(point + sign * move) for move in moves]) for sign in (1, -1))
    if free is None:
        return (up - down) / (2 * sizes), np.empty(0)
    curvature = np.diag(up + down - 2 * value(point))
    for i, j in itertools.combinations(range(free.size), 2):
        corners = itertools.product((1, -1), repeat=2)
        mixed = sum(a * b * value(point + a * moves[i] + b * moves[j]) for a, b in corners) / 4
        curvature[i, j] = curvature[j, i] = mixed
    return (up - down) / (2 * sizes), curvature / np.outer(sizes, sizes)
