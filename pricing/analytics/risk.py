"""Price, spread and risk over firm values and short rates."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from pricing.engines.solution import Solution
from pricing.model.host import host_figures
from pricing.model.scenario import Scenario
from pricing.model.yields import WORTHLESS, yield_and_duration
from pricing.numerics.arrays import Floats
from pricing.numerics.lazy import lazy


@dataclass(frozen=True)
class Surface:
    """Today's figures, with a row for each short rate and a column for each firm value.

    Fields mean what they do on `Result`. A yield, spread or duration is NaN where the bond is
    worthless.
    """

    firm_values: Floats
    short_rates: Floats
    dirty_price: Floats
    clean_price: Floats
    host_price: Floats
    effective_duration: Floats
    firm_delta: Floats
    _scenario: Scenario = field(repr=False)
    _host_yield: Floats = field(repr=False)

    @lazy
    def _yield_and_duration(self) -> tuple[Floats, Floats]:
        return yield_and_duration(
            self._scenario.schedule.cash_flows, self.dirty_price / self._scenario.bond.face
        )

    @property
    def yield_to_maturity(self) -> Floats:
        return self._yield_and_duration[0]

    @property
    def modified_duration(self) -> Floats:
        return self._yield_and_duration[1]

    @property
    def spread(self) -> Floats:
        return self.yield_to_maturity - self._host_yield[:, None]


def surface(scenario: Scenario, solution: Solution, firm: Floats, rate: Floats) -> Surface:
    bond, x = scenario.bond, scenario.rate_model.states(rate)
    values, host = solution.values(firm / scenario.debt_face, x), host_figures(scenario, x)
    price = np.maximum(values.price, 0.0)
    per_rate = values.rate_slope / np.where(price > WORTHLESS, price, np.nan)
    return Surface(
        firm_values=firm,
        short_rates=rate,
        dirty_price=bond.face * price,
        clean_price=bond.face * (price - scenario.schedule.accrued),
        host_price=np.repeat(bond.face * host.value[:, None], firm.size, axis=1),
        effective_duration=0.0 - per_rate / host.yield_slope[:, None],
        firm_delta=values.firm_slope * (bond.face / scenario.debt_face),
        _scenario=scenario,
        _host_yield=host.own_yield,
    )
