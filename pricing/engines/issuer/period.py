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
        scheme.advance(mesh, steps, k, bond, period.extra_spread, True, on_boundary, work)
        for n in range(len(chances)):
            scheme.advance(mesh, steps, k, chances[n], 0.0, False, defaults, work)
        if has_rights:
            _bound(period, k + 1, steps.years[k], bond, chances, work)


@subroutine
def _bound(
    period: Period, k: int, years: float, bond: Floats, chances: Floats, work: Workspace
) -> None:
    """Hold the bond within its rights, by the splitting of Ikonen and Toivanen (2004).

    What that takes is carried into the next step as income, so that the step feels the rights.
    """
    rights, value, income, has_shares = period.rights, bond[NOW], bond[INCOME], len(period.parity)
    call, put = rights.call + period.accrued[k], rights.put + period.accrued[k]
    forcing, is_ended = max(call, rights.trigger), work.change
    for i in range(1, len(value)):
        for j in range(value.shape[1]):
            parity = period.parity[k, i, j] if has_shares else 0.0
            most = max(call, parity) if parity >= rights.trigger else math.inf
            least = max(put, parity) if rights.may_convert else put
            if has_shares and i > 2 and period.parity[k, i - 1, j] < forcing <= parity:
                # The value has a kink where a call forces conversion. The node past it takes the
                # value that puts the kink in its true place.
                slope = (forcing - value[i - 2, j]) / (forcing - period.parity[k, i - 2, j])
                most = min(most, forcing + slope * (parity - forcing))
                least = min(least, most)
            free = value[i, j] - years * (income[i, j] - period.coupon_flow)
            value[i, j] = max(min(free, most), least)
            income[i, j] = period.coupon_flow + (value[i, j] - free) / years
            is_ended[i, j] = value[i, j] != free
    for n in range(len(chances)):
        value, income = chances[n, NOW], chances[n, INCOME]
        for i in range(1, len(value)):
            for j in range(value.shape[1]):
                free = value[i, j] - years * income[i, j]
                value[i, j] = 0.0 if is_ended[i, j] else free
                income[i, j] = (value[i, j] - free) / years
