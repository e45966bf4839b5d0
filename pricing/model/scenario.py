"""The scenario: the library's input, the saved file and the cache key."""

from __future__ import annotations

import datetime as dt
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from pricing.errors import ScenarioError, invalid
from pricing.model import dates, limits, scenario_format
from pricing.model.contract import AbsentFirm, Bond, Default, Firm, FirmOfAssets
from pricing.model.coupons import SAME_DATE
from pricing.model.issue import check_issue
from pricing.model.rate_models import LIFE, RateModel
from pricing.model.rates import Rates, largest_log_discount_factor, rate_model
from pricing.model.schedule import Schedule, resolve
from pricing.numerics.arrays import Floats
from pricing.numerics.lazy import lazy


@dataclass(frozen=True)
class Scenario:
    """A firm, a short rate, a bond and a default rule. Build one with `from_dict`."""

    firm: Firm
    rates: Rates
    bond: Bond
    default: Default
    # The `compare` and `view` blocks, which pricing ignores. JSON text keeps them hashable.
    _dashboard: str = "{}"
    settlement: dt.date | None = None

    def __post_init__(self) -> None:
        if self.settlement is not None:
            today = dates.checked_date_in("settlement", self.settlement, limits.SETTLEMENT_YEAR)
            object.__setattr__(self, "settlement", today)
        check_issue(self.firm, self.bond, self.default)
        self._check_firm()
        self._check_discount_factors()

    def _check_firm(self) -> None:
        if not self.has_firm and (self.default.rule != "none" or self.schedule.conversion_ratio):
            raise ScenarioError(
                "firm is missing, but default and conversion depend on it. Add it, with its "
                "value, volatility, payout and rate_correlation.",
                "firm",
            )
        allowed = limits.FIRM_VALUE_TO_FACE
        if not limits.is_within(self.firm.value / self.debt_face, allowed):
            face = "firm.debt.face, which is" if self.firm.debt else "the face of"
            rule = (
                f"must be from {allowed.low:g} to {allowed.high:g} times {face} "
                f"{self.debt_face:g}. Give both in the same money."
            )
            if isinstance(self.firm, FirmOfAssets):
                message = f"firm.assets add up to {self.firm.value:.12g}, but the total {rule}"
                raise ScenarioError(message, "firm.assets")
            raise invalid("firm.value", self.firm.value, f"it {rule}")

    def _check_discount_factors(self) -> None:
        most, curve = math.log(limits.MAX_DISCOUNT_FACTOR), self.rates.curve
        if largest_log_discount_factor(self.rate_model, self.maturity) > most:
            if curve and -curve.integrals(self.maturity * LIFE).min() > most:
                raise ScenarioError(
                    "rates.curve is so far below zero that a discount factor exceeds "
                    f"{limits.MAX_DISCOUNT_FACTOR:g} before maturity. Check its longest rates: "
                    "the last forward rate goes on for ever.",
                    "rates.curve",
                )
            raise invalid(
                "rates.sigma",
                self.rates.sigma,
                f"with rates.kappa at {self.rates.kappa:g} and bond.maturity at "
                f"{self.maturity:g}, Vasicek rates go so far below zero that a riskless "
                f"discount factor exceeds {limits.MAX_DISCOUNT_FACTOR:g}. Lower rates.sigma, "
                "raise rates.kappa or shorten bond.maturity.",
            )

    def __getstate__(self) -> dict[str, Any]:
        """The terms alone. What is resolved from them is larger, and is shared within a process."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @lazy
    def schedule(self) -> Schedule:
        return resolve(self.bond, self.settlement)

    @lazy
    def rate_model(self) -> RateModel:
        return rate_model(self.rates)

    @lazy
    def maturity(self) -> float:
        """The bond's, in years from today."""
        return self.schedule.maturity

    @property
    def short_rate(self) -> float:
        """Today's."""
        return float(self.rate_model.short_rates(self.rate_model.x0))

    @property
    def lowest_short_rate(self) -> float:
        """The least that the model allows today."""
        return float(self.rate_model.short_rates(self.rate_model.floor))

    @property
    def debt_face(self) -> float:
        """The face of all of the firm's debt, to which firm values and barriers relate."""
        return self.firm.debt.face if self.firm.debt else self.bond.face

    @property
    def is_one_issue(self) -> bool:
        """Whether the bond is one issue among debt on which the firm can default."""
        return self.firm.debt is not None and self.default.rule != "none"

    @property
    def decision_dates(self) -> Floats:
        """When boundaries are reported, in years. A firm with `debt` can default today."""
        dates = self.schedule.decision_dates
        return np.union1d(0.0, dates) if self.is_one_issue else dates

    @property
    def has_firm(self) -> bool:
        return not isinstance(self.firm, AbsentFirm)

    def late_strikes(self, name: str) -> list[dates.Time]:
        """The starts of the ``call`` or the ``put`` that follow maturity, and so have no effect."""
        right = getattr(self.bond, name)
        starts = [strike.start for strike in right.schedule] if right else []
        return [start for start in starts if self.years_to(start) > self.maturity + SAME_DATE]

    def years_to(self, time: dates.Time) -> float:
        """The model's time of a date: actual days from settlement, over 365."""
        return dates.years_to(time, self.settlement)

    def date_at(self, years: float) -> dt.date | None:
        """The nearest date to a time, if there is a settlement date."""
        return self.settlement and dates.date_at(years, self.settlement)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Scenario:
        """Validate `data`. Raises `ScenarioError`."""
        return cls(*scenario_format.read(data))

    @classmethod
    def from_json(cls, text: str | bytes) -> Scenario:
        """Validate JSON text, or the bytes of a JSON file. Raises `ScenarioError`."""
        return cls.from_dict(scenario_format.parse_json(text))

    def to_dict(self) -> dict[str, Any]:
        return scenario_format.write(
            self.firm, self.rates, self.bond, self.default, self._dashboard, self.settlement
        )

    def to_json(self) -> str:
        """Canonical JSON: equal scenarios give equal text."""
        return json.dumps(self.to_dict(), indent=2)
