"""Reading the page's inputs by parts, so that a gap or a mistake holds up only what needs it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from callbacks import refusals
from callbacks.key_paths import put
from layouts import fields
from layouts.fields import FACE, curve
from layouts.fields.kinds import Field, Values, rounded
from layouts.your_bond import example
from layouts.your_bond import fields as f
from pricing import Scenario, ScenarioError
from pricing.market import typical_firm
from pricing.model import limits
from pricing.model.rates import equivalent_sigma

_NEEDED_TERMS = (f.COUPON, f.MATURITY, f.SETTLEMENT)
# The firm does not depend on the bond, but a scenario needs one.
_ANY_BOND = {"face": FACE, "coupon": 0.05, "frequency": 2, "maturity": 10}
# Each input, another that it needs, and what to say beside that one.
_NEEDS = (
    (f.SOFT_CALL, f.CONVERSION_RATE, "A soft call needs a conversion rate. Give it here."),
    (
        f.SOFT_CALL,
        f.CALLS,
        "A soft call needs a row: the date from which it applies, and its price.",
    ),
    (f.DEBT_AHEAD, f.DEBT, "Senior debt is a part of the total. Give the total too."),
    (f.DEBT_BEHIND, f.DEBT, "Junior debt is a part of the total. Give the total too."),
)


class Inputs:
    """`read` has every sound value that is stated or assumed, and `errors` each mistake by id.

    A scenario is None while one of its inputs is missing or mistaken.
    """

    def __init__(self, held: Values) -> None:
        self.held = held
        self.values = values = example.shown(held)
        self.is_example = example.is_untouched(held) or bool(held.get(f.EDITED_EXAMPLE.id))
        self.off = fields.switched_off(values, f.INPUTS)
        self.assumed = {
            field: text
            for field, text in f.assumptions(values).items()
            if field.id not in self.off and not f.is_filled(field, values)
        }
        self.read: dict[Field, Any] = {}
        self.errors: dict[str, str] = {}
        for field in f.INPUTS:
            if field in self.assumed or (field.id not in self.off and f.is_filled(field, values)):
                try:
                    self.read[field] = field.parse(self.assumed.get(field, values[field.id]))
                except ValueError as error:
                    self.errors[field.id] = str(error)
        self._check_together()
        self.terms, self.issuer = self._terms(), self._issuer()

    def _check_together(self) -> None:
        read = self.read
        for field, needed, message in _NEEDS:
            if read.get(field) and not f.is_filled(needed, self.values):
                self.errors[needed.id] = message
        if all(field in read for field in f.QUOTE):
            self.errors[f.YIELD.id] = "Give a price or a yield, and empty the other."
        shares_worth = read.get(f.CONVERSION_RATE, 0) * read.get(f.SHARE_PRICE, 0)
        if shares_worth > limits.PARITY.high * f.RATE_IS_PER:
            self.errors[f.CONVERSION_RATE.id] = (
                f"These shares are worth over {limits.PARITY.high:g} times the bond's face. Check "
                "the rate, and the share price."
            )
        most = limits.FIRM_VALUE_TO_FACE.high
        equity, debt = read.get(f.MARKET_VALUE), read.get(f.DEBT)
        if equity and debt and not 1 / most**2 <= equity / debt <= most:
            self.errors[f.MARKET_VALUE.id] = (
                "This is out of all proportion to the total debt. Give both in millions."
            )
        ranked = read.get(f.DEBT_AHEAD, 0) + read.get(f.DEBT_BEHIND, 0)
        if debt and ranked >= debt:
            self.errors[(f.DEBT_BEHIND if read.get(f.DEBT_BEHIND) else f.DEBT_AHEAD).id] = (
                "Senior and junior debt must add up to less than the total, which includes this "
                "bond."
            )

    def are_sound(self, *among: Field) -> bool:
        return not any(field.id in self.errors for field in among)

    def empty(self, among: Iterable[Field]) -> list[Field]:
        return [field for field in among if field not in self.read and self.are_sound(field)]

    @property
    def missing(self) -> list[Field]:
        """What the answer still needs."""
        needed = [*_NEEDED_TERMS, *[f.SHARE_PRICE] * (f.CONVERSION_RATE in self.read)]
        return self.empty(needed) + [f.PRICE] * (len(self.empty(f.QUOTE)) == len(f.QUOTE))

    @property
    def quote(self) -> dict[str, float]:
        """The keyword that the library takes, if there is a sound quote."""
        named = {f.PRICE: "clean_price", f.YIELD: "yield_to_maturity"}
        found = {name: self.read[field] for field, name in named.items() if field in self.read}
        return found if self.are_sound(*f.QUOTE) else {}

    def with_firm(self, firm: dict[str, Any]) -> Scenario | None:
        """The bond of `terms`, ranked among the debt of `firm`."""
        if not (self.terms and self.issuer):
            return None
        ranked = self.issuer.to_dict()
        bond = ranked["bond"] | self.terms.to_dict()["bond"] | self._keyed([f.NON_DEFAULT])["bond"]
        changes = {"firm": firm, "bond": bond, "default": ranked["default"]}
        return self._scenario(self.terms.to_dict() | changes)

    def _terms(self) -> Scenario | None:
        """The bond on the curve. Its firm only holds a place, for the street figures ignore it."""
        if self.empty(_NEEDED_TERMS) or not self.are_sound(*f.TERMS, *f.RATES):
            return None
        data, read = self._keyed(f.TERMS), self.read
        for rows in (f.CALLS, f.PUTS):
            if rows in read:
                steps = [{"start": rows.key.to_scenario(x, 1), "price": y} for x, y in read[rows]]
                put(data, rows.part_of, steps)
        if rate := read.get(f.CONVERSION_RATE):
            put(data, f.CONVERSION_RATE.part_of, rounded(rate * FACE / f.RATE_IS_PER))
            put(data, f.SHARE_PRICE.part_of, read.get(f.SHARE_PRICE, f.RATE_IS_PER / rate))
        return self._scenario(self._around(data))

    def _issuer(self) -> Scenario | None:
        """The rating's typical firm with what the user knows of it, and any bond of this rank."""
        if not self.are_sound(*f.FIRM, *f.RATES):
            return None
        read = self.read
        data = self._around({"bond": dict(_ANY_BOND)}, read.get(f.DEBT, FACE))
        self._keyed((field for field in f.FIRM if field is not f.NON_DEFAULT), data)
        ahead, behind = (read[x] / read.get(f.DEBT, FACE) for x in (f.DEBT_AHEAD, f.DEBT_BEHIND))
        if ahead or behind:
            data["bond"]["rank"] = {"ahead": rounded(ahead), "equal": rounded(1 - ahead - behind)}
        return self._scenario(data)

    def _around(self, data: dict[str, Any], debt: float = FACE) -> dict[str, Any]:
        put(data, "bond.face", FACE)
        rating = self.read.get(f.RATING, f.ASSUMED[f.RATING])
        recovery = {"of": "firm", "rate": f.RECOVERY.parse(f.ASSUMED[f.RECOVERY])}
        default = {"rule": "endogenous", "recovery": recovery}
        return data | {
            "firm": typical_firm(rating, debt),
            "rates": self._rates(),
            "default": default,
        }

    def _rates(self) -> dict[str, Any]:
        read, rates = self.read, self._keyed(f.RATES)["rates"]
        if factor := read.get(f.CIR_FACTOR):
            rates |= {"theta": factor, "sigma": equivalent_sigma(rates["sigma"], factor, "cir")}
        rows = read.get(f.CURVE) or [(tenor, read[f.FLAT_CURVE]) for tenor in f.FLAT_TENORS]
        return {**rates, "curve": curve.block(read.get(f.CURVE_KIND, "par"), rows, 0.0)}

    def _keyed(self, among: Iterable[Field], data: dict[str, Any] | None = None) -> dict[str, Any]:
        data = {"bond": {}} if data is None else data
        for field in among:
            if field.path and field in self.read:
                put(data, field.path, field.to_scenario(self.read[field], FACE))
        return data

    def _scenario(self, data: dict[str, Any]) -> Scenario | None:
        try:
            return Scenario.from_dict(data)
        except ScenarioError as error:
            self.errors |= refusals.beside_its_control(error, self.off, f.INPUTS).messages
            return None
