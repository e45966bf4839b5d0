"""What a panel varies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from pricing.exhibits.case import Changes
from pricing.exhibits.computed import Quantity


@dataclass(frozen=True)
class Input:
    """`sets` is one key of `Changes`, or a function where a value moves several.

    Values are given as a scenario holds them, and shown times `scale`.
    """

    name: str
    unit: str
    sets: str | Callable[[float], Changes]
    scale: float = 1.0
    decimals: int = 2

    @property
    def quantity(self) -> Quantity:
        return Quantity(self.name, self.unit, self.decimals)

    def at(self, value: float) -> Changes:
        return {self.sets: value} if isinstance(self.sets, str) else self.sets(value)

    def text(self, value: float) -> str:
        """Such as "4%" or "10 years"."""
        number = f"{self.scale * value:.6g}".replace("-", "−")
        if self.unit == "years":
            return f"{number} year" if number == "1" else f"{number} years"
        return f"{number}%" if self.unit == "%" else number


FIRM_VALUE = Input("Firm value", "per 100 of face", "firm.value", decimals=1)
VOLATILITY = Input("Firm volatility", "%", "firm.volatility", 100)
PAYOUT = Input("Payout", "%", "firm.payout", 100)
CORRELATION = Input("Correlation of firm value with the rate", "", "firm.rate_correlation")
SHORT_RATE = Input("Short rate", "%", "rates.r0", 100)
LONG_RUN_RATE = Input("Long-run rate", "%", "rates.theta", 100)
REVERSION = Input("Speed of mean reversion", "per year", "rates.kappa")
RATE_VOLATILITY = Input("Rate volatility σᵣ", "%", "rates.sigma", 100)
COUPON = Input("Coupon", "%", "bond.coupon", 100)
MATURITY = Input("Maturity", "years", "bond.maturity")
RECOVERY = Input("Recovery", "%", "default.recovery.rate", 100)
GRID_SIZE = Input("Grid size", "", "grid_size", decimals=0)
