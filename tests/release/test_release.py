"""What was written against a release keeps working. The JSON files are from commit 54a98ab."""

import json
from pathlib import Path

import pytest

from pricing import Scenario, price
from tests.release import surface

RELEASED = json.loads(Path(__file__).with_name("surface_1.json").read_bytes())
SAVED = json.loads(Path(__file__).with_name("scenarios_1.json").read_bytes())


def breaks(old, new):
    """Whether some call that suits the parameters `old` fails, or differs, with `new`."""
    in_order = [name for name, kind, _ in old if kind.startswith("POSITIONAL")]
    by_name = {name: (kind, default) for name, kind, default in new}
    for name, kind, default in old:
        now = by_name.pop(name, None)
        if now is None or now[0] != kind or default not in (None, now[1]):
            return True
    is_added = any(default is None and "VAR" not in kind for kind, default in by_name.values())
    return is_added or [name for name, *_ in new[: len(in_order)]] != in_order


def test_a_changed_signature_is_noticed_and_a_new_option_is_not():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", None], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    assert not breaks([a], [a, b])
    assert all(breaks([a, b], new) for new in ([a], [b, a], [a, [*b[:2], "2"]]))
    assert breaks([b], [b, a])


def test_every_released_name_takes_its_released_arguments():
    now = surface.names()
    old = {name: entry for name, entry in RELEASED.items() if " " not in name}
    assert len(old) > 200
    assert [name for name in old if name not in now or breaks(old[name], now[name])] == []


def test_every_released_flag_keeps_its_meaning():
    now = surface.flags()
    old = {name: entry for name, entry in RELEASED.items() if " " in name}
    assert len(old) > 50
    for name, was in old.items():
        assert (now[name]["nargs"], now[name]["default"]) == (was["nargs"], was["default"]), name
        assert set(was["choices"] or ()) <= set(now[name]["choices"] or was["choices"] or ()), name
    commands = {name.rpartition(" ")[0] for name in old}
    required = {n for n in now if now[n]["required"] and n.rpartition(" ")[0] in commands}
    assert required <= {name for name in old if old[name]["required"]}


@pytest.mark.parametrize("saved", SAVED, ids=lambda saved: saved["name"])
def test_a_released_file_opens_whole_and_keeps_its_price(saved):
    scenario = Scenario.from_dict(saved["file"])
    assert scenario.to_dict() == saved["file"]
    result = price(scenario, paths=20_000 if "assets" in saved["file"]["firm"] else None)
    allowed = saved["error_estimate"] + result.error_estimate + 1e-6
    assert result.dirty_price == pytest.approx(saved["dirty_price"], abs=allowed)
    assert result.accrued == pytest.approx(saved["accrued"], abs=1e-10)
    assert set(saved["keys"]) <= set(result.to_dict())
