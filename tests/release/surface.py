"""The public names, signatures and flags, as data: python -m tests.release.surface > FILE."""

import argparse
import dataclasses
import inspect
import json

import app
import pricing
import pricing.market


def _parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in listed
        if each.name[0] != "_"
    ]


def _entries(path, value):
    if not inspect.isclass(value):
        return {path: _parameters(value)}
    found = {path: [] if value.__init__ is object.__init__ else _parameters(value.__init__)}
    if dataclasses.is_dataclass(value):
        found |= {f"{path}.{f.name}": [] for f in dataclasses.fields(value) if f.name[0] != "_"}
    for name in vars(value):
        if name[0] != "_":
            member = getattr(value, name)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            found[f"{path}.{name}"] = _parameters(member) if is_method else []
    return found


def names():
    """Each public name and member, with the name, kind and default of each of its parameters."""
    found = _entries("app.main", app.main)
    for package in (pricing, pricing.market):
        for name in package.__all__:
            found |= _entries(f"{package.__name__}.{name}", getattr(package, name))
    return found


def flags(parser=None, command="bondscope"):
    """Each flag, and each positional argument under its place."""
    found, place = {}, 0
    for action in (parser or app._parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                found |= flags(subparser, f"{command} {name}")
            continue
        place += not action.option_strings
        for spelling in action.option_strings or [f"#{place}"]:
            found[f"{command} {spelling}"] = {
                "nargs": action.nargs,
                "required": action.required,
                "default": repr(action.default),
                "choices": action.choices and sorted(map(str, action.choices)),
            }
    return found


if __name__ == "__main__":
    lines = [
        f"{json.dumps(key)}: {json.dumps(value)}" for key, value in (names() | flags()).items()
    ]
    print("{\n" + ",\n".join(lines) + "\n}")
