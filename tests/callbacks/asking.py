"""Asking the server what the browser would ask."""

import base64
import json
from urllib.parse import urlencode
from xml.etree import ElementTree

from callbacks import actions, reply
from layouts import shell
from layouts.presets import scenario_with

STRAIGHT = {"call": "never", "conversion_ratio": 0}
# A short bond, which is quick to price many times over.
SMALL = STRAIGHT | {"maturity": 2, "frequency": 1}
# Both are made up.
DATED = SMALL | {"terms": "dates", "settlement": "2024-06-26", "maturity_date": "2027-04-15"}
CURVE = {"curve": "3 Mo: 5.4; 2 Yr: 4.6; 10 Yr: 4.2"}


def values(**changes):
    return shell.opening_values() | scenario_with(changes)


class Answer:
    def __init__(self, held, **message):
        self.reply = reply.answer({"values": held, "settled": True, **message})
        self.status, self.props = self.reply["status"], {}
        for panel in self.reply["panels"].values():
            for name, props in json.loads(panel).items():
                self.props[name] = self.props.get(name, {}) | props

    @property
    def caption(self):
        return json.loads(self.reply["caption"])

    def text(self, name):
        if "children" in self.props.get(name, {}):
            return _words(self.props[name]["children"])
        return " ".join("".join(self.element(name).itertext()).split())

    def element(self, name):
        """From what is sent as plain HTML; None if nothing has that id."""
        sent = "".join(
            f'<div id="{each}">{props["innerHTML"]}</div>'
            for each, props in self.props.items()
            if "innerHTML" in props
        )
        return ElementTree.fromstring(f"<div>{sent}</div>").find(f".//*[@id='{name}']")

    def number(self, name):
        return float(self.text(name).replace("−", "-").replace(",", ""))

    def figures(self):
        return {name: props["figure"] for name, props in self.props.items() if "figure" in props}

    def line(self, chart, name):
        return next(trace for trace in self.figures()[chart]["data"] if trace.get("name") == name)


def _words(children):
    if isinstance(children, dict):
        return _words(children["props"].get("children"))
    return " ".join(map(_words, children)) if isinstance(children, list) else children or ""


def ask(**changes):
    return Answer(values(**changes))


def act(name, subject="", held=None):
    return actions.act({"name": name, "subject": subject, "values": held or values()})


def open_curve(content, **changes):
    """The outcome of opening `content` as today's curve."""
    query = urlencode(changes.pop("corrections", {}))
    subject = f"{query},{base64.b64encode(content.encode()).decode()}"
    return act("open_curve", subject, values(**changes))
