"""Where each decision is taken, as continuous fields that are positive inside."""

from __future__ import annotations

import numpy as np

from pricing.engines.issuer import exercise
from pricing.engines.issuer.bond import Snapshot
from pricing.engines.issuer.exercise import Rights
from pricing.model import decisions
from pricing.model.schedule import NO_CALL, NO_PUT
from pricing.numerics.arrays import Floats, floats

TOUCHING = 1e-12


def regions(
    snapshot: Snapshot, anytime: Rights, dated: Rights, accrued: float, firm: Floats, x: Floats
) -> dict[int, Floats]:
    distance = snapshot.held.distances(firm, x)
    found = {decisions.DEFAULT: -distance}
    for outcome, margins in _margins(snapshot, anytime, dated, accrued).items():
        read = snapshot.held.read_linearly(firm, x, np.array(margins))
        found[outcome] = np.minimum(distance, read.min(axis=0))
    return found


def _margins(
    snapshot: Snapshot, anytime: Rights, dated: Rights, accrued: float
) -> dict[int, list[Floats]]:
    """For each outcome, fields on the nodes that must all be positive."""
    held, parity = snapshot.held.values, snapshot.parity
    found: dict[int, list[Floats]] = {}

    def gain(rights: Rights, of_using: Floats) -> Floats:
        return of_using if rights is dated else across_contact(-of_using)

    call = dated if dated.call < NO_CALL else anytime
    forcing = max(call.call + accrued, call.trigger)
    if call.call < NO_CALL:
        cash = call.call + accrued
        found[decisions.CALL] = [gain(call, held - cash)]
        if parity.any() or call.trigger > 0:
            found[decisions.CALL] += [cash - parity, parity - max(call.trigger, -1.0)]
            found[decisions.FORCED_CONVERSION] = forced = [parity - forcing]
            # A bond that converts at any time is never worth less than its shares.
            if not anytime.may_convert:
                forced.append(gain(call, held - exercise.ceiling(call, accrued, parity)))
    if dated.may_convert or anytime.may_convert:
        converts = gain(dated if dated.may_convert else anytime, parity - held)
        found[decisions.CONVERSION] = [converts]
        if decisions.FORCED_CONVERSION in found and anytime.may_convert:
            found[decisions.CONVERSION].append(forcing - parity)
    put = dated if dated.put > NO_PUT else anytime
    if put.put > NO_PUT:
        found[decisions.PUT] = [gain(put, put.put + accrued - held), put.put + accrued - parity]
    return found


def across_contact(gap: Floats) -> Floats:
    """A field that changes sign where `gap`, the loss from using a right at once, touches zero.

    It touches tangentially, so its root falls in a line. Nodes beside the contact are the least
    accurate, and take that line's value, as do the first nodes inside.
    """
    root = np.sqrt(np.maximum(gap, 0.0))
    if gap.min() > TOUCHING:
        return floats(-root)
    is_inside = np.pad(gap <= TOUCHING, 2, mode="edge")
    is_near = is_inside[2:-2, 2:-2] | np.logical_or.reduce([each[0] for each in _around(is_inside)])
    line = np.where(is_near, np.nan, root)
    for _ in range(3):
        padded = np.pad(line, 2, constant_values=np.nan)
        pairs = np.array(_around(padded))
        # Each direction counts by how steeply the root falls along it.
        fall = np.nan_to_num(pairs[:, 1] - pairs[:, 0])
        weight = np.maximum(fall, 0.0) ** 2
        total = (weight * np.nan_to_num(pairs[:, 0] - fall)).sum(axis=0)
        is_new = np.isnan(line) & (weight.sum(axis=0) > 0)
        line[is_new] = total[is_new] / weight.sum(axis=0)[is_new]
    # Where the line and the nodes disagree by over a cell, the nodes stand.
    is_deep = np.logical_and.reduce(
        [is_inside[2:-2, 2:-2], *(each[0] for each in _around(is_inside))]
    )
    deep = -max(float(root.max()), TOUCHING) / gap.shape[1]
    by_nodes = np.where(is_inside[2:-2, 2:-2], deep, root)
    return -np.where(np.isnan(line) | (is_deep & (line >= 0)), by_nodes, line)


def _around(padded: np.ndarray) -> list[list[np.ndarray]]:
    """In each of four directions, the fields one and two nodes away."""
    rows, columns = padded.shape[0] - 4, padded.shape[1] - 4
    return [
        [padded[2 + n * i :, 2 + n * j :][:rows, :columns] for n in (1, 2)]
        for i, j in ((1, 0), (-1, 0), (0, 1), (0, -1))
    ]
