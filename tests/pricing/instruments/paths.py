"""Quasi-random paths of a firm under Vasicek rates, sharing no code with the library."""

from typing import NamedTuple

import numpy as np
import QuantLib as ql
from scipy.linalg import expm
from scipy.stats import norm, qmc


class Step(NamedTuple):
    time: float
    rate: np.ndarray
    discount: np.ndarray
    firm: np.ndarray


def transition(scenario, dt):
    """The exact linear map and noise covariance of (r, its integral, log V, 1), by Van Loan."""
    firm, rates = scenario.firm, scenario.rates
    drift = np.zeros((4, 4))
    drift[:3, 0] = -rates.kappa, 1, 1
    drift[:3, 3] = rates.kappa * rates.theta, 0, -firm.payout - firm.volatility**2 / 2
    rho = firm.rate_correlation
    noise = np.zeros((4, 2))
    noise[0, 0], noise[2] = rates.sigma, firm.volatility * np.array([rho, np.sqrt(1 - rho**2)])
    blocks = expm(np.block([[-drift, noise @ noise.T], [0 * drift, drift.T]]) * dt)
    move = blocks[4:, 4:].T
    return move, (move @ blocks[:4, 4:])[:3, :3]


def simulate(scenario, times, paths=2**16):
    """Yields the state at each of `times`."""
    uniform = qmc.Sobol(3 * len(times), seed=1).random(paths)
    shocks = norm.ppf(np.clip(uniform, 1e-10, 1 - 1e-10)).T.reshape(len(times), 3, paths)
    state = np.outer([scenario.rates.r0, 0, np.log(scenario.firm.value), 1], np.ones(paths))
    for time, dt, shock in zip(times, np.diff([0, *times]), shocks, strict=True):
        move, covariance = transition(scenario, dt)
        state = move @ state
        state[:3] += np.linalg.cholesky(covariance) @ shock
        yield Step(time, state[0], np.exp(-state[1]), np.exp(state[2]))


def zero(rates, rate, wait):
    model = ql.Vasicek(rates.r0, rates.kappa, rates.theta, rates.sigma)
    at_0, at_1 = (np.log(model.discountBond(0, float(wait), r)) for r in (0.0, 1.0))
    return np.exp(at_0 + (at_1 - at_0) * rate)
