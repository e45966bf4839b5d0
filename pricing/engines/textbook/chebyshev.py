"""Child's (2016) dynamic programme on Gauss-Lobatto nodes, under Vasicek rates.

On each coupon date the values are known on (m + 1)² nodes of a rectangle in (log V, r). The value
of holding on at a node of the date before is a zero's price times the integral, over that
rectangle, of value times the normal density of the period's forward measure (eq. 4.1).
Clenshaw-Curtis quadrature takes the integral (eq. 4.3), so a period costs m⁴ densities. It takes
no notice of the kink or jump at a boundary, so the error falls slowly and oscillates.

The thesis leaves the rectangle open. Here each date has its own, around the values that are
likely by then, which resolves a short first period and a nearly constant rate. One thing is
added: each node's weights are scaled to sum to one. Otherwise a coarse grid creates or loses
probability, as in the thesis's Tables 5 and 6.
"""

from __future__ import annotations

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.fft import dct

from pricing import progress
from pricing.engines import spectral
from pricing.engines.solution import firm_to_face
from pricing.engines.textbook import recursion
from pricing.engines.textbook.method import Method
from pricing.model import gaussian
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats

_REACH = 5.0  # standard deviations
_TILE = 6  # starting nodes along each axis that are integrated together
_SECONDS_PER_DENSITY, _SECONDS_PER_TILE = 5e-9, 6e-5


class _Nodes(NamedTuple):
    log_firm: Floats
    rate: Floats


def lobatto_rule(m: int) -> tuple[Floats, Floats]:
    """The m + 1 Gauss-Lobatto nodes of [-1, 1], rising, and their Clenshaw-Curtis weights."""
    integrals = np.zeros(m + 1)  # of the Chebyshev polynomials
    integrals[::2] = 2 / (1 - np.arange(0, m + 1, 2) ** 2)
    weights = floats(dct(integrals, type=1)) / m
    weights[[0, -1]] /= 2
    return -np.cos(np.pi * np.arange(m + 1) / m), weights


def _nodes(scenario: Scenario, date: float, unit: Floats, short_rate: float) -> _Nodes:
    law = gaussian.law(scenario.firm, recursion.random_rates(scenario), date, date)
    # A convertible grows like V, which moves the weight of its integral up by the variance.
    tilt = law.growth_variance / 2 if scenario.schedule.conversion_ratio else 0.0
    centre = math.log(firm_to_face(scenario)) + law.mean_growth(scenario.rate_model.x0) + tilt
    log_firm = centre + (_REACH * np.sqrt(law.growth_variance) + tilt) * unit
    if date == scenario.maturity:
        # The last default boundary is known, and a jump does least harm midway between nodes.
        misses = math.log1p(scenario.schedule.coupon[-1]) - log_firm
        if misses[0] > 0 > misses[-1]:
            log_firm += min((misses[1:] + misses[:-1]) / 2, key=abs)
    return _Nodes(log_firm, law.mean_rate(short_rate) + _REACH * np.sqrt(law.rate_variance) * unit)


def _near(nodes: Floats, means: Floats, deviation: float) -> slice:
    """The nodes at which normal densities with these means are not negligible."""
    margin = (_REACH + 0.5) * deviation
    first, last = np.searchsorted(nodes, (means.min() - margin, means.max() + margin))
    return slice(max(first - 1, 0), last + 1)


def _holding_values(
    scenario: Scenario, period: float, start: _Nodes, end: _Nodes, weights: Floats, fields: Floats
) -> Floats:
    law = gaussian.law(scenario.firm, recursion.random_rates(scenario), period, period)
    rate_deviation, deviation = math.sqrt(law.rate_variance), math.sqrt(law.growth_variance)
    beta = float(law.covariance / law.rate_variance)
    residual = math.sqrt(law.growth_variance - beta * law.covariance)
    mean_rate = law.mean_rate(start.rate)
    mean_log_firm = start.log_firm + law.mean_growth(start.rate)[:, None]
    # The last integrand is 1, whose integral is the probability that the nodes capture.
    integrands = np.dstack([*fields, np.ones_like(fields[0])])
    integrands *= np.outer(weights, weights)[:, :, None]

    integrals = np.empty((*mean_log_firm.shape, len(fields) + 1))
    for j, i in product(*(range(0, size, _TILE) for size in mean_log_firm.shape)):
        progress.poll()
        tile = np.s_[j : j + _TILE, i : i + _TILE]
        rates, means = mean_rate[tile[0]], mean_log_firm[tile]
        rows, columns = (
            _near(end.rate, rates, rate_deviation),
            _near(end.log_firm, means, deviation),
        )
        # Axes: starting rate, starting firm value, ending rate, ending firm value.
        surprise = (end.rate[rows] - rates[:, None])[:, None, :, None]
        given_rate = (means[:, :, None, None] + beta * surprise) / (math.sqrt(2) * residual)
        exponent = end.log_firm[columns] / (math.sqrt(2) * residual) - given_rate
        exponent *= exponent
        exponent += (surprise / rate_deviation) ** 2 / 2
        exponent = exponent.reshape(*means.shape, -1)
        # Scaling by the peak keeps a density that falls between the nodes from vanishing.
        np.subtract(exponent.min(axis=2, keepdims=True), exponent, out=exponent)
        density = np.exp(exponent, out=exponent)
        integrals[tile] = density @ integrands[rows, columns].reshape(density.shape[2], -1)
    expected = np.moveaxis(integrals[..., :-1] / integrals[..., -1:], 2, 0)
    zero = scenario.rate_model.zeros(start.rate, period)
    return np.ascontiguousarray(zero[:, None] * expected)


def _roll_back(scenario: Scenario, m: int, short_rate: float) -> recursion.Today:
    unit, weights = lobatto_rule(m)
    times = recursion.stops(scenario)
    nudges = 0.05 * scenario.firm.volatility * math.sqrt(times[1]) * np.arange(-1, 2)
    nodes = [_Nodes(math.log(firm_to_face(scenario)) + nudges, floats([short_rate]))]
    nodes += [_nodes(scenario, date, unit, short_rate) for date in times[1:]]
    fields = recursion.face_value(scenario, m + 1, m + 1)
    for n in range(times.size - 1, 0, -1):
        recursion.pay_and_decide(scenario, times[n], fields, np.exp(nodes[n].log_firm))
        period = times[n] - times[n - 1]
        fields = _holding_values(scenario, period, nodes[n - 1], nodes[n], weights, fields)
    today = recursion.Today.of(np.exp(nodes[0].log_firm), fields)
    # Nodes over two deviations apart miss a period's density, and every coarser grid errs alike.
    unresolved = max(1 - 2 * m / _resolving_size(scenario), 0.0)
    return today._replace(known_error=unresolved**2 * today.price)


def _narrowness(scenario: Scenario) -> tuple[Floats, Floats]:
    """Each period's deviation over that of the time since today: for log V, then for the rate."""
    times, rates = recursion.stops(scenario), recursion.random_rates(scenario)
    step, whole = (gaussian.law(scenario.firm, rates, t) for t in (np.diff(times), times[1:]))
    return (
        np.sqrt(step.growth_variance / whole.growth_variance),
        np.sqrt(step.rate_variance / whole.rate_variance),
    )


def _seconds(scenario: Scenario, m: int) -> float:
    firm, rate = (np.minimum(share[1:] + (_TILE + 2) / m, 1) for share in _narrowness(scenario))
    densities = (m + 1) ** 4 * float(firm @ rate) + 20 * (m + 1) ** 2
    tiles = (firm.size + 1) * 5 + firm.size * math.ceil((m + 1) / _TILE) ** 2
    return _SECONDS_PER_DENSITY * densities + _SECONDS_PER_TILE * tiles


def _resolving_size(scenario: Scenario) -> int:
    """The m at which the widest gap between nodes is one period's standard deviation."""
    return math.ceil(math.pi * _REACH / float(np.min(_narrowness(scenario))))


def _span(scenario: Scenario) -> tuple[int, int, int]:
    is_one_step = recursion.stops(scenario).size == 2
    return 4, 200 if is_one_step else max(70, _resolving_size(scenario)), 1000


refusal = spectral.refusal  # the same Gaussian step from one coupon date to the next
_METHOD = Method("chebyshev", _roll_back, _seconds, _span)
solve, value, sizes = _METHOD.solve, _METHOD.value, _METHOD.sizes
