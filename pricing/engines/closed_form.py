"""Exact prices: the host bond, Merton (1974) under Vasicek rates, and Schöbel (1997)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import log_ndtr, ndtr

from pricing.engines.solution import Solution, Values, firm_to_face
from pricing.errors import invalid
from pricing.model import decisions, gaussian, rights
from pricing.model.coupons import SAME_DATE
from pricing.model.host import host_rate_slope, host_value
from pricing.model.scenario import Scenario
from pricing.numerics.arrays import Floats, floats
from pricing.numerics.decay import loading_integrals
from pricing.numerics.first_passage import cumulative_passage

_PASSAGE_STEPS = 400
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(32)


def refusal(scenario: Scenario) -> str | None:
    if scenario.schedule.live_rights:
        return "a call, put or conversion"
    if scenario.default.rule == "barrier":
        return "a constant barrier"
    if scenario.default.rule != "endogenous":
        return None
    if not scenario.rate_model.is_gaussian:
        return "default under CIR rates"
    # With nothing due earlier, and the whole firm to lose, shareholders wait for maturity.
    if scenario.schedule.cash_flows.times[0] < scenario.maturity:
        return "default on coupons"
    if rights.leakage(scenario) < 0 and scenario.schedule.coupon_dates.size > 1:
        return "early default at a negative extra spread"
    if rights.passive_terms(scenario).shareholders_keep_rest:
        return "default in which shareholders keep part of the firm"
    return None


def check_growing_barrier(scenario: Scenario) -> None:
    """Schöbel's formula is the only way to price his barrier, so its limits are the rule's."""
    recovery = scenario.default.recovery
    changes = {
        "a straight bond": bool(scenario.schedule.live_rights),
        "Vasicek rates": not scenario.rate_model.is_gaussian,
        "no payout": scenario.firm.payout > 0,
        "recovery of the host bond": recovery is None or recovery.of != "host",
    }
    if missing := [change for change, needed in changes.items() if needed]:
        raise invalid(
            "default.rule",
            scenario.default.rule,
            f"a growing barrier needs {' and '.join(missing)}. Change that, or use a constant "
            "barrier, which the lattice engine prices.",
        )


def solve(scenario: Scenario, tolerance: float) -> Solution:
    forms = {"none": HostBond, "endogenous": Merton, "growing_barrier": Schoebel}
    return forms[scenario.default.rule](scenario)


def _held(price: Floats, rate_slope: Floats, firm_slope: Floats) -> Values:
    return Values(price, rate_slope, firm_slope, np.full(price.shape, decisions.HOLD))


def _density(z: Floats) -> Floats:
    return np.exp(-np.minimum(z**2 / 2, 700)) / math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class HostBond:
    scenario: Scenario
    error_estimate: float = 0.0

    def values(self, firm: Floats, rate: Floats) -> Values:
        spread = self.scenario.bond.extra_spread
        price = np.outer(host_value(self.scenario, rate, spread=spread), np.ones_like(firm))
        slope = np.outer(host_rate_slope(self.scenario, rate, spread), np.ones_like(firm))
        return _held(price, slope, np.zeros_like(price))

    def regions(self, time: float, firm: Floats, rate: Floats) -> dict[int, Floats]:
        return {}

    def default_probabilities(self, horizons: Floats) -> Floats:
        return np.zeros_like(horizons)


class Merton(HostBond):
    """One payment. The payoff is linear in V between breaks, so it is a sum of digitals."""

    @property
    def _due(self) -> float:
        return 1 + float(self.scenario.schedule.coupon[-1])

    @property
    def _shift(self) -> Floats:
        return self.scenario.rate_model.shift_integral(self.scenario.maturity)

    def _linear_pieces(self) -> list[tuple[float, float, float]]:
        """The payoff's breaks, each with the step in its intercept and slope."""
        terms = rights.passive_terms(self.scenario)
        kinks = [terms.recovery_cap, terms.fixed_cost / max(terms.salvage_share, 1e-30)]
        edges = sorted({0.0, self._due, *(k for k in kinks if 1e-9 < k < self._due - 1e-9)})
        lines = []
        for low, high in pairwise(edges):
            ends = np.array([low, high])
            first, last = decisions.recovery_everywhere(terms, ends, np.zeros(1))[0]
            slope = (last - first) / (high - low)
            lines.append((first - slope * low, slope))
        steps = np.diff([(0.0, 0.0), *lines, (self._due, 0.0)], axis=0)
        return [(edge, step[0], step[1]) for edge, step in zip(edges, steps, strict=True)]

    def values(self, firm: Floats, rate: Floats) -> Values:
        scenario, maturity = self.scenario, self.scenario.maturity
        law = gaussian.law(scenario.firm, scenario.rate_model, maturity, forward_to=maturity)
        deviation = math.sqrt(law.growth_variance)
        zero = scenario.rate_model.zeros(rate, maturity)[:, None]
        assets = firm * math.exp(-scenario.firm.payout * maturity)
        mean = np.log(firm) + (law.mean_growth(rate) + self._shift)[:, None]
        price, per_log_firm = np.zeros_like(mean), np.zeros_like(mean)
        for edge, intercept, slope in self._linear_pieces():
            above = (mean - math.log(max(edge, 1e-300))) / deviation
            # Measuring the asset digital from below avoids cancellation when V is huge; the
            # slopes sum to zero, so the constant that this drops is zero too.
            in_assets = -slope * assets * ndtr(-above - deviation)
            price += intercept * zero * ndtr(above) + in_assets
            per_log_firm += (
                in_assets + zero * (intercept + slope * edge) * _density(above) / deviation
            )
        kept = math.exp(-scenario.bond.extra_spread * maturity)
        price, per_log_firm = kept * price, kept * per_log_firm
        # The price is homogeneous in the firm's value and the zero's.
        return _held(price, law.growth_loading * (per_log_firm - price), per_log_firm / firm)

    def regions(self, time: float, firm: Floats, rate: Floats) -> dict[int, Floats]:
        if time < self.scenario.maturity - SAME_DATE:
            return {}
        return {decisions.DEFAULT: np.tile(self._due - firm, (rate.size, 1))}

    def default_probabilities(self, horizons: Floats) -> Floats:
        scenario, maturity = self.scenario, self.scenario.maturity
        law = gaussian.law(scenario.firm, scenario.rate_model, maturity)
        mean = math.log(firm_to_face(scenario) / self._due) + law.mean_growth(
            scenario.rate_model.x0
        )
        probability = ndtr(-(mean + self._shift) / np.sqrt(law.growth_variance))
        return np.where(horizons >= maturity - SAME_DATE, probability, 0.0)


def _touched(distance: Floats, variance: Floats) -> Floats:
    """The chance that a martingale has fallen by a log `distance`, and its slope in that."""
    deviation, above = np.sqrt(variance), np.maximum(distance, 0.0)
    reflected = np.exp(above + log_ndtr(-(above + variance / 2) / deviation))
    direct = (above - variance / 2) / deviation
    slope = np.where(distance > 1e-14, reflected - 2 * _density(direct) / deviation, 0.0)
    return np.array([reflected + ndtr(-direct), slope])


class Schoebel(HostBond):
    """Each payment is lost in part once V touches K times that payment's riskless zero."""

    @property
    def _log_level(self) -> float:
        return math.log(max(self.scenario.default.level or 0.0, 1e-100))

    def _loading_integrals(self, times: Floats, due: Floats) -> Floats:
        """Up to `times`, of the loading of a zero that is paid when `due`, and of its square."""
        kappa = self.scenario.rate_model.kappa
        whole, left = loading_integrals(kappa, due), loading_integrals(kappa, due - times)
        return np.array([whole[0] - left[0], whole[1] - left[1]])

    def _variance(self, times: Floats, due: Floats) -> Floats:
        """Of log(V / that zero), by `times`."""
        firm, sigma = self.scenario.firm, self.scenario.rate_model.sigma
        first, second = self._loading_integrals(times, due)
        cross = 2 * firm.rate_correlation * firm.volatility * sigma
        return floats(firm.volatility**2 * times + cross * first + sigma**2 * second)

    def values(self, firm: Floats, rate: Floats) -> Values:
        scenario, rates = self.scenario, self.scenario.rate_model
        times, amounts = scenario.schedule.cash_flows
        _, loading = rates.affine_terms(times)
        recovered, spread = rights.passive_terms(scenario).host_share, scenario.bond.extra_spread
        # Axes: rate, firm value, payment. K is fixed, so the barrier moves with the zero.
        moved = np.multiply.outer(rate - rates.x0, loading)[:, None, :]
        distance = (np.log(firm) - self._log_level)[:, None] + moved
        alive = distance > 1e-14
        touched = _touched(distance, self._variance(times, times))
        shares = -(1 - recovered) * touched
        shares[0] += 1
        shares *= np.exp(-spread * times)
        # A recovery bears the spread only until default. By parts, that adds an integral over time.
        for node, weight in zip(_GAUSS_NODES, _GAUSS_WEIGHTS, strict=True) if spread else ():
            root = (1 + node) / 2
            sooner = times * root**2
            saved = recovered * spread * weight * root * times * np.exp(-spread * sooner)
            shares += saved * _touched(distance, self._variance(sooner, times))
        paid, per_distance = (rates.zeros(rate, times) * amounts)[:, None, :] * shares
        return Values(
            paid.sum(axis=-1),
            (per_distance - paid) @ loading,
            per_distance.sum(axis=-1) / firm,
            np.where(alive[..., -1], decisions.HOLD, decisions.DEFAULT),
        )

    def regions(self, time: float, firm: Floats, rate: Floats) -> dict[int, Floats]:
        """The barrier of the final payment."""
        rates, maturity = self.scenario.rate_model, self.scenario.maturity
        face_barrier = math.exp(self._log_level) / rates.zeros(rates.x0, maturity)
        barrier = face_barrier * rates.zeros(rate, maturity - time, time)
        return {decisions.DEFAULT: barrier[:, None] - firm}

    def default_probabilities(self, horizons: Floats) -> Floats:
        """Of touching the final payment's barrier.

        The formula's own probability is under the forward measure. Under the money-market
        measure log(V / zero) has a drift that varies with time, which takes Fortet's equation.
        """
        scenario = self.scenario
        distance = math.log(firm_to_face(scenario)) - self._log_level
        if distance <= 1e-14:
            return np.ones_like(horizons)
        firm, rates, maturity = scenario.firm, scenario.rate_model, scenario.maturity
        # Ends and middles of steps, crowded near today for a firm close to its barrier.
        times = maturity * np.linspace(0, 1, 2 * _PASSAGE_STEPS + 1)[1:] ** 3
        due = floats(maturity)
        zero = rates.sigma**2 * self._loading_integrals(times, due)[1]
        mean = distance + (zero - firm.volatility**2 * times) / 2
        variance = self._variance(times, due)
        touched = cumulative_passage(mean[1::2], variance[1::2], mean[::2], variance[::2])
        return floats(np.interp(horizons, np.append(0, times[1::2]), np.append(0, touched)))
