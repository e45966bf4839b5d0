"""The one exception that bad input raises."""

from __future__ import annotations

import datetime as dt


class ScenarioError(ValueError):
    """Input that cannot be priced.

    `field` is the dotted path of the input at fault, such as ``rates.r0``, or empty.
    """

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


def invalid(field: str, value: object, rule: str) -> ScenarioError:
    """An error that reads "<field> is <value>, but <rule>"."""
    shown = f"{value:.12g}" if isinstance(value, float) else repr(value)
    if isinstance(value, dt.date):
        shown = str(value)
    if len(shown) > 60:
        shown = shown[:57] + "..."
    return ScenarioError(f"{field} is {shown}, but {rule}", field)
