"""Wong and Hodges' two binomial trees with the firm as numeraire, under Vasicek rates.

With payouts reinvested the firm is a traded asset S, and a bond's value over S is a martingale
under the measure of S. Discounting then needs no tree for the integral of the rate: one tree for
r and one for log V are enough.

Both are built as by Ho, Stapleton and Subrahmanyam (1995). A coupon period has n binomial steps,
sized to give its conditional variance, and the chance of a step up is set at each node to give
the conditional mean. The firm's tree is conditional on the rate at both ends of the period, which
carries the correlation. Values are needed on coupon dates only.

Three things are added. A chance outside [0, 1] is clipped. Nodes that are all but unreachable are
left out. A short first period has finer steps, so the values at its end are interpolated.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicSpline
from scipy.special import gammaln

from pricing import progress
from pricing.engines import spectral
from pricing.engines.solution import firm_to_face
from pricing.engines.textbook import recursion
from pricing.engines.textbook.method import Method
from pricing.model import gaussian
from pricing.model.coupons import SAME_DATE
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, Integers
from pricing.numerics.decay import loading_integrals

_REACH = 5.5  # standard deviations
_NEGLIGIBLE = 1e-10
_SECONDS_PER_BRANCH, _SECONDS_PER_ROW = 4e-10, 8e-5


class _Tree(NamedTuple):
    """One variable's nodes on one date."""

    centre: float
    step: float
    net_ups: Integers  # steps up less steps down, so neighbours differ by two

    @property
    def nodes(self) -> Floats:
        return self.centre + self.step * self.net_ups


class _Trees(NamedTuple):
    log_firm: _Tree
    rate: _Tree


def _law(scenario: Scenario, time: float) -> gaussian.Law:
    """The law under the measure of S, where the firm's shock has its volatility as a drift."""
    firm, rates = scenario.firm, recursion.random_rates(scenario)
    law = gaussian.law(firm, rates, time)
    cross = firm.rate_correlation * firm.volatility * rates.sigma
    gain = firm.volatility**2 * time + cross * loading_integrals(rates.kappa, time)[0]
    return law._replace(
        growth_intercept=law.growth_intercept + gain,
        rate_intercept=law.rate_intercept + cross * law.growth_loading,
    )


def _residual_variance(law: gaussian.Law) -> float:
    return float(law.growth_variance - law.covariance**2 / law.rate_variance)


def _trees(
    scenario: Scenario, date: float, period: gaussian.Law, n: int, taken: int, short_rate: float
) -> _Trees:
    """The nodes on `date`, after `taken` steps of the size that gives `period` in `n` of them."""
    law = _law(scenario, date)
    # Dividing by V moves the weight of an expectation by up to this many deviations.
    reach = _REACH + math.sqrt(law.growth_variance)

    def tree(centre: Floats, variance: Floats, period_variance: float, spare: int) -> _Tree:
        step = math.sqrt(period_variance / n)
        most = min(math.ceil(reach * math.sqrt(variance) / step), taken)
        most += (most + taken) % 2 + spare
        return _Tree(float(centre), step, np.arange(-most, most + 1, 2))

    log_firm = math.log(firm_to_face(scenario)) + law.mean_growth(scenario.rate_model.x0)
    return _Trees(
        # A spare node on each side gives today's slope.
        tree(log_firm, law.growth_variance, _residual_variance(period), 2),
        tree(law.mean_rate(short_rate), law.rate_variance, float(period.rate_variance), 0),
    )


def _up_chance(move: Floats, step: float, n: int) -> Floats:
    """The chance of a step up at which `n` steps move by `move` on average."""
    return np.clip(0.5 + move / (2 * n * step), 1e-15, 1 - 1e-15)


def _binomial(ups: Integers, n: int, chance: Floats) -> Floats:
    """The probability of each number of steps up, with a row for each chance."""
    ways = gammaln(n + 1) - gammaln(ups + 1) - gammaln(n - ups + 1)
    up = chance[:, None]
    return np.asarray(np.exp(ways + n * np.log1p(-up) + ups * np.log(up / (1 - up))))


def _holding_values(
    law: gaussian.Law, n: int, start: _Trees, end: _Trees, fields: Floats
) -> Floats:
    """The expectation of the fields times the firm's starting value over its ending value."""
    rates = start.rate.nodes
    mean_rate = law.mean_rate(rates)
    unmoved = end.rate.centre + end.rate.step * start.rate.net_ups
    rate_ups = (end.rate.net_ups - start.rate.net_ups[:, None] + n) // 2
    to_rate = _binomial(rate_ups, n, _up_chance(mean_rate - unmoved, end.rate.step, n))
    to_rate /= to_rate.sum(axis=1, keepdims=True)

    # Every node that the firm can reach. Those left out take the nearest one's values.
    farthest = start.log_firm.net_ups[-1] + n
    reached = end.log_firm._replace(net_ups=np.arange(-farthest, farthest + 1, 2))
    nearest = (reached.net_ups - end.log_firm.net_ups[0]) // 2
    relative = fields.take(nearest, axis=2, mode="clip") / np.exp(reached.nodes)
    after_ups = sliding_window_view(relative, start.log_firm.net_ups.size, axis=2)

    drift = law.mean_growth(rates) - (end.log_firm.centre - start.log_firm.centre)
    beta = law.covariance / law.rate_variance
    margin = (_REACH + 1 + math.sqrt(law.growth_variance)) * math.sqrt(n) / 2
    expected = np.zeros((len(fields), rates.size, start.log_firm.net_ups.size))
    for row, rate in enumerate(end.rate.nodes):
        progress.poll()
        origins = np.flatnonzero(to_rate[:, row] > _NEGLIGIBLE)
        if origins.size:
            move = drift[origins] + beta * (rate - mean_rate[origins])
            chance = _up_chance(move, end.log_firm.step, n)
            fewest, most = n * chance.min() - margin, n * chance.max() + margin
            ups = np.arange(max(int(fewest), 0), min(int(most), n) + 1)
            weights = to_rate[origins, row, None] * _binomial(ups, n, chance)
            expected[:, origins] += weights @ after_ups[:, row, ups]
    return expected * np.exp(start.log_firm.nodes)


def _roll_back(scenario: Scenario, n: int, short_rate: float) -> recursion.Today:
    times = recursion.stops(scenario)
    periods = np.diff(times)
    law = _law(scenario, periods[-1])
    end = _trees(scenario, times[-1], law, n, n * periods.size, short_rate)
    fields = recursion.face_value(scenario, end.rate.nodes.size, end.log_firm.nodes.size)
    for i in range(periods.size - 1, -1, -1):
        if periods[i] < periods[-1] - SAME_DATE:
            law = _law(scenario, periods[i])
            coarse, end = end, _trees(scenario, times[1], law, n, n, short_rate)
            for axis, known, wanted in zip((2, 1), coarse, end, strict=True):
                fields = CubicSpline(known.nodes, fields, axis=axis)(wanted.nodes)
            fields = np.ascontiguousarray(fields)
        recursion.pay_and_decide(scenario, times[i + 1], fields, np.exp(end.log_firm.nodes))
        start = _trees(scenario, times[i], law, n, n * i, short_rate)
        paid_out = math.exp(-scenario.firm.payout * periods[i])
        fields, end = paid_out * _holding_values(law, n, start, end, fields), start
    return recursion.Today.of(np.exp(end.log_firm.nodes), fields)


def _seconds(scenario: Scenario, n: int) -> float:
    times = recursion.stops(scenario)
    count, law = times.size - 1, _law(scenario, times[-1] - times[-2])
    typical = _trees(scenario, times[count // 2], law, n, n * (count // 2), scenario.rate_model.x0)
    fan = min(n + 1, 7 * math.sqrt(n))
    # A branch's probability costs about as much as using it on this many firm values.
    rows, columns = typical.rate.net_ups.size, typical.log_firm.net_ups.size + 30
    branches = ((count - 1) * rows * columns + 400) * fan**2
    calls = count * (max(rows, fan) + 10)
    return _SECONDS_PER_BRANCH * branches + _SECONDS_PER_ROW * calls


def _span(scenario: Scenario) -> tuple[int, int, int]:
    times = recursion.stops(scenario)
    law = _law(scenario, times[-1] - times[-2])
    # Correlation tilts the firm's steps, and so takes this share of their variance, over n.
    tilt = float(law.growth_variance) / _residual_variance(law) - 1
    # They must span a large shock to the rate, and misprice 1 / V by no more than about 0.1%.
    enough = tilt * max(25, 500 * float(_law(scenario, times[-1]).growth_variance))
    return 1, math.ceil(max(200.0 / (len(times) - 1), 50.0, enough)), 5000


refusal = spectral.refusal  # the same Gaussian step from one coupon date to the next
_METHOD = Method("numeraire", _roll_back, _seconds, _span)
solve, value, sizes = _METHOD.solve, _METHOD.value, _METHOD.sizes
