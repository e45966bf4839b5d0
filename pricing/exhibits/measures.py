"""What is read at each point. A paper's module may define its own measures."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from pricing.analytics.risk import Surface
from pricing.engines.longstaff_schwartz import longstaff_schwartz_1995
from pricing.exhibits.case import Case
from pricing.exhibits.computed import Quantity
from pricing.model.host import host_value
from pricing.numerics.arrays import Floats


@dataclass(frozen=True)
class Measure:
    """`read` gives the figure, or None where it has no meaning. It is shown times `scale`.

    With `on_surface`, one solve gives a whole line along firm value or the short rate.
    Use `dataclasses.replace` for the same figure under another name, unit or precision.
    """

    name: str
    unit: str
    read: Callable[[Case], float | None]
    scale: float = 1.0
    decimals: int = 2
    on_surface: Callable[[Surface], Floats] | None = None

    @property
    def quantity(self) -> Quantity:
        return Quantity(self.name, self.unit, self.decimals)


def of_surface(
    name: str, unit: str, formula: Callable[[Any], Any], scale: float = 1.0, decimals: int = 2
) -> Measure:
    """A formula in the fields that `Result` and `Surface` share."""

    def read(case: Case) -> float | None:
        result = case.result()
        try:
            figure: float | None = formula(result)
        except TypeError:
            # Arithmetic on a field that is None, as a worthless bond's yield is.
            if result.yield_to_maturity is not None:
                raise
            return None
        return figure

    return Measure(name, unit, read, scale, decimals, formula)


def _host_price(case: Case) -> float:
    scenario = case.scenario
    return scenario.bond.face * host_value(scenario, scenario.rate_model.x0).item()


PRICE = of_surface("Price", "per 100", attrgetter("dirty_price"))
HOST_PRICE = Measure("Host bond price", "per 100", _host_price, on_surface=attrgetter("host_price"))
SPREAD = of_surface("Spread", "basis points", attrgetter("spread"), 1e4, 1)
DURATION = of_surface("Effective duration", "years", attrgetter("effective_duration"))
FIRM_DELTA = of_surface("Price change per unit of firm value", "", attrgetter("firm_delta"), 1, 3)
Z_SPREAD = Measure("Z-spread", "basis points", lambda case: case.result().z_spread, 1e4, 1)
DEFAULT_PROBABILITY = Measure(
    "Default probability", "%", lambda case: case.result().default_probability, 100
)
PRICE_1995 = Measure(
    "Price", "per 100", lambda case: case.shared(longstaff_schwartz_1995, case.scenario)
)
