"""The compiled steps of a bond through one period, in which its terms do not change."""

from __future__ import annotations

import math
from typing import NamedTuple

from pricing.engines.issuer import scheme
from pricing.engines.issuer.exercise import Rights
from pricing.engines.issuer.mesh import Mesh, Steps
from pricing.engines.issuer.scheme import INCOME, NOW, Assets, Workspace
from pricing.model.schedule import NO_CALL, NO_PUT
from pricing.numerics.arrays import Floats
from pricing.numerics.jit import lean_kernel, subroutine


class Period(NamedTuple):
    """The first axis of each array is that of the steps' times."""

    log_boundary: Floats
    recovery: Floats
    accrued: Floats
    parity: Floats  # empty for a bond that does not convert
    rights: Rights  # those at any time
    coupon_flow: float
    extra_spread: float


@lean_kernel
def march(
    mesh: Mesh,
    steps: Steps,
    assets: Assets,
    period: Period,
    bond: Floats,
    chances: Floats,
    work: Workspace,
) -> None:
    """Through one period, for the bond and for the probabilities that it defaults."""
    rights, b = period.rights, period.log_boundary
    on_boundary, defaults = work.on_boundary[0], work.on_boundary[1]
    has_rights = rights.call < NO_CALL or rights.put > NO_PUT or rights.may_convert
    for k in range(steps.years.size):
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
        if has_rights:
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
