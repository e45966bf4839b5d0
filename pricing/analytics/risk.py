"""Price, spread and risk over firm values and short rates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pricing import schedule
from pricing.arrays import Floats
from pricing.engines.solution import Solution
from pricing.host import host_value, host_yield_slope
from pricing.scenario import Scenario
from pricing.yields import WORTHLESS, yield_and_duration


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
    yield_to_maturity: Floats
    spread: Floats
    effective_duration: Floats
    modified_duration: Floats
    firm_delta: Floats


def surface(scenario: Scenario, solution: Solution, firm: Floats, rate: Floats) -> Surface:
    bond = scenario.bond
    values = solution.values(firm / bond.face, rate)
    flows, host = schedule.cash_flows(bond), host_value(scenario.bond, scenario.rates, rate)
    price = np.maximum(values.price, 0.0)
    own_yield, modified_duration = yield_and_duration(flows, price)
    per_rate = values.rate_slope / np.where(price > WORTHLESS, price, np.nan)
    return Surface(
        firm_values=firm,
        short_rates=rate,
        dirty_price=bond.face * price,
        clean_price=bond.face * (price - schedule.accrued_interest(bond)),
        host_price=bond.face * np.outer(host, np.ones_like(firm)),
        yield_to_maturity=own_yield,
        spread=own_yield - yield_and_duration(flows, host)[0][:, None],
        effective_duration=0.0
        - per_rate / host_yield_slope(scenario.bond, scenario.rates, rate)[:, None],
        modified_duration=modified_duration,
        firm_delta=values.firm_slope,
    )
