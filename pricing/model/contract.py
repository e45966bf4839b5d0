"""The firm, the bond and the default rule: immutable data that validates itself."""

from __future__ import annotations

import dataclasses
import datetime as dt
import math
import numbers
from dataclasses import dataclass

from pricing.errors import ScenarioError, invalid
from pricing.model import correlations, limits
from pricing.model.dates import Time, checked_date_in, checked_time
from pricing.model.validation import DECIMALS, OF_FACE, check_choice, check_number
from pricing.numerics.arrays import floats

CONTINUOUS = "continuous"
FREQUENCIES = (1, 2, 4, 12)
EXERCISE_STYLES = ("coupon_dates", "anytime")
REDEMPTION_STYLES = (*EXERCISE_STYLES, "dates")
DAY_COUNTS = ("30/360", "30E/360", "ACT/ACT", "ACT/365", "ACT/360")  # the first is the default
BARRIER_RULES = ("barrier", "growing_barrier")
CASH_FLOW_TESTS = ("before_coupon", "after_coupon")


@dataclass(frozen=True)
class Debt:
    """All that a firm owes. A share 1 / `average_maturity` matures each year, and is replaced."""

    face: float
    coupon: float
    average_maturity: float

    def __post_init__(self) -> None:
        check_number(self, "firm.debt.face", limits.MONEY)
        check_number(self, "firm.debt.coupon", limits.COUPON, DECIMALS)
        check_number(self, "firm.debt.average_maturity", limits.AVERAGE_MATURITY, "It is in years.")


@dataclass(frozen=True)
class Firm:
    """Without `debt`, the scenario's bond is all that the firm owes."""

    value: float
    volatility: float
    payout: float
    rate_correlation: float
    debt: Debt | None = dataclasses.field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        check_number(self, "firm.value", limits.MONEY)
        check_number(self, "firm.volatility", limits.VOLATILITY, DECIMALS)
        check_number(self, "firm.payout", limits.PAYOUT, DECIMALS)
        check_number(self, "firm.rate_correlation", limits.CORRELATION)


@dataclass(frozen=True)
class Asset:
    """One of a firm's assets. The firm validates it, since only the firm knows which."""

    value: float
    volatility: float
    payout: float


@dataclass(frozen=True)
class FirmOfAssets(Firm):
    """A firm given asset by asset, each with `rate_correlation` to the short rate.

    `value` is their total. `volatility` and `payout` are the total's today: with several
    assets they drift as the mix does.
    """

    value: float = dataclasses.field(init=False)
    volatility: float = dataclasses.field(init=False)
    payout: float = dataclasses.field(init=False)
    assets: tuple[Asset, ...]
    asset_correlation: correlations.Correlation | None = None

    def __post_init__(self) -> None:
        count = len(self.assets)
        if not 1 <= count <= limits.MAX_ASSETS:
            raise ScenarioError(
                f"firm.assets has {count} entries, but it needs from 1 to {limits.MAX_ASSETS}. "
                "List each asset, merging any that are alike.",
                "firm.assets",
            )
        for n, asset in enumerate(self.assets):
            check_number(asset, f"firm.assets[{n}].value", limits.MONEY)
            check_number(asset, f"firm.assets[{n}].volatility", limits.VOLATILITY, DECIMALS)
            check_number(asset, f"firm.assets[{n}].payout", limits.PAYOUT, DECIMALS)
        with_rate = check_number(self, "firm.rate_correlation", limits.CORRELATION)
        if self.asset_correlation is not None:
            among = correlations.checked(self.asset_correlation, count, with_rate)
            object.__setattr__(self, "asset_correlation", among)
        elif count > 1:
            raise ScenarioError(
                "firm.asset_correlation is missing, but several assets need it. Add one number "
                "for all pairs, or a matrix.",
                "firm.asset_correlation",
            )
        total = math.fsum(asset.value for asset in self.assets)
        risks = floats([asset.value / total * asset.volatility for asset in self.assets])
        variance = risks @ correlations.as_matrix(self.asset_correlation or 0.0, count) @ risks
        payout = math.fsum(asset.value / total * asset.payout for asset in self.assets)
        object.__setattr__(self, "value", total)
        object.__setattr__(self, "volatility", math.sqrt(max(float(variance), 0.0)))
        object.__setattr__(self, "payout", payout)


@dataclass(frozen=True)
class AbsentFirm(Firm):
    """Stands in where a scenario leaves the firm out. Nothing in its price depends on it."""

    @classmethod
    def beside(cls, bond: Bond) -> AbsentFirm:
        return cls(bond.face, 0.25, 0.0, 0.0)


def assets_of(firm: Firm) -> tuple[Asset, ...]:
    if isinstance(firm, FirmOfAssets):
        return firm.assets
    return (Asset(firm.value, firm.volatility, firm.payout),)


def has_several_assets(firm: Firm) -> bool:
    return len(assets_of(firm)) > 1


@dataclass(frozen=True)
class Strike:
    """From `start` until the next strike, exercise pays `price` times face."""

    start: Time
    price: float


@dataclass(frozen=True)
class Redemption:
    """A call or a put. The bond validates it, since only the bond knows which.

    With `when` as ``dates`` it can be used only on each strike's start. A `make_whole_spread` adds
    a make-whole call until the first strike, which models take as never used. A `trigger` allows
    a call only while the share is at that multiple of the conversion price.
    """

    when: str
    schedule: tuple[Strike, ...]
    make_whole_spread: float | None = None
    trigger: float | None = None


@dataclass(frozen=True)
class Conversion:
    """Into a `ratio` of the firm, or into `shares` for the bond's face, now at `share_price`."""

    when: str
    ratio: float | None
    shares: float | None = None
    share_price: float | None = None

    def __post_init__(self) -> None:
        check_choice("bond.conversion.when", self.when, EXERCISE_STYLES)
        if self.shares is None and self.share_price is None:
            hint = "It is the share of the firm that holders own after converting."
            check_number(self, "bond.conversion.ratio", limits.FRACTION, hint)
            return
        if self.ratio is not None:
            rule = "shares are given too. Keep shares and share_price with firm.debt, or the ratio."
            raise invalid("bond.conversion.ratio", self.ratio, rule)
        for name, allowed in (("shares", limits.SHARES), ("share_price", limits.MONEY)):
            field = f"bond.conversion.{name}"
            if getattr(self, name) is None:
                way_out = "Give the shares for bond.face, and today's price of one."
                raise ScenarioError(f"{field} is missing. {way_out}", field)
            check_number(self, field, allowed)


@dataclass(frozen=True)
class Rank:
    """The shares of the firm's debt that rank `ahead` of the bond, and `equal` with it."""

    ahead: float
    equal: float

    def __post_init__(self) -> None:
        check_number(self, "bond.rank.ahead", limits.FRACTION, DECIMALS)
        check_number(self, "bond.rank.equal", limits.FRACTION, DECIMALS)
        if not self.equal:
            rule = "the bond's own class counts in it. Give that class's share of the debt."
            raise invalid("bond.rank.equal", self.equal, rule)
        if not limits.is_within(self.ahead + self.equal, limits.FRACTION):
            rule = (
                f"with {self.ahead:g} ahead, that is more than all of the debt. Give at most "
                f"{1 - self.ahead:.6g}."
            )
            raise invalid("bond.rank.equal", self.equal, rule)


PARI_PASSU = Rank(0.0, 1.0)


@dataclass(frozen=True)
class Bond:
    """The terms as they are given. `schedule.resolve` turns them into times and amounts."""

    face: float
    coupon: float
    frequency: int | str
    maturity: Time
    call: Redemption | None = None
    put: Redemption | None = None
    conversion: Conversion | None = None
    day_count: str | None = None
    accrues_from: dt.date | None = None
    first_coupon: dt.date | None = None
    extra_spread: float = 0.0
    rank: Rank | None = None

    def __post_init__(self) -> None:
        check_number(self, "bond.face", limits.MONEY)
        check_number(self, "bond.coupon", limits.COUPON, DECIMALS)
        _check_time(self, "bond.maturity", limits.MATURITY)
        check_number(self, "bond.extra_spread", limits.EXTRA_SPREAD, DECIMALS)
        frequency: object = self.frequency
        is_number = isinstance(frequency, numbers.Real) and not isinstance(frequency, bool)
        if is_number and frequency in FREQUENCIES:
            object.__setattr__(self, "frequency", int(self.frequency))
        elif not (isinstance(frequency, str) and frequency == CONTINUOUS):
            raise invalid("bond.frequency", frequency, "it must be 1, 2, 4, 12 or 'continuous'.")
        for name, right in (("call", self.call), ("put", self.put)):
            if right is not None:
                _check_redemption(f"bond.{name}", right)
        self._check_calendar_terms()

    def _check_calendar_terms(self) -> None:
        for name in ("day_count", "accrues_from", "first_coupon"):
            field, value = f"bond.{name}", getattr(self, name)
            if value is None:
                continue
            if name == "day_count":
                check_choice(field, value, DAY_COUNTS)
            else:
                object.__setattr__(self, name, checked_date_in(field, value, limits.YEAR))
            if self.frequency == CONTINUOUS:
                rule = "a continuous coupon has no periods. Leave it out, or pay on dates."
                raise invalid(field, value, rule)
            if not isinstance(self.maturity, dt.date):
                rule = "bond.maturity is in years. Give that as a date, or leave this out."
                raise invalid(field, value, rule)


def _check_time(part: object, field: str, years: limits.Range) -> None:
    name = field.rpartition(".")[2]
    object.__setattr__(part, name, checked_time(field, getattr(part, name), years))


def _check_redemption(field: str, right: Redemption) -> None:
    check_choice(f"{field}.when", right.when, REDEMPTION_STYLES)
    if makes_whole := right.make_whole_spread is not None:
        if field != "bond.call":
            rule = "only a call can make holders whole. Move it to bond.call, or leave it out."
            raise invalid(f"{field}.make_whole_spread", right.make_whole_spread, rule)
        hint = "Write it as a decimal: 0.005 is 50 bp."
        check_number(right, f"{field}.make_whole_spread", limits.MAKE_WHOLE_SPREAD, hint)
    if right.trigger is not None:
        if field != "bond.call":
            rule = "only a call has a trigger. Move it to bond.call, or leave it out."
            raise invalid(f"{field}.trigger", right.trigger, rule)
        hint = "It is a multiple of the conversion price: 1.3 is 130%."
        check_number(right, f"{field}.trigger", limits.TRIGGER, hint)
    if not 1 - makes_whole <= len(right.schedule) <= limits.MAX_SCHEDULE_LENGTH:
        raise ScenarioError(
            f"{field}.schedule has {len(right.schedule)} entries, but it needs from 1 to "
            f"{limits.MAX_SCHEDULE_LENGTH}. For a bond without this right, leave out {field}.",
            f"{field}.schedule",
        )
    for n, strike in enumerate(right.schedule):
        _check_time(strike, f"{field}.schedule[{n}].start", limits.EXERCISE_START)
        check_number(strike, f"{field}.schedule[{n}].price", limits.STRIKE, OF_FACE)


@dataclass(frozen=True)
class Recovery:
    of: str
    rate: float
    fixed_cost: float = 0.0
    rest: str = "lost"

    def __post_init__(self) -> None:
        check_choice("default.recovery.of", self.of, ("firm", "face", "host"))
        check_choice("default.recovery.rest", self.rest, ("lost", "shareholders"))
        check_number(self, "default.recovery.rate", limits.FRACTION, DECIMALS)
        check_number(self, "default.recovery.fixed_cost", limits.FIXED_COST)
        if self.fixed_cost and self.of != "firm":
            raise invalid(
                "default.recovery.fixed_cost",
                self.fixed_cost,
                "a fixed cost applies only to recovery of the firm. Use 0, or recover the firm.",
            )


@dataclass(frozen=True)
class Default:
    rule: str
    level: float | None = None
    recovery: Recovery | None = None
    test: str | None = None

    def __post_init__(self) -> None:
        check_choice("default.rule", self.rule, ("none", "endogenous", *BARRIER_RULES, "cash_flow"))
        self._check_level()
        self._check_test()
        if self.recovery is None and self.rule != "none":
            raise ScenarioError(
                f"default.recovery is missing, but the {self.rule} rule needs it. "
                'Add, say, "recovery": {"of": "firm", "rate": 0.6}.',
                "default.recovery",
            )
        if (
            self.recovery
            and self.recovery.of == "host"
            and self.rule in ("endogenous", "cash_flow")
        ):
            raise invalid(
                "default.recovery.of",
                "host",
                "only a barrier rule can recover the host bond. Use 'firm' or 'face'.",
            )

    def _check_test(self) -> None:
        if self.rule == "cash_flow":
            if self.test is None:
                object.__setattr__(self, "test", CASH_FLOW_TESTS[0])
            check_choice("default.test", self.test, CASH_FLOW_TESTS)
        elif self.test is not None:
            rule = f"the rule {self.rule!r} has no such test. Remove it, or use 'cash_flow'."
            raise invalid("default.test", self.test, rule)

    def _check_level(self) -> None:
        if self.rule not in BARRIER_RULES:
            if self.level is not None:
                rule = f"the rule {self.rule!r} has no barrier. Remove it, or use 'barrier'."
                raise invalid("default.level", self.level, rule)
        elif self.level is None:
            raise ScenarioError(
                f"default.level is missing, but the {self.rule} rule needs it. {OF_FACE}",
                "default.level",
            )
        else:
            check_number(self, "default.level", limits.BARRIER, OF_FACE)
