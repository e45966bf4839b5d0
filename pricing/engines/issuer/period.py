"""The compiled steps of a bond through its periods. Its terms do not change within one."""

from __future__ import annotations

import math
from typing import NamedTuple

from pricing.engines.issuer import scheme
from pricing.engines.issuer.exercise import ALIVE, Rights, exercise
from pricing.engines.issuer.mesh import Mesh, Steps
from pricing.engines.issuer.scheme import INCOME, NOW, Assets, Workspace
from pricing.model.schedule import NO_CALL, NO_PUT
from pricing.numerics.arrays import Flags, Floats, Integers
from pricing.numerics.jit import helper, lean_kernel, subroutine
from pricing.numerics.polling import poll_at


class Period(NamedTuple):
    """The first axis of each array is that of the steps' times."""

    log_boundary: Floats
    recovery: Floats
    accrued: Floats
    parity: Floats  # empty for a bond that does not convert
    rights: Rights  # those at any time
    coupon_flow: float
    extra_spread: float


class Runs(NamedTuple):
    """A row for each run of steps, latest first. A run is a period, or its part up to a horizon."""

    starts: Integers  # in the steps' arrays, with the end of the last run too
    horizons: Integers  # how many of them lie at or after its end
    is_period_end: Flags
    coupon: Floats  # paid at its end, unless that is maturity
    last_coupon: float
    accrued_at_end: Floats
    call_during: Floats
    put_during: Floats
    call_at_end: Floats
    put_at_end: Floats
    converts_at_end: Flags


@lean_kernel
def roll_back(
    mesh: Mesh,
    steps: Steps,
    assets: Assets,
    runs: Runs,
    span: tuple[int, int],
    life: Period,
    claims: Floats,
    held: Floats,
    work: Workspace,
    scratch: Floats,
) -> None:
    """Through a `span` of the runs. `life` covers all of them, but its parity only the span.

    `held`, unless it is empty, gets for each run the value of holding on after its end.
    """
    bond, may_convert, trigger = claims[0], life.rights.may_convert, life.rights.trigger
    for n in range(span[0], span[1]):
        a, b, skipped = runs.starts[n], runs.starts[n + 1], runs.starts[span[0]]
        rights = Rights(runs.call_during[n], runs.put_during[n], may_convert, trigger)
        period = Period(
            life.log_boundary[a:b],
            life.recovery[a:b],
            life.accrued[a:b],
            life.parity[a - skipped : b - skipped],
            rights,
            life.coupon_flow,
            life.extra_spread,
        )
        chances = claims[1 : 1 + runs.horizons[n]]
        if runs.is_period_end[n]:
            _close(runs, n, period, bond[NOW], chances, held, scratch)
        if not _is_any(rights):
            for m in range(1 + len(chances)):
                _add(claims[m, INCOME], 0.0, life.coupon_flow * (m == 0))
        own = Steps(
            steps.times[a:b],
            steps.memory[a : b - 1],
            steps.lead[a : b - 1],
            steps.years[a : b - 1],
            steps.shift[a : b - 1],
        )
        _march(mesh, own, a, assets, period, bond, chances, work)


@helper
def _is_any(rights: Rights) -> bool:
    return rights.call < NO_CALL or rights.put > NO_PUT or rights.may_convert


@subroutine
def _add(field: Floats, kept: float, amount: float) -> None:
    for i in range(field.shape[0]):
        for j in range(field.shape[1]):
            field[i, j] = kept * field[i, j] + amount


@subroutine
def _close(
    runs: Runs, n: int, period: Period, value: Floats, chances: Floats, held: Floats, work: Floats
) -> None:
    """Go back across a period's last day."""
    parity = period.parity[0] if len(period.parity) else work[0, :0]
    dated = Rights(
        runs.call_at_end[n], runs.put_at_end[n], runs.converts_at_end[n], period.rights.trigger
    )
    # The last coupon is part of the value held, and converting gives it up.
    _add(value, 1.0, runs.last_coupon * (n == 0))
    for i in range(len(value) if len(held) else 0):
        for j in range(value.shape[1]):
            held[n, i, j] = value[i, j]
    if _is_any(dated):
        exercise(dated, runs.accrued_at_end[n], parity, True, value, work)
        for m in range(len(chances)):
            for i in range(len(value)):
                for j in range(value.shape[1]):
                    chances[m, NOW, i, j] *= work[ALIVE, i, j]
    _add(value, 1.0, runs.coupon[n])
    if _is_any(period.rights):
        exercise(period.rights, period.accrued[0], parity, False, value, work)


@subroutine
def _march(
    mesh: Mesh,
    steps: Steps,
    taken: int,
    assets: Assets,
    period: Period,
    bond: Floats,
    chances: Floats,
    work: Workspace,
) -> None:
    """Through one period, for the bond and for the probabilities that it defaults."""
    rights, b = period.rights, period.log_boundary
    on_boundary, defaults = work.on_boundary[0], work.on_boundary[1]
    for k in range(steps.years.size):
        poll_at(taken + k, bond.size + chances.size)
        scheme.follow(mesh, steps, k, assets, b, work)
        accrued = period.accrued[k + 1]
        for j in range(mesh.x.size):
            # A right at any time may be used just short of the boundary.
            called = rights.call + accrued if rights.trigger < 0 else math.inf
            on_boundary[j] = max(min(period.recovery[k + 1, j], called), rights.put + accrued)
            defaults[j] = on_boundary[j] == period.recovery[k + 1, j]
        _force_conversion(period, k + 1, bond, chances, work)
        scheme.advance(mesh, steps, k, bond, period.extra_spread, True, on_boundary, work)
        for n in range(len(chances)):
            scheme.advance(mesh, steps, k, chances[n], 0.0, False, defaults, work)
        if _is_any(rights):
            _bound(period, k + 1, steps.years[k], bond, chances, work)


@subroutine
def _force_conversion(
    period: Period, k: int, bond: Floats, chances: Floats, work: Workspace
) -> None:
    """End the bond where it can be called and must then convert.

    Its value has a kink there, so the first node past it takes the value that the bond would have
    on a straight line through the kink's true place.
    """
    forcing = max(period.rights.call + period.accrued[k], period.rights.trigger)
    for j in range(bond.shape[2]):
        work.ending[j], i = math.inf, 0
        if len(period.parity) == 0 or forcing == math.inf:
            continue
        parity = period.parity[k, :, j]
        while i < parity.size and parity[i] < forcing:
            i += 1
        if not 2 <= i < parity.size:
            continue
        # Holders who must wait for a date to convert can be cheaper to leave uncalled.
        if period.rights.may_convert or bond[NOW, i - 2, j] > parity[i - 2]:
            # From two nodes back, since the nearest can lie on the kink itself.
            ratio = (forcing - parity[i]) / (forcing - parity[i - 2])
            work.ending[j], work.ending_ratio[j] = i, ratio
            bond[NOW, i, j] = forcing + ratio * (bond[NOW, i - 2, j] - forcing)
            for n in range(len(chances)):
                chances[n, NOW, i, j] = ratio * chances[n, NOW, i - 2, j]


@subroutine
def _bound(
    period: Period, k: int, years: float, bond: Floats, chances: Floats, work: Workspace
) -> None:
    """Hold the bond within its rights, by the splitting of Ikonen and Toivanen (2004).

    What that takes is carried into the next step as income, so that the step feels the rights.
    """
    rights, value, income, has_shares = period.rights, bond[NOW], bond[INCOME], len(period.parity)
    call, put = rights.call + period.accrued[k], rights.put + period.accrued[k]
    is_ended = work.change
    for i in range(1, len(value)):
        for j in range(value.shape[1]):
            parity = period.parity[k, i, j] if has_shares else 0.0
            most = max(call, parity) if parity >= rights.trigger else math.inf
            least = max(put, parity) if rights.may_convert else put
            free = value[i, j] - years * (income[i, j] - period.coupon_flow)
            is_forced = scheme.is_held(work, i, j)
            value[i, j] = max(most if is_forced else min(free, most), least)
            income[i, j] = period.coupon_flow + (0.0 if is_forced else value[i, j] - free) / years
            is_ended[i, j] = is_forced or value[i, j] != free
    for n in range(len(chances)):
        value, income = chances[n, NOW], chances[n, INCOME]
        for i in range(1, len(value)):
            for j in range(value.shape[1]):
                free = value[i, j] - years * income[i, j]
                value[i, j] = 0.0 if is_ended[i, j] else free
                income[i, j] = 0.0 if scheme.is_held(work, i, j) else (value[i, j] - free) / years
