"""The error for a file that can be read in more than one way."""

from __future__ import annotations

from collections.abc import Sequence

from pricing.errors import ScenarioError

_LISTED = 15
CUT = "..."
# A choice is typed back, so it is shown whole unless it is absurdly long.
_LONGEST_CHOICE = 400


class AmbiguousInput(ScenarioError):
    """Only the user can tell. Call again with the keyword `option` set to one of `choices`.

    `question` states the doubt without naming the keyword, for a page or a command to word.
    """

    def __init__(self, question: str, option: str, choices: Sequence[str]) -> None:
        offered = listed(choices, _LONGEST_CHOICE)
        super().__init__(f"{question} Set {option} to one of {offered}.", option)
        self.question = question
        self.option = option
        self.choices = tuple(choices)

    def __reduce__(self) -> tuple[type[AmbiguousInput], tuple[str, str, tuple[str, ...]]]:
        return type(self), (self.question, self.option, self.choices)


def quoted(text: str, longest: int = 60) -> str:
    return repr(text if len(text) <= longest else text[: longest - len(CUT)] + CUT)


def listed(names: Sequence[str], longest: int = 60) -> str:
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(quoted(name, longest) for name in names[:_LISTED]) + more
